import { Grid, modulo, runOnce, share, storedStencil } from '@anisogrid/grid/internal';
import { type Triple, Workspace } from '@anisogrid/simd/internal';
import { expect, test } from 'vitest';
import { findParts } from '../src/system/parts/search.js';
import { indexOf, positionOf, seeded, sizeOf } from './support/sparse.js';

const OFFSETS: Triple[] = [
  [0, 0, 1],
  [0, 1, 0],
  [1, 0, 0],
  [0, 1, -1],
  [1, -1, 1],
  [2, 0, -2],
];

const workspace = new Workspace();

test.each([...Array(60).keys()])('the parts are those of a plain search, seed %i', (seed) => {
  const random = seeded(seed);
  const shape: Triple = [random.integer(3, 20), random.integer(3, 6), random.integer(3, 25)];
  const periodic = shape.map(() => random.next() < 0.4);
  const [precision, threshold] = [random.pick(['f32', 'f64'] as const), 0.4 + 0.5 * random.next()];
  workspace.release();
  workspace.useThreads(random.integer(1, 3), false);
  const grid = new Grid(workspace, { shape, periodic, halo: [2, 2, 2] });

  const names = Array.from({ length: sizeOf([...shape]) }, (_, point) => point);
  const nameOf = (point: number): number => (names[point] === point ? point : nameOf(names[point]));
  const links = OFFSETS.filter(() => random.next() < 0.7).map((offset) => {
    const field = grid.field(precision);
    const [memory, origin] = grid.open(field);
    for (const point of names.keys()) {
      const index = indexOf(point, [...shape]);
      const other = index.map((at, axis) => at + offset[axis]);
      if (other.some((at, axis) => !periodic[axis] && at !== modulo(at, shape[axis]))) continue;
      const at = origin + grid.offset(index[0], index[1], index[2]);
      memory[at] = 2 * random.next() - 1;
      const target = positionOf(
        other.map((at, axis) => modulo(at, shape[axis])),
        [...shape],
      );
      const ends = [nameOf(point), nameOf(target)];
      if (Math.abs(memory[at]) > threshold) names[Math.max(...ends)] = Math.min(...ends);
    }
    runOnce(share(grid, field));
    return { offset, field };
  });

  const stencil = storedStencil(grid, links, grid.field(precision));
  const parts = findParts(stencil, grid.field('f32'), null, threshold);
  const found = names.map(
    (_, point) =>
      parts.at(grid.offset(...(indexOf(point, [...shape]) as [number, number, number]))) - 1,
  );
  const roots = [...names.keys()].filter((point) => nameOf(point) === point);
  expect(found).toEqual(names.map((_, point) => roots.indexOf(nameOf(point))));
});
