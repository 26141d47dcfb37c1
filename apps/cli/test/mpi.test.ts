import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { readArray, writeNpy } from '@anisogrid/formats';
import { describe, expect, test } from 'vitest';
import {
  anyLauncher,
  launchers,
  mpich,
  openMpi,
  runJob,
  startJob,
} from '../../../packages/mpi/test/launchers.js';
import { dataPath, hasData, readAnswers } from '../../../test/shared-data.js';
import { commandPath, runCommand, scratchFolder } from './run-command.js';

const sizeOf = (shape: number[]) => shape.reduce((size, length) => size * length);
const wave = (shape: number[]) =>
  Float64Array.from({ length: sizeOf(shape) }, (_, index) => 2 + Math.sin(index ** 2));
const npy = (shape: number[], data = wave(shape), imaginary?: Float64Array) =>
  writeNpy({ shape, data, imaginary });
const messagesIn = (stderr: string) =>
  stderr.split('\n').filter((line) => /^(error|warning):|^\s+at /.test(line));

function run(ranks: number, words: string, cwd?: string, launcher = anyLauncher, env = {}) {
  return runJob(launcher, ranks, [commandPath, ...words.split(' '), '--mpi'], { cwd, env });
}

async function expectSameArrays(folder: string, found: string, wanted: string) {
  const [left, right] = await Promise.all(
    [found, wanted].map((name) => readArray(readFileSync(join(folder, name)))),
  );
  expect(left.shape).toEqual(right.shape);
  const values = ({ data, imaginary = [] }: any): number[] => [...data, ...imaginary];
  const expected = values(right);
  const errors = values(left).map((value, index) => Math.abs(value - expected[index]));
  expect(errors.length).toBe(expected.length);
  expect(Math.max(...errors) / Math.max(...expected.map(Math.abs))).toBeLessThan(1e-7);
}

test('without MPI, the message says what to install', () => {
  const env = { ANISOGRID_MPI_LIBRARY: join(scratchFolder(), 'libmpi.so') };
  const { status, stderr } = runCommand(['solve', '--shape', '8x8', '--mpi'], { env });
  expect(status).toBe(2);
  expect(messagesIn(stderr)).toEqual([
    expect.stringMatching(/No MPI library.*libmpi.so.*apt install openmpi-bin/),
  ]);
});

test('only --mpi loads native code', () => {
  const cwd = scratchFolder({
    'list.cjs': `process.on('exit', () => console.error(process.report.getReport().sharedObjects));`,
  });
  const env = { NODE_OPTIONS: '-r ./list.cjs', ANISOGRID_MPI_LIBRARY: join(cwd, 'libmpi.so') };
  const words = ['solve', '--shape', '8x8'];
  expect(runCommand(words, { cwd, env })).toMatchObject({
    status: 0,
    stderr: expect.not.stringContaining('koffi'),
  });
  expect(runCommand([...words, '--mpi'], { cwd, env }).stderr).toContain('koffi');
});

describe.skipIf(!anyLauncher.command)('--mpi', () => {
  test("each rank takes its slab of a deck's directions, and one reports the facts", async () => {
    const deck =
      'DIMENS|2 1 2 /|DXV|2*1 /|DYV|1 /|DZV|1 9 /|PERMX|2*100 2*1 /|MULTIPLY|PERMZ 0.1 /|/';
    const cwd = scratchFolder({ 'case.DATA': deck.replaceAll('|', '\n') });
    const { stdout, stderr } = await run(
      2,
      'effective case.DATA --axis 0,2 --json --out /dev/null',
      cwd,
    );
    expect(JSON.parse(stdout).axes.map((axis) => axis.effectiveCoefficient)).toEqual([
      expect.closeTo(1 / 9.01, 7),
      expect.closeTo(10.9, 6),
    ]);
    expect(stderr.match(/MULTIPLY is applied/g)).toHaveLength(1);
  });

  test("a deck's multipliers hold within and between the slabs", async () => {
    const deck = 'DIMENS|2 2 4 /|PERMX|16*1 /|MULTZ|4*0.5 4*0.1 4*0.25 4*1 /'.replaceAll('|', '\n');
    const { stdout } = await run(
      2,
      'effective k.DATA --axis 0 --json',
      scratchFolder({ 'k.DATA': deck }),
    );
    expect(JSON.parse(stdout).axes[0].effectiveCoefficient).toBeCloseTo(4 / (1 + 2 + 10 + 4), 7);
  });

  test('a medium has its own cells, and its file is no output', async () => {
    const cwd = scratchFolder({
      'k.npy': npy([4, 8]),
      'f.asc': `ncols 8\nnrows 4\nxllcorner 0\nyllcorner 0\ncellsize 30\n${'1 '.repeat(32)}`,
    });
    for (const [field, step] of [
      ['--coefficient k.npy', 1 / 8],
      ['--rhs f.asc', 30],
    ]) {
      const { stdout } = await run(2, `solve ${field} --json`, cwd);
      expect(JSON.parse(stdout)).toMatchObject({ centering: 'cell', spacing: [step, step] });
    }
    const { stderr } = await run(2, 'solve --coefficient k.npy --out k.npy', cwd);
    expect(messagesIn(stderr)).toEqual([expect.stringContaining('it is an input')]);
  });

  const cases: Record<string, [problem: object, files: Record<string, Uint8Array | string>]> = {
    'fields, widths and sides': [
      {
        centering: 'cell',
        spacing: ['widths.npy', 1, 2],
        rhs: 'flat.npy',
        coefficient: [{ file: 'k.npy', scale: 3 }, 'k.npy', 1],
        boundary: [
          { dirichlet: 'side0.npy' },
          { low: { neumann: 'side1.npy' }, high: 'dirichlet' },
          'periodic',
        ],
      },
      {
        'widths.npy': npy([11]),
        'flat.npy': npy([693]),
        'k.npy': npy([11, 7, 9]),
        'side0.npy': npy([7, 9]),
        'side1.npy': npy([11, 9]),
      },
    ],
    'complex values and an empty slab': [
      { rhs: 'f.npy' },
      { 'f.npy': npy([2, 40], wave([80]), wave([80]).reverse()) },
    ],
    'text, and one array for every side': [
      { rhs: 'f.csv', boundary: { dirichlet: [1, 2, 4, 8] } },
      { 'f.csv': '1,2,3,4\n5,6,7,8\n9,1,2,3\n4,5,6,7\n' },
    ],
  };

  test.each(Object.keys(cases))('solve reads and writes slabs: %s', async (name) => {
    const [problem, files] = cases[name];
    const cwd = scratchFolder({
      ...files,
      'problem.json': JSON.stringify(problem),
      'u.npy': 'earlier',
    });
    chmodSync(join(cwd, 'u.npy'), 0o600);
    const alone = runCommand(['solve', 'problem.json', '--out', 'alone.npy', '--json'], {
      cwd,
    }).json;
    const { status, stdout, stderr } = await run(3, 'solve problem.json --out u.npy --json', cwd);
    expect([status, messagesIn(stderr)]).toEqual([0, []]);
    expect(JSON.parse(stdout)).toMatchObject({ shape: alone.shape, status: 'converged', ranks: 3 });
    await expectSameArrays(cwd, 'u.npy', 'alone.npy');
    expect(statSync(join(cwd, 'u.npy')).mode & 0o777).toBe(0o600);
    expect(readdirSync(cwd).filter((file) => file.startsWith('.'))).toEqual([]);
  });

  test('effective gives the means of layers, and a file for each axis', async () => {
    const labels = new Float64Array(9 * 6).map((_, index) => Number(index >= 18));
    const cwd = scratchFolder({ 'image.npy': npy([9, 6], labels) });
    const words = 'effective image.npy --labels 0=1,1=4 --json --out';
    runCommand([...words.split(' '), 'alone.npy'], { cwd });
    const { axes } = JSON.parse((await run(2, `${words} u.npy`, cwd)).stdout);
    expect(axes.map((axis: any) => axis.effectiveCoefficient)).toEqual([
      expect.closeTo(2, 6),
      expect.closeTo(3, 6),
    ]);
    for (const axis of [0, 1])
      await expectSameArrays(cwd, `u-axis${axis}.npy`, `alone-axis${axis}.npy`);
  });

  test.each([
    ['solve --rhs nan.npy --out u.npy', 2, /rhs at \[19, 19\].*NaN/],
    ['effective nan.npy --labels 1=1', 2, /holds the label NaN/],
    ['solve --rhs short.npy', 2, /short.npy: the file is cut short/],
    ['solve --shape 20x20 --smother line', 2, /unknown option '--smother'/],
    ['solve --shape 20x20 --smoother gauss-seidel', 2, /gauss.seidel/i],
    ['solve --shape 20x20 --out u.csv', 2, /must end in .npy/],
    ['solve -', 2, /must be a file/],
    ['solve --shape 1000x1000x1000', 2, /at least 6 ranks/],
    ['solve --shape 99x99 --rhs 1 --max-iterations 1 --out u.npy', 1, /no convergence/],
  ])('%s ends with one message', async (words, expectedStatus, message) => {
    const cwd = scratchFolder({
      'nan.npy': npy([20, 20], new Float64Array(400).fill(1).with(399, NaN)),
      'short.npy': npy([20, 20]).subarray(0, 1000),
      'u.npy': 'earlier',
    });
    const { status, stderr } = await run(2, words, cwd);
    expect([status, messagesIn(stderr)]).toEqual([
      expectedStatus,
      [expect.stringMatching(message)],
    ]);
    expect(readFileSync(join(cwd, 'u.npy'), 'utf8')).toBe('earlier');
  });

  test('sources and the balance are those of one process, and a bad source fails on all ranks', async () => {
    const cwd = scratchFolder({ 'k.npy': npy([9, 6], wave([9, 6]).fill(0, 53)) });
    const words = 'solve --coefficient k.npy --reaction 2 --json --sources 1,2=5;7,3=-2';
    const alone = runCommand(`${words} --out one.npy`.split(' '), { cwd }).json;
    const { balance } = JSON.parse((await run(2, `${words} --out two.npy`, cwd)).stdout);
    await expectSameArrays(cwd, 'two.npy', 'one.npy');
    for (const key in alone.balance) expect(balance[key]).toBeCloseTo(alone.balance[key], 6);
    const { status, stderr } = await run(2, `${words};8,5=1`, cwd);
    expect([status, messagesIn(stderr)]).toEqual([
      2,
      [expect.stringMatching(/\[8, 5\] lies in a closed/)],
    ]);
  });

  test('conductance takes terminals that lie in different slabs', async () => {
    const cwd = scratchFolder({ 't.csv': '1 1\n0 0\n0 0\n2 2\n' });
    const words = 'conductance --terminals t.csv --boundary neumann --spacing 1 --json';
    const { matrix } = JSON.parse((await run(2, words, cwd)).stdout);
    // Two columns, each of two cells in series.
    expect(matrix.flat()).toEqual([1, -1, -1, 1].map((entry) => expect.closeTo(entry, 7)));
  });

  const scan = npy(
    [9, 7, 6],
    wave([9, 7, 6]).map((value) => Math.floor(1.6 * value) - 1),
  );
  const medium = '--coefficient scan.npy --labels 0=0,1=1,2=3,3=2';
  const terminals = npy([9, 7, 6], new Float64Array(378).fill(1, 84, 126).fill(2, 294, 336));
  const withTerminals = {
    terminals: { where: 't.npy', values: { 1: 1, 2: 0 } },
    boundary: 'neumann',
  };
  const sample = 'effective scan.npy --labels 0=0,1=1,2=3,3=2';
  const features = {
    'a crop, its flux and bounds': `${sample} --crop 1:8,2:,:-1 --axis 0 --out u.npy --flux q.npy --plot u.svg`,
    'a section with contacts': `${sample} --crop 3,1:,: --contacts 1:2=0.5 --out u.npy --plot u.svg --streamlines`,
    'a picture from slices alone': `${sample} --plot u.svg --contours`,
    'the periodic tensor': `${sample} --periodic --flux q.npy --plot u.svg --slice 0=7 --show flux`,
    'terminals, face flows and their picture': `solve t.json ${medium} --face-flows f.npy --plot u.svg --contours`,
    'a graph, with an empty slab': 'solve --shape 2 --rhs 1 --flux q.npy --plot u.svg',
    conductance: `conductance t.json ${medium} --out c.npy`,
    evolve: `evolve e.json ${medium} --out u.npy --flux q.npy --plot u.svg --slice 1`,
  };

  /** The numbers that are the answer, and not its cost or its error. */
  const answersIn = (value: any, key = ''): number[] =>
    typeof value === 'object' && value
      ? Object.entries(value).flatMap(([name, part]) =>
          answersIn(part, /^\d/.test(name) ? key : name),
        )
      : /^(flux|fluxBounds|effectiveCoefficient|tensor|inflow|value|matrix|stored)$/.test(key)
        ? [value ?? 0]
        : [];

  test.each(Object.keys(features))('slabs and ranks give the answers of one: %s', async (name) => {
    const inputs = {
      'scan.npy': scan,
      't.npy': terminals,
      't.json': JSON.stringify(withTerminals),
      'e.json': JSON.stringify({
        rhs: 'scan.npy',
        transient: { times: [0.01, 0.02], rhsFactor: { times: [0, 1], values: [0.5, 1] } },
      }),
    };
    const words = `${features[name]} --json --tolerance 1e-11`;
    const [one, ...split] = [0, 1, 2].map(() => scratchFolder(inputs));
    const alone = runCommand(words.split(' '), { cwd: one });
    expect(alone.status, alone.stderr).toBe(0);
    const slabs = runCommand(`${words} --slabs 3`.split(' '), { cwd: split[0] });
    for (const [at, { stdout, stderr }] of [
      slabs,
      await run(name.includes('empty') ? 3 : 2, words, split[1]),
    ].entries()) {
      expect(messagesIn(stderr)).toEqual(messagesIn(alone.stderr));
      const wanted = answersIn(alone.json).map((value) => expect.closeTo(value, 5));
      expect(answersIn(JSON.parse(stdout))).toEqual(wanted);
      expect(readdirSync(split[at])).toEqual(readdirSync(one));
      for (const file of readdirSync(one).filter((own) => !(own in inputs))) {
        const paths = [split[at], one].map((folder) => join(folder, file));
        if (file.endsWith('.npy')) await expectSameArrays('', paths[0], paths[1]);
        else expect(readFileSync(paths[0], 'utf8')).toBe(readFileSync(paths[1], 'utf8'));
      }
    }
  });

  test('rank 0 writes, so the ranks need not share the folder', async () => {
    const folders = [scratchFolder({ 'u.npy': 'earlier' }), scratchFolder()];
    const [first, second] = folders.map((folder) => [
      ...['-n', '1', '-wdir', folder, process.execPath, commandPath],
      ...'solve --shape 9x9 --rhs 1 --out u.npy --mpi'.split(' '),
    ]);
    const { status, stderr } = await startJob(anyLauncher, [...first, ':', ...second]).ended;
    expect([status, messagesIn(stderr)]).toEqual([0, []]);
    expect(folders.map((folder) => readdirSync(folder))).toEqual([['u.npy'], []]);
    expect((await readArray(readFileSync(join(folders[0], 'u.npy')))).shape).toEqual([9, 9]);
  });

  describe.skipIf(!hasData)('public data', () => {
    const answers = hasData ? readAnswers() : {};
    const [permx, permz] = ['x', 'z'].map((letter) => dataPath(`spe10_model2_perm${letter}.npy`));

    test.each([
      [
        'SPE10 model 2',
        2,
        `${permz} ${permx} ${permx} --spacing 2,10,20 --axis 2`,
        () => answers['spe10_model2_permx.npy'].along_x,
      ],
      [
        'the electrode',
        3,
        `${dataPath('nmc_electrode_64.npy')} --labels 0=1,1=0,2=0 --axis 0`,
        () => answers['nmc_electrode_64.npy'].pore_only.along_z,
      ],
    ])('%s gives its known flux on %i ranks', async (_, ranks, words, answer) => {
      const { axes } = JSON.parse((await run(ranks, `effective ${words} --json`)).stdout);
      expect(axes[0].flux / answer().flux).toBeCloseTo(1, 6);
    });
  });
});

for (const launcher of launchers) {
  describe.skipIf(!launcher.command)(launcher.name, () => {
    test('bad input on the last rank gives one message and status 2', async () => {
      const cwd = scratchFolder({ 'k.npy': npy([20, 20], wave([400]).with(399, -1)) });
      const { status, stderr } = await run(3, 'effective k.npy', cwd, launcher);
      expect([status, messagesIn(stderr)]).toEqual([
        2,
        [expect.stringMatching(/coefficient at \[19, 19\]/)],
      ]);
    });

    test('killing a rank in a solve ends the job, and leaves the earlier output', async () => {
      // Each rank notes its process id in its first pause, which it takes between two iterations.
      const cwd = scratchFolder({
        'u.npy': 'earlier',
        'note.cjs': `const { setTimeout } = globalThis;
          globalThis.setTimeout = (...values) => {
            require('node:fs').writeFileSync('ranks/' + process.pid, '');
            return setTimeout(...values);
          };`,
      });
      mkdirSync(join(cwd, 'ranks'));
      const slow =
        '--shape 1500x1500 --rhs 1 --smoother jacobi --weight 0.005 --accelerator none --max-iterations 100000';
      const words = [
        '-r',
        './note.cjs',
        commandPath,
        ...`solve ${slow} --out u.npy --mpi`.split(' '),
      ];
      let hasEnded = false;
      const ended = runJob(launcher, 2, words, { cwd }).finally(() => (hasEnded = true));
      const processes = () => readdirSync(join(cwd, 'ranks')).map(Number);
      while (!hasEnded && processes().length < 2) await setTimeout(20);
      expect(hasEnded).toBe(false);
      process.kill(Math.max(...processes()), 'SIGKILL');
      expect((await ended).status).not.toBe(0);
      expect(readFileSync(join(cwd, 'u.npy'), 'utf8')).toBe('earlier');
      expect(readdirSync(cwd).sort()).toEqual(['note.cjs', 'ranks', 'u.npy']);
    });
  });
}

test.skipIf(!openMpi.command || !mpich.command || process.platform !== 'linux')(
  "a library that is not the launcher's is refused",
  async () => {
    const cwd = scratchFolder();
    const env = { ANISOGRID_MPI_LIBRARY: 'libmpich.so.12' };
    const { status, stderr } = await run(2, 'solve --shape 9x9 --out u.npy', cwd, openMpi, env);
    expect([status, messagesIn(stderr)]).toEqual([
      2,
      [expect.stringMatching(/2 processes, but MPICH .* only one/)],
    ]);
    expect(existsSync(join(cwd, 'u.npy'))).toBe(false);
  },
);
