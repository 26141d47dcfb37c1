import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { readArray, writeNpy } from '@anisogrid/formats';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { commandPath, runCommand, scratchFolder } from './run-command.js';

const run = (cwd: string, line: string) => runCommand(line.split(' '), { cwd });
const arrayIn = (cwd: string, name: string) => readArray(readFileSync(join(cwd, name)), { name });
const textIn = (cwd: string, name: string) => readFileSync(join(cwd, name), 'latin1');
const closeTo = (values: number[], digits = 6) =>
  values.map((value) => expect.closeTo(value, digits));
const npy = (shape: number[], valueAt: (cell: number) => number) =>
  writeNpy({
    shape,
    data: Float64Array.from({ length: shape.reduce((a, b) => a * b) }, (_, cell) => valueAt(cell)),
  });

// Two rows, each with terminals at its ends and a floating one in the middle.
const plates = { 'plates.npy': npy([2, 7], (cell) => [1, 0, 0, 3, 0, 0, 2][cell % 7]) };
const box = '--centering cell --spacing 1 --boundary neumann';

describe('terminals', () => {
  test('come from flags, and the flux goes to .npy, faces, VTK and a picture', async () => {
    const cwd = scratchFolder(plates);
    const { json } = run(
      cwd,
      `solve ${box} --coefficient 3 --terminals plates.npy,1=4,2=0,3=total:0 --flux q.npy --face-flows f.npy --out u.vti --plot u.png --contours --streamlines --json`,
    );
    expect(json.terminals.flatMap(Object.values)).toEqual(closeTo([1, 4, 6, 2, 0, -6, 3, 2, 0]));
    const flux = await arrayIn(cwd, 'q.npy');
    expect(flux.shape).toEqual([2, 2, 7]);
    expect([flux.data[1], flux.data[15]]).toEqual(closeTo([0, 3]));
    expect([...(await arrayIn(cwd, 'f-axis1.npy')).data.slice(0, 8)]).toEqual(
      closeTo([0, 3, 3, 3, 3, 3, 3, 0]),
    );
    expect(textIn(cwd, 'u.vti')).toMatch(
      /Name="u".*Name="flux" NumberOfComponents="3".*Name="coefficient"/s,
    );
    const { data, width } = decode(readFileSync(join(cwd, 'u.png')));
    const grounded = 3 * (230 * width + 730);
    expect([...data.slice(grounded, grounded + 3)]).toEqual([240, 130, 20]);
  });

  test('of a problem file give their conductance, with no values', async () => {
    const problem = {
      centering: 'cell',
      spacing: 1,
      boundary: 'neumann',
      terminals: { where: 'plates.npy' },
    };
    const cwd = scratchFolder({ ...plates, 'p.json': JSON.stringify(problem) });
    const { json } = run(cwd, 'conductance p.json --out c.csv --json');
    expect(json.labels).toEqual([1, 2, 3]);
    expect(json.matrix.flat()).toEqual(closeTo([1, 0, -1, 0, 1, -1, -1, -1, 2], 12));
    expect([...(await arrayIn(cwd, 'c.csv')).data]).toEqual(json.matrix.flat());
  });
});

describe('evolve', () => {
  const problem = {
    shape: [3, 4],
    centering: 'cell',
    spacing: 1,
    boundary: 'neumann',
    reaction: 1,
    transient: { storage: 2, initial: 'missing.npy', times: [9] },
  };

  test('writes each time, and flags replace single keys of transient', async () => {
    const cwd = scratchFolder({ 'p.json': JSON.stringify(problem), 'times.txt': '0.5\n4\n' });
    const { json } = run(
      cwd,
      'evolve p.json --initial 1 --times times.txt --out u.npy --flux q.npy --table t.csv --json',
    );
    expect(json.times).toEqual([0.5, 4]);
    const { shape, data } = await arrayIn(cwd, 'u.npy');
    expect(shape).toEqual([2, 3, 4]);
    expect([data[0], data[23]]).toEqual(closeTo([Math.exp(-0.25), Math.exp(-2)], 4));
    expect((await arrayIn(cwd, 'q.npy')).shape).toEqual([2, 2, 3, 4]);
    expect(textIn(cwd, 't.csv')).toMatch(/^time,min,max,stored,inflow_sides\n0.5,0.7788/);
  });

  test('writes a ParaView series', () => {
    const cwd = scratchFolder({ 'p.json': JSON.stringify(problem) });
    expect(
      run(cwd, 'evolve p.json --initial 1 --times 1,2 --scheme euler --out u.pvd --json').json
        .steps,
    ).toBe(2);
    expect(readdirSync(cwd).sort()).toEqual(['p.json', 'u-0000.vti', 'u-0001.vti', 'u.pvd']);
    expect(textIn(cwd, 'u.pvd')).toContain('<DataSet timestep="2" file="u-0001.vti"/>');
  });

  test('that is interrupted leaves the earlier file as it was', async () => {
    const cwd = scratchFolder({ 'u.npy': 'earlier' });
    const line = 'evolve --shape 40x40 --rhs 1 --times 0,1,2 --accuracy 1e-10 --out u.npy';
    const child = spawn(process.execPath, [commandPath, ...line.split(' ')], {
      cwd,
      stdio: 'ignore',
    });
    const ended = once(child, 'exit');
    while (readdirSync(cwd).length < 2 && child.exitCode === null) await setTimeout(10);
    child.kill('SIGINT');
    expect((await ended)[1]).toBe('SIGINT');
    expect([readdirSync(cwd), textIn(cwd, 'u.npy')]).toEqual([['u.npy'], 'earlier']);
  });
});

describe('effective', () => {
  const layers = npy([4, 6], (cell) => (cell < 12 ? 10 : 200));

  test('gives the periodic tensor of a cropped grey scan', () => {
    const { json } = run(
      scratchFolder({ 'a.npy': layers }),
      'effective a.npy --labels 0-89=1,*=4 --crop 1:,:2 --periodic --json',
    );
    expect(json.shape).toEqual([3, 2]);
    expect(json.tensor.flat()).toEqual(closeTo([2, 0, 0, 3], 10));
  });

  test('keeps the other samples when one is bad, and its name stays text', () => {
    const cwd = scratchFolder({
      'a.npy': layers,
      '=b,.npy': '\x93NUMPY',
      'c.npy': npy([2, 2], () => 7),
    });
    const { json, status, stderr } = run(
      cwd,
      'effective a.npy =b,.npy c.npy --each --axis 1 --table t.csv --json',
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining('error: sample =b,.npy')]);
    expect(json.samples.map(({ axes }: any) => axes?.[0].effectiveCoefficient)).toEqual([
      expect.closeTo(105, 5),
      undefined,
      expect.closeTo(7, 6),
    ]);
    const lines = textIn(cwd, 't.csv').split('\n');
    expect(lines.map((line) => line.slice(0, 11))).toEqual([
      'sample,shap',
      'a.npy,4x6,1',
      `"'=b,.npy",`,
      'c.npy,2x2,1',
      '',
    ]);
  });

  test('upscales by blocks', async () => {
    const cwd = scratchFolder({ 'a.npy': layers });
    run(cwd, 'effective a.npy --blocks 3x6 --out k.npy');
    const { shape, data } = await arrayIn(cwd, 'k.npy');
    expect([shape, [...data]]).toEqual([[2, 2, 1], closeTo([3 / 0.205, 200, 220 / 3, 200], 10)]);
  });

  test('gives large blocks the same bits on any number of threads', () => {
    const cwd = scratchFolder({ 'a.npy': npy([39, 26, 26], (cell) => 2 + Math.sin(cell ** 2)) });
    const [one, two] = [1, 2].map(
      (threads) => run(cwd, `effective a.npy --blocks 13x13x13 --threads ${threads} --json`).json,
    );
    expect(two.blocks.coefficient).toEqual(one.blocks.coefficient);
  });
});

test.each([
  [`solve ${box} --terminals plates.npy,1=4,2=0`, /label 3, at \[0, 3\], has no value/],
  [
    `solve ${box} --coefficient plates.npy --sources 1,2=5`,
    /sources\[0\] at \[1, 2\] lies in a closed cell/,
  ],
  ['evolve --shape 4x4 --times 2,1 --out u.npy', /times must rise/],
  ['solve --shape 9x9 --order 4 --flux q.npy', /--flux needs the diffusion equation/],
  ['solve --shape 4x4x4 --plot u.png --slice 1=4', /axis 1 run from 0 to 3/],
  ['effective plates.npy --each --plot u.png', /--plot cannot be combined with --each/],
])('%s is refused, and writes nothing', (line, message) => {
  const cwd = scratchFolder(plates);
  const { status, stderr } = run(cwd, line);
  expect([status, stderr, readdirSync(cwd)]).toEqual([
    2,
    expect.stringMatching(message),
    ['plates.npy'],
  ]);
});

describe('pictures', () => {
  const picture = (line: string, files = {}) => {
    const cwd = scratchFolder(files);
    expect(run(cwd, `${line} --plot p.png`).status).toBe(0);
    return decode(readFileSync(join(cwd, 'p.png'))).data;
  };

  test('have a dot for each source, however many', () => {
    const changedBy = (count: number) => {
      const sources = Array.from({ length: count }, (_, at) => ({
        at: [at + 5, 3 * (at % 7) + 5],
        rate: 0,
      }));
      const [plain, marked] = [[], sources].map((sources) =>
        picture('solve p.json', { 'p.json': JSON.stringify({ shape: [60, 60], rhs: 1, sources }) }),
      );
      return marked.filter((byte, at) => byte !== plain[at]).length;
    };
    expect(changedBy(13)).toBeGreaterThan(13 * 100);
    expect(changedBy(39) / changedBy(13)).toBeCloseTo(3, 0);
  });

  test('show the flux far from its peak', () => {
    const darkIn = (flags: string) =>
      picture(`solve --shape 99x99 --sources 49,49=1 --show flux${flags}`).filter(
        (green, at) => at % 3 === 1 && green < 60,
      ).length;
    expect(darkIn('')).toBeLessThan(darkIn(' --colour-scale linear') / 4);
  });
});

test('a round conductor has its charge, and its field five cells away', async () => {
  const [n, inner, outer] = [200, 25, 96];
  const radius = (cell: number) => Math.hypot(Math.floor(cell / n) - 99.5, (cell % n) - 99.5);
  const cwd = scratchFolder({
    'coax.npy': npy([n, n], (cell) => (radius(cell) < inner ? 1 : radius(cell) > outer ? 2 : 0)),
    'p.json':
      '{ "spacing": 1, "boundary": "neumann", "terminals": { "where": "coax.npy", "values": { "1": 1, "2": 0 } } }',
  });
  const logarithm = Math.log(outer / inner);
  const [{ inflow }] = run(cwd, 'solve p.json --flux e.npy --json').json.terminals;
  expect((inflow * logarithm) / (2 * Math.PI)).toBeCloseTo(1, 2);
  const { data } = await arrayIn(cwd, 'e.npy');
  const errors = data.subarray(0, n * n).map((along, cell) => {
    const isAway = radius(cell) > inner + 5 && radius(cell) < outer - 5;
    return isAway
      ? Math.abs(Math.hypot(along, data[cell + n * n]) * radius(cell) * logarithm - 1)
      : 0;
  });
  expect(Math.max(...errors)).toBeLessThan(0.03);
});

test('a schedule may come from files, and the table has each exchange and probe', async () => {
  const rate = { times: 't.npy', values: 'q.npy' };
  const cwd = scratchFolder({
    't.npy': npy([3], (k) => k),
    'q.npy': npy([3], (k) => 2 - k),
    'p.json': JSON.stringify({
      ...{ shape: [2, 3], spacing: 1, boundary: 'neumann', sources: [{ at: [0, 1], rate }] },
      exchanges: [{ name: 'river', conductance: 0 }],
    }),
  });
  await run(
    cwd,
    'evolve p.json --times 100 --probes well=0,1 --table t.csv --flux f.npy --plot u.png',
  );
  const [names, values] = textIn(cwd, 't.csv')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  expect(names.slice(-2)).toEqual(['exchange_river', 'probe_well']);
  expect(values.slice(-2).map(Number)).toEqual(closeTo([0, 0.5], 4));
});

test('layers with a contact resistance, and their gradient', async () => {
  const cwd = scratchFolder({ 'k.npy': npy([2, 4], (cell) => (cell % 4 < 2 ? 7 : 9)) });
  const line = 'effective k.npy --labels 7=1,9=2 --contacts 7:9=1 --axis 1 --gradient g.npy --json';
  const { axes } = JSON.parse((await run(cwd, line)).stdout);
  expect(axes[0].effectiveCoefficient).toBeCloseTo(1, 9);
  const { shape, data } = await arrayIn(cwd, 'g.npy');
  expect(shape).toEqual([1, 2, 4]);
  expect([...data].slice(0, 4)).toEqual(closeTo([1 / 8, 1 / 8, 1 / 32, 1 / 32]));
});

test('a sample with a resistance on its faces', async () => {
  const cwd = scratchFolder({ 'k.npy': npy([2, 4], () => 1.5) });
  const line = 'effective k.npy --faces {"resistance":[0,2]} --axis 1 --json';
  const { axes } = JSON.parse((await run(cwd, line)).stdout);
  expect(axes[0].effectiveCoefficient).toBeCloseTo(4 / (4 / 1.5 + 3 * 2), 9);
});
