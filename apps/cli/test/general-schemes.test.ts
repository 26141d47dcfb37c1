import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readArray } from '@anisogrid/formats';
import { describe, expect, it } from 'vitest';
import { runCommand, scratchFolder } from './run-command.js';

const files = {
  // Hermite's cubics, written to act on columns.
  'hermite.json':
    '{"dilation": 2, "matrixMask": [[["1/2", "-1/8"], ["3/4", "-1/8"]], [[1, 0], [0, "1/2"]], [["1/2", "1/8"], ["-3/4", "-1/8"]]]}',
  'cubic.json': '[[0, 0], [1, 3], [8, 12]]',
  'corner.json': '[[0, 0], [4, 0], [4, 4]]',
  'ring.json': '[[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]]',
  'plane.json': '[[0, 1, 2], [10, 11, 12], [20, 21, 22]]',
};
function json(commandLine: string[], cwd?: string) {
  const { status, stdout, stderr } = runCommand([...commandLine, '--json'], { cwd });
  expect(status, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}
const valuesIn = async (cwd: string, name: string) => [
  ...(await readArray(readFileSync(join(cwd, name)))).data,
];

describe('mask', () => {
  it('sets parameters in a symbol', () => {
    const found = json(['mask', '(1+z)^n/k', '--dilation', '2', '--set', 'n=4', '--set', 'k=8']);
    expect(found).toMatchObject({
      mask: ['1/8', '1/2', '3/4', '1/2', '1/8'],
      dilation: [2],
      firstIndex: [0],
    });
  });

  it.each(['sqrt3', 'daubechies:3', 'hermite.json'])(
    'draws %s, and prints a mask file of it',
    (scheme) => {
      const cwd = scratchFolder(files);
      const first = runCommand(['mask', scheme, '--json', '--plot', 'limit.png'], { cwd });
      const again = JSON.parse(runCommand(['mask', '-', '--json'], { input: first.stdout }).stdout);
      const { dilation, firstIndex, sumRuleOrder } = JSON.parse(first.stdout);
      expect(again).toMatchObject({ dilation, firstIndex, sumRuleOrder });
      expect(existsSync(join(cwd, 'limit.png'))).toBe(true);
    },
  );
});

describe('regularity', () => {
  it('finds the best tension of the ternary four-point scheme', () => {
    const mask = '[-1+3w, -1-3w, 0, 7-9w, 13+9w, 18, 13+9w, 7-9w, 0, -1-3w, -1+3w]/18';
    const { parameters, exponent } = json([
      'regularity',
      mask,
      '--dilation',
      '3',
      '--maximize',
      'w=0:0.15',
    ]);
    expect(parameters).toEqual({ w: 1 / 11 });
    expect(exponent.lower).toBeCloseTo(2.18266, 5);
  });

  it('takes a dilation matrix, and writes a certificate that holds', () => {
    const cwd = scratchFolder();
    const scheme = ['regularity', '(1+x)(1+y)/2', '--dilation', '[[1,-1],[1,1]]'];
    expect(json([...scheme, '--sobolev'])).toMatchObject({
      sobolev: 2.5,
      dilation: [
        [1, -1],
        [1, 1],
      ],
    });
    expect(json([...scheme, '--certificates', 'proofs'], cwd).exponent.lower).toBeCloseTo(2, 8);
    expect(json(['verify', 'proofs/all-directions.json'], cwd).valid).toBe(true);
  });
});

describe('refine', () => {
  it("keeps the ends of Chaikin's curve", async () => {
    const cwd = scratchFolder(files);
    json(
      [
        'refine',
        'bspline:2:2',
        'corner.json',
        '--ends',
        'keep',
        '--steps',
        '3',
        '--out',
        'out.npy',
      ],
      cwd,
    );
    const values = await valuesIn(cwd, 'out.npy');
    expect([values.slice(0, 2), values.slice(-2)]).toEqual([
      [0, 0],
      [4, 4],
    ]);
  });

  it('warns of a repeated point, and drops it when told', async () => {
    const cwd = scratchFolder(files);
    const commandLine = [
      'refine',
      'bspline:2:2',
      'ring.json',
      '--closed',
      '--steps',
      '1',
      '--out',
      'out.npy',
    ];
    expect(json(commandLine, cwd)).toMatchObject({
      shape: [10, 2],
      stderr: expect.stringContaining('--drop-repeated'),
    });
    expect(json([...commandLine, '--drop-repeated'], cwd)).toMatchObject({
      shape: [8, 2],
      stderr: '',
    });
    expect(await valuesIn(cwd, 'out.npy')).toEqual([
      0, 1, 1, 0, 3, 0, 4, 1, 4, 3, 3, 4, 1, 4, 0, 3,
    ]);
  });

  it('says where staggered points lie', async () => {
    const cwd = scratchFolder(files);
    const outputs = ['--out', 'out.npy', '--positions', 'at.npy', '--plot', 'out.png'];
    expect(json(['refine', 'sqrt3', 'plane.json', ...outputs], cwd).onGrid).toBe(false);
    const at = await valuesIn(cwd, 'at.npy');
    (await valuesIn(cwd, 'out.npy')).forEach((value, place) =>
      expect(value).toBeCloseTo(10 * at[2 * place] + at[2 * place + 1], 12),
    );
  });

  it('does not misplace staggered points in a file for ParaView', () =>
    expect(
      runCommand(['refine', 'sqrt3', 'plane.json', '--out', 'out.vti'], {
        cwd: scratchFolder(files),
      }),
    ).toMatchObject({ status: 2, stderr: expect.stringContaining('--positions') }));

  it('takes values and slopes', async () => {
    const cwd = scratchFolder(files);
    json(['refine', 'hermite.json', 'cubic.json', '--transpose', '--out', 'out.npy'], cwd);
    expect(await valuesIn(cwd, 'out.npy')).toEqual(
      [0, 0.5, 1, 1.5, 2].flatMap((x) => [x ** 3, 1.5 * x * x]),
    );
  });
});

it.each<[string[], RegExp]>([
  [['mask', '[1 w 1]', '--dilation', '2'], /w needs a value.*--set/],
  [['mask', 'loop', '--set', 'w=1'], /no parameter "w"/],
  [['mask', '[1 2; 3 4]', '--dilation', '[[1,1],[0,2]]'], /not expanding/],
  [['mask', 'sqrt(2)*(1+z)', '--dilation', '2'], /"sqrt"/],
  [['regularity', '[1 w 1]', '--dilation', '2', '--maximize', 'w=1:0'], /rising range/],
  [
    ['solve', '--shape', '15x15', '--rhs', '1', '--transfers', 'quincunx'],
    /cannot be a grid transfer/,
  ],
])('refuses %j', (commandLine, message) => {
  expect(runCommand(commandLine)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
