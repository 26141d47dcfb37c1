import * as fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readArray, writeNpy } from '@anisogrid/formats';
import { describe, expect, test } from 'vitest';
import { runCommand, scratchFolder } from './run-command.js';

const cases = fileURLToPath(new URL('file-cases', import.meta.url));
const rows = JSON.parse(fs.readFileSync(join(cases, 'expected.json'), 'utf8'));
const map = (name: string) =>
  fileURLToPath(new URL(`../../../packages/formats/test/fixtures/maps/${name}`, import.meta.url));

test.each(rows.map((row) => [`${row.folder ?? ''} ${row.command.join(' ')}`, row]))(
  '%s',
  (_, { folder = '', command, right, orRefused }: any) => {
    const run = runCommand([...command, '--json'], { cwd: join(cases, folder) });
    if (right === 'refused' || (orRefused && run.status === 2)) {
      expect(run.status).toBe(2);
      expect(run.stderr).toMatch(/--\w+|write all six/);
      return;
    }
    const { axes, matrix, warnings } = run.json;
    const found = axes?.map((axis) => axis.effectiveCoefficient) ?? [matrix.flat()[0]];
    expect(found).toHaveLength(right.length);
    right.forEach((value, axis) =>
      expect(Math.abs(found[axis] - value)).toBeLessThanOrEqual(2e-3 * value),
    );
    expect(warnings.filter((warning) => !warning.includes('set a threshold'))).toEqual([]);
  },
);

/** The arrays of a VTK file, in their order, and its head. */
function readVtk(path: string) {
  const bytes = fs.readFileSync(path);
  const start = bytes.indexOf('\n_') + 2;
  const head = bytes.toString('latin1', 0, start);
  const arrays = [...head.matchAll(/offset="(\d+)"/g)].map(([, offset]) => {
    const at = start + Number(offset);
    const length = Number(bytes.readBigUInt64LE(at)) / 8;
    return Array.from({ length }, (_, index) => bytes.readDoubleLE(at + 8 + 8 * index));
  });
  return { head, arrays };
}

describe.each(['netcdf-rising-y/k.nc', 'south-up-geotiff/k.tif'])('an output from %s', (input) => {
  const solve = (out: string) => {
    const cwd = scratchFolder();
    const words = [
      '--coefficient',
      join(cases, input),
      '--boundary',
      'dirichlet=1:dirichlet=0,neumann',
    ];
    expect(runCommand(['solve', ...words, '--out', out], { cwd }).status).toBe(0);
    return join(cwd, out);
  };
  // From north to south k is 1, 1, 9 and 9, so the resistance in all is 20/9.
  const heads = [0.775, 0.325, 0.075, 0.025].flatMap((u) => Array(2).fill(expect.closeTo(u, 6)));

  test('lies where it does, as an ASCII grid', async () => {
    const { data, facts } = await readArray(fs.readFileSync(solve('u.asc')));
    expect([...data]).toEqual(heads);
    expect(facts!.georeference).toEqual({ west: 1000, south: 5000, cellWidth: 10, cellHeight: 10 });
  });

  test('lies where it does in ParaView, and flows south', () => {
    const {
      head,
      arrays: [u, flux, k],
    } = readVtk(solve('u.vti'));
    expect(head).toContain('Origin="1000 5000 0" Spacing="10 10 1"');
    expect(u).toEqual(heads.toReversed());
    expect(flux[1]).toBeCloseTo(-0.045, 6);
    expect(k).toEqual([9, 9, 9, 9, 1, 1, 1, 1]);
  });
});

test('an array with no place needs a word beside a raster that was turned', () => {
  const ends = writeNpy({ shape: [4, 2], data: [1, 1, 0, 0, 2, 2, 0, 0] });
  const cwd = scratchFolder({ 'ends.npy': ends });
  const words = [
    'conductance',
    '--boundary',
    'neumann',
    '--terminals',
    'ends.npy',
    '--json',
    '--coefficient',
  ];
  const run = (...more: string[]) =>
    runCommand([...words, join(cases, 'netcdf-rising-y/k.nc'), ...more], { cwd });
  expect(run()).toMatchObject({ status: 2, stderr: expect.stringContaining('--orientation') });
  expect(run('--orientation', 'north-up').json.matrix.flat()[0]).toBeCloseTo(2, 6);
  expect(run('--orientation', 'stored').json.matrix.flat()[0]).toBeCloseTo(18, 6);
});

test('a fault holds under --scale, --crop and solve too', () => {
  const deck = join(cases, 'multflt.DATA');
  const along = (...words: string[]) =>
    runCommand(['effective', deck, '--axis', '2', '--json', ...words]).json.axes[0]
      .effectiveCoefficient;
  // In series: three cells' lengths, and a link that resists as a thousand do.
  expect(along('--scale', '1,1,2')).toBeCloseTo(800 / 1003, 6);
  expect(along('--crop', ':,:,1:')).toBeCloseTo(300 / 1002, 6);
  const { json } = runCommand([
    'solve',
    '--coefficient',
    deck,
    '--boundary',
    'neumann,neumann,dirichlet=1:dirichlet=0',
    '--json',
  ]);
  expect(json.inflow[2][0]).toBeCloseTo((3 * 400) / 1003, 6);
});

test('a problem file gives faces their arrays', () => {
  const problem = {
    shape: [2],
    spacing: 1,
    boundary: [{ low: { dirichlet: 1 }, high: 'dirichlet' }],
    faces: { resistance: ['r.npy'] },
    contacts: { where: [1, 2], resistances: { '1:2': '1/2' } },
    exchanges: [{ conductance: [0, 0] }],
  };
  const cwd = scratchFolder({
    'p.json': JSON.stringify(problem),
    'r.npy': writeNpy({ shape: [2], data: [1.5, 0] }),
  });
  expect(runCommand(['solve', 'p.json', '--json'], { cwd }).json.inflow[0][0]).toBeCloseTo(
    1 / 4,
    8,
  );
});

test('--ignore passes over a keyword, and the result says so', () => {
  const { json } = runCommand([
    'effective',
    join(cases, 'coarsen.DATA'),
    '--ignore',
    'COARSEN',
    '--json',
  ]);
  expect(json.axes[0].effectiveCoefficient).toBeCloseTo(100, 6);
  expect(json.notes.join()).toMatch(/COARSEN is passed over/);
});

test('among resistances, a cell with no data is closed and a 0 is refused', () => {
  const grid = (row: string) => `ncols 2\nnrows 2\ncellsize 1\nNODATA_value -1\n${row}\n2 6\n`;
  const cwd = scratchFolder({ 'r.asc': grid('-1 -1'), 'zero.asc': grid('0 1') });
  const run = (name: string) =>
    runCommand(['effective', name, '--reciprocal', '--axis', '1', '--json'], { cwd });
  expect(run('r.asc').json.axes[0].effectiveCoefficient).toBeCloseTo(1 / 8, 8);
  expect(run('zero.asc').stderr).toMatch(/resistance of 0/);
});

test('--sides periodic joins the faces beside the flow', () => {
  const cwd = scratchFolder({ 'k.csv': '1,1,0\n0,0,0\n0,1,1\n' });
  const { json } = runCommand(
    ['effective', 'k.csv', '--sides', 'periodic', '--axis', '1', '--json'],
    { cwd },
  );
  expect(json.axes[0].effectiveCoefficient).toBeCloseTo(1 / 4, 8);
});

test('a folder with a counter of slices and one of channels is refused', () => {
  const slice = fs.readFileSync(map('plain.tif'));
  const names = ['z0_c0', 'z0_c1', 'z1_c0', 'z1_c1'];
  const run = runCommand([
    'effective',
    scratchFolder(Object.fromEntries(names.map((name) => [`${name}.tif`, slice]))),
  ]);
  expect(run).toMatchObject({ status: 2, stderr: expect.stringContaining('several counters') });
});

test('a name survives in UTF-8 that holds the replacement character', () => {
  const cwd = scratchFolder({
    'größe.npy': writeNpy({ shape: [2, 2], data: [1, 2, 3, 4] }),
    'p.json': '{ "coefficient": "größe.npy", "rhs": 1 } // \ufffd',
  });
  expect(runCommand(['solve', 'p.json'], { cwd }).status).toBe(0);
});
