import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeNpy } from '@anisogrid/formats';
import { loadDescription, problemSchema, sourcesOf } from '@anisogrid/problem-file/internal';
import { Command } from 'commander';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeProblem } from '../src/problem/describe.js';
import { addProblemFlags, addTransientFlags, problemFlags } from '../src/problem/flags.js';
import { scratchFolder } from './run-command.js';

const counting = (...shape: number[]) =>
  Float64Array.from(
    { length: shape.reduce((size, length) => size * length) },
    (_, index) => index + 1,
  );
const npy = (...shape: number[]) => writeNpy({ shape, data: counting(...shape) });
const files = {
  'grid.npy': npy(2, 3),
  'transposed.npy': npy(3, 2),
  'flat.npy': npy(6),
  'two.csv': '1\n2\n',
  'three.csv': '1.0,2,3\n',
  'grid.raw': Uint8Array.from(counting(2, 3)),
  'deck.inc': 'PERMX\n1 2 3 4 5 6 /\nPERMY\n6*7 /\n',
  'complex.npy': writeNpy({ shape: [3], data: [-1, 4, -1], imaginary: [1, 0, -1] }),
  'matrix.mtx': '%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 -1\n2 2 2\n',
  'mask.json': '{"mask": ["1/2", 1, "1/2"], "dilation": 2}',
};

/** `@` in a flag stands for the folder of the files. */
function describeWith(keys: object, ...commandLine: string[]) {
  const folder = scratchFolder({ ...files, 'problem.json': JSON.stringify(keys) });
  const command = addProblemFlags(new Command()).exitOverride();
  command.parse(
    commandLine.map((word) => word.replaceAll('@', `${folder}/`)),
    { from: 'user' },
  );
  return describeProblem(join(folder, 'problem.json'), command.opts());
}
const load = async (keys: object, ...commandLine: string[]) =>
  loadDescription(await describeWith(keys, ...commandLine));

test('a file may stand in the place of every field', async () => {
  const [grid, two, three] = [counting(2, 3), counting(2), counting(3)];
  const problem = await load({
    rhs: 'flat.npy',
    coefficient: ['deck.inc:PERMX', { file: 'grid.raw', dtype: 'uint8', shape: [2, 3] }],
    reaction: 'grid.npy',
    spacing: ['two.csv', [1, 2, 3]],
    fixed: {
      where: 'grid.npy',
      value: [
        [1, 2, 3],
        [4, 5, 6],
      ],
    },
    boundary: [
      { dirichlet: 'three.csv' },
      { low: { neumann: '1/4' }, high: { robin: { alpha: 'two.csv', value: 'two.csv' } } },
    ],
  });
  expect(problem).toEqual({
    shape: [2, 3],
    rhs: grid,
    coefficient: [grid, grid],
    reaction: grid,
    spacing: [two, three],
    fixed: { where: grid, value: grid },
    boundary: [
      { dirichlet: three },
      { low: { neumann: 0.25 }, high: { robin: { alpha: two, value: two } } },
    ],
    method: {},
  });
});

test('describing a problem reads no array', async () => {
  const description = await describeWith({
    rhs: 'absent.npy',
    boundary: ['neumann', { dirichlet: 'absent.csv' }],
  });
  expect(sourcesOf(description).map(({ place, span }) => [place, span])).toEqual([
    ['rhs', { over: 'grid' }],
    ['boundary[1].dirichlet', { over: 'side', axis: 1 }],
  ]);
});

test('flags override the file, key by key', async () => {
  const keys = {
    shape: [9],
    rhs: 'absent.npy',
    removeMean: true,
    method: { cycle: 'W', tolerance: 1 },
  };
  const flags =
    '--shape 2x3 --rhs -1 --spacing 2.5,@three.csv --no-remove-mean --tolerance 1e-9 --sweeps 1:2,3';
  const more = [
    '--boundary',
    'neumann,dirichlet=1:neumann=@two.csv',
    '--coefficient',
    '{"tensor": [[1, 0], [0, 2]]}',
  ];
  expect(await load(keys, ...flags.split(' '), ...more)).toEqual({
    shape: [2, 3],
    rhs: -1,
    spacing: [2.5, counting(3)],
    removeMean: false,
    boundary: ['neumann', { low: { dirichlet: 1 }, high: { neumann: counting(2) } }],
    coefficient: {
      tensor: [
        [1, 0],
        [0, 2],
      ],
    },
    method: { cycle: 'W', tolerance: 1e-9, sweeps: [{ before: 1, after: 2 }, 3] },
  });
});

test('complex files are split, and matrices expanded', async () => {
  expect(await load({ rhs: 'complex.npy', stencil: 'complex.npy' })).toMatchObject({
    rhs: Float64Array.of(-1, 4, -1),
    rhsImaginary: Float64Array.of(1, 0, -1),
    stencil: [-1, 4, -1],
    stencilImaginary: [1, 0, -1],
  });
  expect((await load({ shape: [2], matrix: 'matrix.mtx' })).matrix).toEqual({
    rowPointers: Int32Array.of(0, 2, 4),
    columnIndices: Int32Array.of(0, 1, 0, 1),
    values: Float64Array.of(2, -1, -1, 2),
  });
});

test('transfers are names or mask files', async () => {
  const { method } = await load({
    shape: [7],
    method: { transfers: ['bspline:2:1', 'mask.json'] },
  });
  expect(method!.transfers).toMatchObject(['bspline:2:1', { dilation: [2] }]);
});

test('labels come before the scale, and the shape may come from cell widths', async () => {
  const coefficient = { file: 'two.csv', labels: { 1: 2, 2: 0 }, scale: 10 };
  expect((await load({ coefficient })).coefficient).toEqual(Float64Array.of(20, 0));
  expect((await load({ spacing: [[1, 2, 4]] })).shape).toEqual([3]);
});

test.each<[object, RegExp]>([
  [
    { shape: [2, 3], rhs: 'transposed.npy' },
    /rhs \(.*transposed.npy\) has shape 3×2, but the grid has shape 2×3; is it transposed/,
  ],
  [{ rhs: 'grid.npy', reaction: 'transposed.npy' }, /reaction .* 3×2, but rhs .* 2×3/],
  [
    { shape: [2, 3], boundary: [{ dirichlet: 'two.csv' }, 'neumann'] },
    /boundary\[0\].dirichlet .* that side needs 3/,
  ],
  [{ shape: [2, 3], spacing: ['three.csv', 1] }, /spacing\[0\] .* that axis needs 2/],
  [{ reaction: 'complex.npy' }, /must be real/],
  [{ rhs: 'complex.npy', rhsImaginary: 1 }, /cannot be given too/],
  [{ rhs: '1,5' }, /neither a float64 number nor a file; write a decimal/],
  [{ coefficient: '1e-400' }, /neither a float64 number/],
  [{ rhs: [[1, 2], [3]] }, /rhs\[1\] must be a list of 2/],
  [{ rhs: { file: 'grid.raw', type: 'uint8' } }, /unknown key "type" in rhs/],
  [{ coefficient: { file: 'three.csv', labels: { 1: 1 } } }, /labels 2, 3, which are not/],
  [{ method: { transfers: 'absent.json' } }, /mask file .*absent.json/],
])('%j is refused', async (keys, message) => {
  await expect(load(keys)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});

test('any JSON under any key gives a problem or a clear error', async () => {
  const path = join(scratchFolder(files), 'problem.json');
  const innerKey = fc.constantFrom(
    'low',
    'dirichlet',
    'robin',
    'alpha',
    'where',
    'tensor',
    'transfers',
    ...Object.keys((problemSchema() as any).$defs.file.anyOf[1].properties),
  );
  const { value } = fc.letrec((again) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom<unknown>(null, true, 0, 2, 3, -1.5, '', 'neumann', ...Object.keys(files)),
      fc.array(again('value'), { maxLength: 3 }),
      fc.dictionary(innerKey, again('value'), { maxKeys: 2 }),
    ),
  }));
  const keys = fc.dictionary(fc.constantFrom('method', ...Object.keys(problemFlags)), value, {
    maxKeys: 3,
  });
  const property = fc.asyncProperty(keys, async (content) => {
    writeFileSync(path, JSON.stringify(content));
    await describeProblem(path, {})
      .then(loadDescription)
      .catch((error) => {
        if (error.name !== 'InputError') throw error;
      });
  });
  await fc.assert(property, { seed: 4, numRuns: 1500 });
});

test('every key of a problem file has a flag', () => {
  const keys = ['$schema', 'version', ...Object.keys(problemFlags), 'method', 'transient'];
  expect(addTransientFlags(new Command()).options.map(({ long }) => long)).toContain('--transient');
  expect(Object.keys(problemSchema().properties).sort()).toEqual(keys.sort());
});
