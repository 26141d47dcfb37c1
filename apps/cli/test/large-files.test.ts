import { closeSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCommand, scratchFolder } from './run-command.js';

test('a crop is read from the far end of an .npy file of 5 GiB, and the whole is refused', () => {
  const cwd = scratchFolder();
  const [planes, side] = [1280, 2048];
  const header = `{'descr': '|u1', 'fortran_order': False, 'shape': (${planes}, ${side}, ${side}), }`;
  // All else is a hole in the file, and takes no room on the disk.
  const file = openSync(join(cwd, 'scan.npy'), 'w');
  writeSync(file, Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header.padEnd(117)}\n`, 'latin1'));
  ftruncateSync(file, 128 + planes * side * side);
  writeSync(file, Buffer.alloc(4 * side, 7), 0, 4 * side, 128 + (planes * side - 4) * side);
  closeSync(file);
  const words = 'effective scan.npy --labels 0=1,7=4 --axis 0 --json --memory 1G'.split(' ');
  const { json } = runCommand([...words, '--crop', '-2:,-4:,-4:'], { cwd });
  expect(json.axes[0].effectiveCoefficient).toBeCloseTo(2 / (1 + 1 / 4), 7);
  expect(runCommand(words, { cwd }).stderr).toMatch(/1280×2048×2048 points needs at least/);
});
