import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { writeNpy, writeNpyHeader } from '@anisogrid/formats';
import { describe, expect, test } from 'vitest';
import { dataPath, hasData, readAnswers } from '../../../test/shared-data.js';
import { runCommand, scratchFolder } from './run-command.js';

const files = { 'layers.csv': '1 1 1\n4 4 4\n', 'labels.csv': '0 2 0\n0 2 0\n' };
const run = (commandLine: string, cwd = scratchFolder(files)) =>
  runCommand(['effective', ...commandLine.split(' ')], { cwd });
const near = (value: number) => expect.closeTo(value, 6);

test('layers give the harmonic mean across them and the arithmetic mean along them', () => {
  expect(run('layers.csv --spacing 2,5 --json').json.axes).toMatchObject([
    {
      axis: 0,
      flux: near((1.6 * 15) / 4),
      effectiveCoefficient: near(1.6),
      meanCoefficient: near(2.5),
      connected: true,
      tortuosity: near(2.5 / 1.6),
    },
    {
      axis: 1,
      flux: near((2.5 * 4) / 15),
      effectiveCoefficient: near(2.5),
      connected: true,
      tortuosity: near(1),
    },
  ]);
});

test('each axis may have a file or a factor of its own', () => {
  const coefficients = (commandLine: string) =>
    run(`${commandLine} --json`).json.axes.map((axis: any) => axis.effectiveCoefficient);
  expect(coefficients('layers.csv --scale 0.1,2')).toEqual([near(0.16), near(5)]);
  expect(coefficients('labels.csv layers.csv --labels 0=3,2=3,1=1,4=4')).toEqual([
    near(3),
    near(2.5),
  ]);
});

test('faces that no path joins are reported as such', () => {
  expect(run('labels.csv --labels 0=1,2=0 --axis 1 --json').json.axes).toMatchObject([
    { axis: 1, flux: 0, connected: false, tortuosity: null },
  ]);
  expect(run('labels.csv --labels 0=1,2=0')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/axis 1 are not connected/),
  });
});

test('a table of coordinates and values is read by following the message', () => {
  const cwd = scratchFolder({ 'points.csv': 'x,y,k\n0,0,1\n1,0,1\n0,1,4\n1,1,4\n' });
  const [advice] = /--skip-columns \d --shape \w+/.exec(run('points.csv', cwd).stderr)!;
  expect(run(`points.csv ${advice} --json`, cwd).json.axes).toMatchObject([
    { effectiveCoefficient: near(1.6) },
    { effectiveCoefficient: near(2.5) },
  ]);
});

test('a volume too large for the memory is refused before its values are read', () => {
  const header = writeNpyHeader([400, 400, 400]);
  const cwd = scratchFolder({ 'scan.npy': header });
  truncateSync(`${cwd}/scan.npy`, header.length + 8 * 400 ** 3);
  // Reading would find the label 0, or that the raw file is missing.
  for (const field of ['scan.npy', 'scan.raw --dtype uint8 --shape 400x400x400']) {
    expect(run(`${field} --labels 1=1 --memory 100M`, cwd)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/400×400×400 points needs at least 549 MiB.* allows 100 MiB/),
    });
  }
});

test('images too large for the memory are refused before they are decoded', () => {
  // A directory of width and height alone: decoding would find no pixels.
  const tiff = Buffer.alloc(38);
  tiff.write('II*\0\x08\0\0\0\x02', 'latin1');
  [256, 257].forEach((tag, k) =>
    [tag + (4 << 16), 1, 9000].forEach((word, j) => tiff.writeUInt32LE(word, 10 + 12 * k + 4 * j)),
  );
  expect(run('scan.tif --memory 100M', scratchFolder({ 'scan.tif': tiff }))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/9000×9000 points needs at least/),
  });
});

test('a scan of bytes gives in slabs what its values give in one memory', () => {
  const labels = Uint8Array.from({ length: 12 * 9 * 8 }, (_, cell) => ((cell * cell) % 11) % 3);
  const header = Buffer.from(writeNpyHeader([12, 9, 8]));
  header.write('|u1', header.indexOf('<f8'));
  const cwd = scratchFolder({
    'bytes.npy': Buffer.concat([header, labels]),
    'bytes.raw': labels,
    'values.npy': writeNpy({ shape: [12, 9, 8], data: labels }),
  });
  const flowOf = (field: string) =>
    run(`${field} --labels 0=1,1=0.1,2=0 --crop 1:,:,: --axis 0 --json`, cwd).json.axes[0].flux;
  const wanted = flowOf('values.npy');
  expect(flowOf('bytes.npy --slabs 3')).toBeCloseTo(wanted, 7);
  expect(flowOf('bytes.raw --dtype uint8 --shape 12x9x8')).toBe(wanted);
  expect(run('bytes.npy --labels 0=1,1=0', cwd).stderr).toMatch(/holds the label 2/);
});

test('a large .npy file is read, and a large field written, in pieces', () => {
  // Layers in series, of 1 and of 3, with more values than one piece has.
  const shape = [2100, 2000];
  const data = new Float64Array(2100 * 2000).fill(1).fill(3, 1050 * 2000);
  const cwd = scratchFolder({ 'k.npy': writeNpy({ shape, data }) });
  const { json } = run('k.npy --crop 700:1400,: --axis 0 --out u.npy --json', cwd);
  expect(json.axes[0].effectiveCoefficient).toBeCloseTo(1.5, 7);
  const written = readFileSync(`${cwd}/u.npy`);
  expect(written.length).toBe(writeNpyHeader([700, 2000]).length + 8 * 700 * 2000);
  expect(written.readDoubleLE(written.length - 8)).toBeCloseTo(1.5 / 700 / 6, 7);
});

test('what looks like labels draws a warning without --labels', () => {
  expect(run('labels.csv').stderr).toMatch(/^warning: .*--labels/);
  expect(run('layers.csv').stderr).toBe('');
});

test('a folder of images is a volume', () => {
  const slice = readFileSync(
    new URL('../../../packages/formats/test/fixtures/bits.tif', import.meta.url),
  );
  const cwd = scratchFolder({ 'slice1.tif': slice, 'slice2.tif': slice, 'scan.log': 'notes' });
  expect(run('. --axis 0 --json', cwd).json).toMatchObject({
    shape: [2, 13, 21],
    axes: [{ tortuosity: near(1) }],
  });
});

test('each axis gets a file of its own', () => {
  const cwd = scratchFolder(files);
  run('layers.csv --out u.npy', cwd);
  run('layers.csv --axis 1 --plot u.png', cwd);
  expect(readdirSync(cwd).filter((name) => name.startsWith('u'))).toEqual([
    'u-axis0.npy',
    'u-axis1.npy',
    'u.png',
  ]);
});

test.each<[string, RegExp]>([
  ['labels.csv --labels 0=1', /label 2, which is not/],
  ['labels.csv --labels 0=1,2', /a number for each label/],
  ['layers.csv --axis 2', /axis|axes/],
  ['layers.csv --axis x', /numbered from 0/],
  ['layers.csv layers.csv layers.csv', /2 axes, not 3/],
])('%s is bad input', (commandLine, message) => {
  expect(run(commandLine)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

describe.skipIf(!hasData)('public data', () => {
  const answers = hasData ? readAnswers() : {};
  const layers = '[[20,15,26,15,16,14,8,8,18,12,19,18,20,50,100],300,300]';

  test.each([
    [
      'PERM_SPE10MODEL1.INC',
      '--shape 20x100 --spacing 2.5,25',
      'zx',
      () => answers['spe10_model1_perm.npy'],
    ],
    [
      'spe9_permx.npy',
      `--spacing ${layers} --scale 0.01,1,1`,
      'zyx',
      () => answers['spe9_permx.npy'],
    ],
    [
      'nmc_electrode_slice.npy',
      '--labels 0=1,1=0,2=1 --axis 1',
      'yx',
      () => answers['nmc_electrode_slice.npy'].pore_and_binder,
    ],
  ])('%s', (name, flags, letters, answer) => {
    const { axes } = runCommand([
      'effective',
      dataPath(name),
      ...flags.split(' '),
      '--tolerance',
      '1e-10',
      '--json',
    ]).json;
    expect(axes.length).toBeGreaterThan(0);
    for (const { axis, flux, effectiveCoefficient } of axes) {
      const expected = answer()[`along_${letters[axis]}`];
      expect([flux / expected.flux, effectiveCoefficient / expected.effective_coefficient]).toEqual(
        [near(1), near(1)],
      );
    }
  });

  test('a solve that is cut short fails with its residual and levels', () => {
    const { status, stderr } = runCommand([
      'effective',
      dataPath('spe10_model2_layer85_permx.npy'),
      '--max-iterations',
      '2',
    ]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/residual is \d.*after 2 iterations[^]*220×60, /);
  });
});

test('a list that states no grid draws a warning, unless it is given a shape', () => {
  const cwd = scratchFolder({ 'perm.inc': 'PERMX\n3*1 3*4 /\n' });
  expect(run('perm.inc', cwd).stderr).toMatch(/one row of 6 cells.*--shape/);
  expect(run('perm.inc --shape 2x3', cwd)).toMatchObject({ status: 0, stderr: '' });
});

test('a failure names its axis', () => {
  const rough = [...Array(30).keys()].map((row) =>
    [...Array(30).keys()].map((column) => 1 + ((row * column) % 7) ** 3),
  );
  const cwd = scratchFolder({ 'rough.json': JSON.stringify(rough) });
  const { status, stderr, json } = run('rough.json --axis 1 --max-iterations 1 --json', cwd);
  expect([status, json.axis]).toEqual([1, 1]);
  expect(stderr).toMatch(/no convergence along axis 1/);
});

test('the bounds hold the flux, and the printed tortuosity reaches the true one', () => {
  const cwd = scratchFolder({ 'row.csv': '1,3,1e-9,7\n1,3,1e-9,7\n' });
  const flux = 2 / (1 + 1 / 3 + 1e9 + 1 / 7);
  const [flow] = run('row.csv --axis 1 --accuracy 1e-10 --json', cwd).json.axes;
  const [lower, upper] = flow.fluxBounds;
  expect([lower, flux, upper].toSorted((a, b) => a - b)).toEqual([lower, flux, upper]);
  expect(upper / lower - 1).toBeLessThan(1e-10);
  const [, shown, uncertainty] = / (\S+) ± (\S+) /.exec(run('row.csv --axis 1', cwd).stdout)!;
  const miss = Math.abs(Number(shown) - (11 + 1e-9) / 4 / (2 * flux));
  expect([miss <= Number(uncertainty), Number(uncertainty) < 1e-5 * Number(shown)]).toEqual([
    true,
    true,
  ]);
});

test.each(['--accuracy 0', '--accuracy 1e-4 --periodic'])('%s is refused', (flags) => {
  const { status, stderr } = run(`layers.csv ${flags}`);
  expect([status, stderr]).toEqual([2, expect.stringContaining('--accuracy')]);
});
