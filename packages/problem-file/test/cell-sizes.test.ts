import { writeNpy } from '@anisogrid/formats';
import { solve } from '@anisogrid/multigrid';
import { expect, test } from 'vitest';
import { filesInMemory, loadMedium, loadProblem } from '../src/index.js';

const raster = (size: number) =>
  `ncols 4\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize ${size}\n${'1 1 1 1\n'.repeat(2)}`;
const files = filesInMemory({
  'k.asc': raster(30),
  'fine.asc': raster(10),
  'k.npy': writeNpy({ shape: [2, 4], data: new Float64Array(8).fill(1) }),
  'deck.inc': 'DIMENS\n2 1 1 /\nDXV\n1 3 /\nDYV\n5 /\nDZV\n7 /\nPERMX\n2*1 /\n',
});

test.each([
  [{ coefficient: 'k.asc' }, 'cell', [30, 30]],
  [{ rhs: 'k.asc' }, 'cell', [30, 30]],
  [{ rhs: 'k.asc', spacing: 2 }, 'cell', [2, 2]],
  [{ rhs: 'k.asc', centering: 'vertex' }, 'vertex', [30, 30]],
  [{ rhs: 'k.asc', order: 4 }, 'vertex', [30, 30]],
  [{ coefficient: 'k.asc', spacing: 'unit-box' }, 'cell', [1 / 2, 1 / 4]],
  [{ coefficient: 'k.npy' }, 'cell', [1 / 4, 1 / 4]],
  [{ rhs: 'k.npy' }, 'vertex', [1 / 3, 1 / 5]],
  [{ version: 1, coefficient: 'k.npy' }, 'vertex', [1 / 3, 1 / 5]],
  [{ version: '1', coefficient: 'k.npy', centering: 'cell' }, 'cell', [1 / 2, 1 / 4]],
  [{ version: 1, coefficient: 'k.asc' }, 'vertex', [30, 30]],
  [{ version: 1, coefficient: 'deck.inc' }, 'cell', [7, 5, [1, 3]]],
])('%j has the centring %s and the spacing %j', async (keys, centering, spacing) =>
  expect(await solve(await loadProblem(keys, files))).toMatchObject({ centering, spacing }),
);

test('files that disagree on their cells are refused', () =>
  expect(loadProblem({ coefficient: 'k.asc', rhs: 'fine.asc' }, files)).rejects.toThrow(
    /k.asc and fine.asc do not lie on one grid/,
  ));

test('a sample has the cells that its file states, or cells of size 1', async () => {
  expect((await loadMedium('k.asc', files)).spacing).toEqual([30, 30]);
  expect((await loadMedium('k.npy', files)).spacing).toBe(1);
});
