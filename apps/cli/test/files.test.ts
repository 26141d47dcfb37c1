import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { crc32 } from 'node:zlib';
import { readArray, writeNpy, writeNpyHeader } from '@anisogrid/formats';
import { describe, expect, test } from 'vitest';
import { dataPath, hasData, readAnswers } from '../../../test/shared-data.js';
import { commandPath, runCommand, scratchFolder } from './run-command.js';

const scan = (name: string) =>
  fileURLToPath(new URL(`../../../packages/formats/test/fixtures/scans/${name}`, import.meta.url));
const lines = (text: string) => text.replaceAll('|', '\n');
const near = (values: number[], digits = 7) => values.map((value) => expect.closeTo(value, digits));

function effective(words: string[], files: Record<string, string | Uint8Array> = {}) {
  const run = runCommand(['effective', ...words, '--json'], { cwd: scratchFolder(files) });
  const axes = run.status === 0 ? run.json.axes : [];
  const [coefficients, fluxes] = ['effectiveCoefficient', 'flux'].map((key) =>
    axes.map((axis) => axis[key]),
  );
  return {
    status: run.status,
    stderr: run.stderr,
    spacing: run.stdout && run.json.spacing,
    coefficients,
    fluxes,
  };
}

const header = 'ncols 3|nrows 2|xllcorner 10|yllcorner 20|cellsize 5|';
const raster = (mark: number, value = 2.5) =>
  lines(`${header}NODATA_value ${mark}|${mark} ${mark} ${mark}|${value} ${value} ${value}`);

describe('rasters', () => {
  test('cells with no data are closed, whatever labels cover their mark', () => {
    const plain = effective([scan('nodata-255.tif'), '--axis', '1']);
    expect(plain).toMatchObject({
      fluxes: near([0.5]),
      stderr: expect.stringMatching(/^note: .*no data \(255\) in 6 cells/),
    });
    expect(effective([scan('nodata-nan.tif'), '--axis', '1', '--labels', '*=2']).fluxes).toEqual(
      near([1]),
    );
    expect(effective(['k.asc', '--axis', '1'], { 'k.asc': raster(255) }).coefficients).toEqual(
      near([1.25]),
    );
  });

  test('a solution is written back where the input lies, with its gaps', async () => {
    const cwd = scratchFolder({ 'k.asc': raster(-9999), 'f.asc': raster(-9999, 1) });
    const words = [
      'solve',
      '--centering',
      'cell',
      '--rhs',
      'f.asc',
      '--spacing',
      'file',
      '--boundary',
      'neumann,dirichlet',
    ];
    expect(runCommand(words, { cwd }).stderr).toMatch(/rhs \(f.asc\).*no data.*--fill/);
    expect(runCommand([...words, '--coefficient', 'k.asc', '--out', 'u.asc'], { cwd }).status).toBe(
      0,
    );
    const { data, facts } = await readArray(fs.readFileSync(join(cwd, 'u.asc')));
    expect(facts!.georeference).toEqual({ west: 10, south: 20, cellWidth: 5, cellHeight: 5 });
    expect([...facts!.noData!.cells]).toEqual([1, 1, 1, 0, 0, 0]);
    // h²f/k = 10, and the sides lie half a cell away.
    expect([...data.subarray(3)]).toEqual(near([7.5, 12.5, 7.5], 5));
  });
});

describe('decks', () => {
  const layers = 'DIMENS|2 1 2 /|PERMX|2*100 2*1 /|';
  test.each<[string, string, number[]]>([
    [
      'edits',
      'SPECGRID|1 1 2 1 F /|PERMX|2*100 /|COPY|PERMX PERMY /|PERMX PERMZ /|/|MULTIPLY|PERMZ 0.1 /|/',
      [10, 100, 100],
    ],
    ['thicknesses', `${layers}DX|4*1 /|DY|4*1 /|DZ|2*1 2*9 /`, [10 / 9.01, 10.9, 10.9]],
    ['INCLUDE and NTG', `${layers}INCLUDE|'tenth.inc' /|NTG|4*0.5 /`, [0.2 / 1.01, 2.525, 2.525]],
    [
      'an array of its own',
      'SPECGRID|3 1 1 1 F /|PERMX|1 2 4 /|ConnectedSand_only|0 1 1 /',
      [7 / 3, 7 / 3, 12 / 7],
    ],
  ])('with %s', (_, deck, expected) => {
    const files = { 'case.DATA': lines(deck), 'tenth.inc': lines('MULTIPLY|PERMX 0.1 /|/') };
    expect(effective(['case.DATA'], files).coefficients).toEqual(near(expected, 6));
  });

  test('INCLUDE does not read a device', () => {
    const { status, stderr } = effective(['case.DATA'], {
      'case.DATA': lines(`${layers}INCLUDE|'/dev/null' /`),
    });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/line 6: INCLUDE: .*\/dev\/null/)]);
  });

  test.skipIf(!hasData)('SPE9 and SPE1', () => {
    const answers = readAnswers()['spe9_permx.npy'];
    const { coefficients, stderr } = effective([dataPath('decks/SPE9.DATA')]);
    const ratios = [...'zyx'].map(
      (axis, index) => coefficients[index] / answers[`along_${axis}`].effective_coefficient,
    );
    expect(ratios).toEqual(near([1, 1, 1], 6));
    expect(stderr).toMatch(/note: .*TOPS tilts the box/);
    expect(effective([dataPath('decks/SPE1CASE1.DATA')]).coefficients).toEqual(
      near([100 / 0.89, 215, 215], 4),
    );
  });
});

describe('scans', () => {
  test("effective and solve take a file's voxels", () => {
    const words = [scan('imagej-voxels.tif'), '--labels', '0-60=1,*=0.01'];
    const [own, stated, unit] = [[], ['--spacing', '0.8,0.4,0.4'], ['--spacing', '1']].map((more) =>
      effective([...words, ...more]),
    );
    expect(own).toMatchObject({ fluxes: stated.fluxes, spacing: [0.8, 0.4, 0.4] });
    expect(own.coefficients).not.toEqual(near(unit.coefficients, 3));
    expect([own.stderr, unit.stderr]).toEqual([expect.stringContaining('0.8 × 0.4 × 0.4 µm'), '']);
    expect(runCommand(['solve', '--rhs', words[0]]).stdout).toContain(
      'cells, spacing 0.8 × 0.4 × 0.4',
    );
  });

  test('further axes are refused, unless one is picked', () => {
    expect(effective([scan('ome-tz.tif')])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--pick T=0'),
    });
    expect(effective([scan('scan.h5'), '--pick', '0=1', '--labels', '*=3']).coefficients).toEqual(
      near([3, 3]),
    );
  });

  test('a slice whose palette differs still blocks the flow', () => {
    const [white, black] = ['white-first.png', 'black-first.png'].map((name) =>
      fs.readFileSync(scan(name)),
    );
    expect(
      effective(['.', '--axis', '0'], { '0.png': white, '1.png': black, '2.png': white }).fluxes,
    ).toEqual([0]);
  });

  test('several samples, and a grey scan, get a warning', () => {
    const samples = ['truncated.tif', 'volumetric.tif', 'planes.tif'].map(scan);
    expect(effective([...samples, '--labels', '*=1'])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/warning: .*--each/),
    });
    const grey = writeNpy({ shape: [16, 16], data: [...Array(256).keys()] });
    expect(effective(['grey.npy'], { 'grey.npy': grey })).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("--labels '0-127=1,*=0'"),
    });
  });
});

test('a table that may have an index is refused', () => {
  expect(effective(['k.csv'], { 'k.csv': lines('0,5,7|1,3,9|2,8,1') })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/error: k.csv: .*--skip-columns 1/),
  });
});

describe('limits', () => {
  test('a field that outgrows the memory is refused from its header', () => {
    const header = writeNpyHeader([356, 356, 356]);
    const cwd = scratchFolder({ 'k.npy': header });
    // The file is a hole, and its values would be refused otherwise.
    fs.truncateSync(join(cwd, 'k.npy'), header.length + 8 * 356 ** 3);
    expect(
      runCommand(['effective', 'k.npy', '--labels', '1=1', '--memory', '100M'], { cwd }).stderr,
    ).toMatch(/356×356×356 points needs at least/);
  });

  test('a picture that is too large is refused from its header', () => {
    const png = fs.readFileSync(scan('gdal.png'));
    for (const offset of [16, 20]) png.writeUInt32BE(16000, offset);
    png.writeUInt32BE(crc32(png.subarray(12, 29)), 29);
    expect(effective(['large.png', '--memory', '100M'], { 'large.png': png }).stderr).toMatch(
      /16000×16000 points needs at least/,
    );
  });

  test.skipIf(process.platform !== 'linux')('a limit on addresses gets a remedy that works', () => {
    const limited = (NODE_OPTIONS: string) =>
      spawnSync(
        'sh',
        [
          '-c',
          'ulimit -v 8000000; exec "$@"',
          'sh',
          process.execPath,
          commandPath,
          'solve',
          '--shape',
          '9x9',
          '--rhs',
          '1',
        ],
        {
          encoding: 'utf8',
          env: { ...process.env, NODE_OPTIONS },
        },
      );
    const { status, stderr } = limited('');
    // Later versions of Node fall back by themselves.
    if (status !== 0)
      expect(stderr).toMatch(/^error: .*NODE_OPTIONS=--disable-wasm-trap-handler.*\n$/);
    expect(limited('--disable-wasm-trap-handler').status).toBe(0);
  });

  test('a long column takes no object for each line', () => {
    const cwd = scratchFolder({ 'k.csv': `k\n${'0.25\n1.5\n'.repeat(250_000)}` });
    // The text takes 2 MB of the heap, and an object for each line would take 40.
    const { stderr } = runCommand(['solve', '--rhs', 'k.csv', '--shape', '2x2'], {
      cwd,
      env: { NODE_OPTIONS: '--max-old-space-size=24' },
    });
    expect(stderr).toMatch(/has shape 500000/);
  });
});

describe.skipIf(process.platform !== 'linux')('outputs, as a shell would write them', () => {
  const solve = ['solve', '--shape', '3x3', '--rhs', '1'];

  test('standard output on a full disk gives one message', () => {
    const full = fs.openSync('/dev/full', 'w');
    const { status, stderr } = spawnSync(process.execPath, [commandPath, ...solve], {
      stdio: ['ignore', full, 'pipe'],
      encoding: 'utf8',
    });
    fs.closeSync(full);
    expect([status, stderr]).toEqual([
      2,
      'error: cannot write standard output: the disk is full\n',
    ]);
  });

  test('links are written through, and /dev/null takes anything', () => {
    const cwd = scratchFolder({ 'one.png': 'old' });
    fs.symlinkSync('new.csv', join(cwd, 'link.csv'));
    fs.linkSync(join(cwd, 'one.png'), join(cwd, 'two.png'));
    expect(runCommand([...solve, '--out', 'link.csv', '--plot', 'one.png'], { cwd }).status).toBe(
      0,
    );
    expect(fs.lstatSync(join(cwd, 'link.csv')).isSymbolicLink()).toBe(true);
    expect(fs.readFileSync(join(cwd, 'two.png'), 'latin1')).toMatch(/^.PNG/);
    expect(
      runCommand(['effective', 'new.csv', '--out', '/dev/null', '--plot', '/dev/null'], { cwd })
        .status,
    ).toBe(0);
    expect(fs.readdirSync(cwd).sort()).toEqual(['link.csv', 'new.csv', 'one.png', 'two.png']);
  });

  test('a file that is read-only is left alone', () => {
    const cwd = scratchFolder({ 'u.csv': 'old' });
    fs.chmodSync(join(cwd, 'u.csv'), 0o444);
    // Root may write anything, unless it gives up that right.
    const asUser = process.getuid!() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : [];
    const [program, ...words] = [
      ...asUser,
      process.execPath,
      commandPath,
      ...solve,
      '--out',
      'u.csv',
    ];
    expect(spawnSync(program, words, { cwd, encoding: 'utf8' }).stderr).toBe(
      'error: cannot write u.csv: permission denied\n',
    );
    expect(fs.readFileSync(join(cwd, 'u.csv'), 'utf8')).toBe('old');
  });
});
