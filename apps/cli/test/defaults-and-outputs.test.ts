import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { readArray } from '@anisogrid/formats';
import { describe, expect, test, vi } from 'vitest';
import { dataPath, hasData } from '../../../test/shared-data.js';
import { commandPath, runCommand, scratchFolder } from './run-command.js';

const table = (rows: number, columns: number, value: (column: number) => number) =>
  `${Array.from({ length: columns }, (_, column) => value(column)).join(' ')}\n`.repeat(rows);
const raster = (rows: number, columns: number) =>
  `ncols ${columns}\nnrows ${rows}\nxllcorner 0\nyllcorner 0\ncellsize 30\n${table(rows, columns, () => 100)}`;

function folderWith(files: Record<string, string>) {
  const cwd = scratchFolder(files);
  const read = (name: string) => fs.readFileSync(join(cwd, name), 'utf8');
  return {
    cwd,
    read,
    run: (line: string) => runCommand(line.split(' '), { cwd }),
    contents: () => Object.fromEntries(fs.readdirSync(cwd).map((name) => [name, read(name)])),
  };
}

describe('a medium is made of cells of its own size', () => {
  test("a raster's head is in the raster's units", async () => {
    const { run, read } = folderWith({ 'k.asc': raster(50, 200) });
    const { stdout } = run(
      'solve --coefficient k.asc --rhs 0.001 --boundary neumann,dirichlet --out u.asc',
    );
    expect(stdout).toContain('50×200 cells, spacing 30\n');
    const { data } = await readArray(Buffer.from(read('u.asc')));
    // f·L²/8k, over 6000 m.
    expect(Math.max(...data)).toBeCloseTo(45, 4);
  });

  test('pixels are square, unless the unit box is asked for', () => {
    const { run } = folderWith({
      'plates.txt': table(50, 200, (column) => ({ 0: 1, 199: 2 })[column] ?? 0),
      'p.json': '{ "terminals": { "where": "plates.txt" }, "boundary": "neumann" }',
    });
    const { matrix, ...grid } = run('conductance p.json --json').json;
    expect(grid).toMatchObject({ centering: 'cell', spacing: [1 / 200, 1 / 200] });
    expect(matrix[0][0]).toBeCloseTo(50 / 198, 7);
    expect(run('conductance p.json --spacing unit-box --json').json.matrix[0][0]).toBeCloseTo(
      200 / 198,
      7,
    );
  });

  test.skipIf(!hasData)('the values of SPE10 lie in cells', () => {
    const flags = '--spacing 2.5,25 --boundary dirichlet=1:dirichlet=0,neumann --json'.split(' ');
    const { json } = runCommand([
      'solve',
      '--coefficient',
      dataPath('spe10_model1_perm.npy'),
      ...flags,
    ]);
    expect(json.inflow[0][0]).toBeCloseTo(142.5, 2);
  });
});

const commands = [
  'solve --coefficient k.asc --rhs 1',
  'effective k.asc',
  'effective k.asc --blocks 2x2',
  'effective k.asc --each',
  'evolve --coefficient k.asc --rhs 1 --times 1',
  'conductance p.json',
];
const plates = JSON.stringify({
  coefficient: 'k.asc',
  terminals: {
    where: [
      [1, 0, 0, 2],
      [1, 0, 0, 2],
    ],
  },
});

test.each(commands)('%s says which grid ran, and its JSON holds every remark', (line) => {
  const { run } = folderWith({ 'k.asc': raster(2, 4), 'p.json': plates });
  expect(run(line).stdout).toContain('2×4 cells, spacing 30');
  const { json, stderr } = run(`${line} --json`);
  expect(json.samples?.[0] ?? json).toMatchObject({ centering: 'cell', spacing: [30, 30] });
  expect(json.notes).toEqual([expect.stringContaining("the spacing is the file's")]);
  const said = [
    ...json.notes.map((note) => `note: ${note}`),
    ...json.warnings.map((text) => `warning: ${text}`),
  ];
  expect(stderr.trim().split('\n').sort()).toEqual(said.sort());
});

describe('--table', () => {
  const samples = { 's1.csv': '1.5,2\n3,4\n', 's2.csv': '1.5,2\n3,5\n', 's3.csv': '1.5,2\n3,6\n' };

  test.each([
    'effective --each --table s1.csv s2.csv s3.csv',
    'effective --table s1.csv s2.csv',
    'evolve --table s1.csv --coefficient s2.csv --times 1',
  ])('does not replace a sample: %s', (line) => {
    const { run, contents } = folderWith(samples);
    expect(run(line)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('not a table of this command'),
    });
    expect(contents()).toEqual(samples);
  });

  test.each([
    'effective --each s1.csv s2.csv',
    'effective --each absent.csv s2.csv',
    'effective s1.csv',
    'evolve --coefficient s1.csv --times 1',
  ])('replaces an empty file, and its own table: %s', (line) => {
    const { run, read } = folderWith({ ...samples, 't.csv': '' });
    const first = run(`${line} --table t.csv`);
    const whole = read('t.csv');
    expect(whole).toMatch(/^(sample|time),/);
    expect(run(`${line} --table t.csv`)).toMatchObject({
      status: first.status,
      stderr: first.stderr,
    });
    expect(read('t.csv')).toBe(whole);
  });

  test("gives each sample its own notes and warnings, and evolve's times theirs", () => {
    const { run, read } = folderWith({ 'k.asc': raster(2, 4), ...samples });
    run('effective --each k.asc s1.csv --axis 0 --table t.csv');
    const [head, first, second] = read('t.csv').split('\n');
    expect(head).toMatch(/,notes,warnings,error$/);
    expect(first).toContain("k.asc: the spacing is the file's");
    expect(second).toMatch(/,,,$/);
    run('evolve --coefficient k.asc --times 1 --table e.csv');
    expect(read('e.csv')).toMatch(/,notes\n.*the spacing is the file's/);
  });
});

test.each([
  'solve --coefficient k.csv --out k.csv',
  'solve --rhs k.csv --flux ./k.csv',
  'solve p.json --out k.csv',
  'solve --rhs soft.csv --out hard.csv',
  'effective k.csv --axis 0 --out soft.csv',
  'effective k.csv --blocks 1x1 --out k.csv',
  'effective k-axis1.csv --out k.csv',
  'effective --each k.csv t.csv --table t.csv',
  'refine bspline:2:1 k.csv --out k.csv',
])('no output may be an input: %s', (line) => {
  const values = '1.5,2\n3,4\n';
  const { cwd, run, contents } = folderWith({
    'k.csv': values,
    'k-axis1.csv': values,
    't.csv': 'sample,error\n',
    'p.json': '{ "coefficient": "k.csv" }',
  });
  fs.symlinkSync('k.csv', join(cwd, 'soft.csv'));
  fs.linkSync(join(cwd, 'k.csv'), join(cwd, 'hard.csv'));
  const before = contents();
  expect(run(line)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/cannot write .* it is \w+ input/),
  });
  expect(contents()).toEqual(before);
});

test.each(['solve', 'evolve --times 1'])(
  '%s keeps a file with two names when there is no room',
  (command) => {
    const { cwd, contents } = folderWith({ 'u.npy': 'earlier' });
    fs.linkSync(join(cwd, 'u.npy'), join(cwd, 'copy.npy'));
    const line = `ulimit -f 8; exec "$0" "$1" ${command} --shape 99x99 --rhs 1 --out u.npy`;
    expect(spawnSync('sh', ['-c', line, process.execPath, commandPath], { cwd }).status).toBe(2);
    expect(contents()).toEqual({ 'u.npy': 'earlier', 'copy.npy': 'earlier' });
  },
);

test('a hang-up while a series grows leaves nothing', async () => {
  const { cwd } = folderWith({});
  const times = Array.from({ length: 5000 }, (_, index) => index + 1);
  const words = `evolve --shape 63x63 --rhs 1 --times ${times} --out u.npy`.split(' ');
  const child = spawn(process.execPath, [commandPath, ...words], { cwd, stdio: 'ignore' });
  await vi.waitUntil(() => fs.readdirSync(cwd).length > 0, { timeout: 60_000, interval: 5 });
  child.kill('SIGHUP');
  expect(await once(child, 'exit')).toEqual([null, 'SIGHUP']);
  expect(fs.readdirSync(cwd)).toEqual([]);
});

test("a second series removes the first one's frames, and no other file", () => {
  const { run, contents } = folderWith({ 'u-2024.vti': 'mine' });
  run('evolve --shape 3x3 --rhs 1 --times 1,2,3 --out u.pvd');
  run('evolve --shape 3x3 --rhs 1 --times 1 --out u.pvd');
  expect(Object.keys(contents())).toEqual(['u-0000.vti', 'u-2024.vti', 'u.pvd']);
  run('evolve --shape 2 --centering cell --spacing [[1,2]] --times 1 --out u.pvd');
  expect(Object.keys(contents())).toEqual(['u-0000.vtr', 'u-2024.vti', 'u.pvd']);
});
