// The orthants of a tensor on cells, as links. Those of equal cells add up to the diagonals that the
// stencil has already, so only cells at a side or beside another width are visited.
import {
  AXES,
  type Grid,
  isForward,
  modulo,
  negated,
  perAxis,
  runOnce,
  share,
  type StoredStencil,
  unitOffset,
} from '@anisogrid/grid/internal';

import type { Triple } from '@anisogrid/simd/internal';
import type { Description } from '../../problem/description.js';
import type { Frame } from '../frame.js';
import { widthsInMemory } from '../geometry.js';
import { type Links, sideAccount } from '../links.js';
import { type Orthant, orthantOf } from './orthant.js';

/** Those of the slices next to this rank's slab too, since their orthants reach into it. */
function forOddCells(grid: Grid, orthant: Orthant, visit: (cell: Triple) => void): void {
  const [slices, rows, columns] = AXES.map((axis) => {
    const [[from, to], length] = [grid.extent(axis), grid.shape[axis]];
    const near = Array.from({ length: to - from + 2 }, (_, k) => from - 1 + k);
    const indices = grid.periodic[axis] ? near.map((index) => modulo(index, length)) : near;
    return [...new Set(indices)].filter((index) => index >= 0 && index < length);
  });
  const oddColumns = columns.filter((column) => !orthant.isPlain(2, column));
  for (const slice of slices)
    for (const row of rows)
      for (const column of orthant.isPlain(0, slice) && orthant.isPlain(1, row)
        ? oddColumns
        : columns)
        visit([slice, row, column]);
}

const moved = ({ shape }: Grid, cell: Triple, axis: number, step: number): Triple =>
  perAxis((own) => (own === axis ? modulo(cell[own] + step, shape[own]) : cell[own]));

const isOwn = ({ slab }: Grid, [slice]: Triple): boolean => slice >= slab[0] && slice < slab[1];

/** Corrects the links between cells. The stencil must hold the two-point links, and the diagonals of equal cells. */
export function correctLinks(
  description: Description,
  frame: Frame,
  { links }: StoredStencil,
  scale: number,
): void {
  const orthant = orthantOf(description, frame, scale);
  const { operator } = description;
  if (!orthant || operator.kind !== 'field' || !operator.tensor) return;
  const { grid, order } = frame;
  const { axes, steps, sideValues, conductances } = orthant;
  const widths = widthsInMemory(description, order);
  const tensor = order.map((a) => order.map((b) => operator.tensor?.[a ?? 0][b ?? 0] ?? 0));
  const codeOf = (offset: Triple): number => 9 * offset[0] + 3 * offset[1] + offset[2];
  const fields = new Map(links.map(({ offset, field }) => [codeOf(offset), grid.open(field)]));
  function add(from: Triple, to: Triple, offset: Triple, conductance: number): void {
    const [start, forward] = isForward(offset) ? [from, offset] : [to, negated(offset)];
    const [memory, origin] = fields.get(codeOf(forward)) ?? [];
    if (memory && origin !== undefined && isOwn(grid, start))
      memory[origin + grid.offset(...start)] += conductance;
  }

  forOddCells(grid, orthant, (cell) =>
    orthant.forEachOf(cell, () => {
      const inner = axes.filter((axis) => Number.isNaN(sideValues[axis]));
      const present = (a: number, b: number): number =>
        a === b || !inner.includes(b)
          ? 0
          : (steps[a] * steps[b] * tensor[a][b] * scale * widths[3 - a - b][cell[3 - a - b]]) /
            2 ** axes.length;
      for (const a of inner) {
        const next = moved(grid, cell, a, steps[a]);
        const lacking = (b: number): number => conductances[3 * a + b] - present(a, b);
        add(
          cell,
          next,
          unitOffset(a, steps[a]),
          axes.reduce((sum, b) => sum + lacking(b), 0),
        );
        for (const b of inner.filter((b) => b > a)) {
          const offset = perAxis((axis) => (axis === a ? -steps[a] : axis === b ? steps[b] : 0));
          add(next, moved(grid, cell, b, steps[b]), offset, -lacking(b));
        }
      }
    }),
  );
  for (const { field } of links) runOnce(share(grid, field));
}

type Lists = Record<'points' | 'conductances' | 'values' | 'fluxes', number[]>;

/**
 * What the sides feed beyond their two-point links. An orthant joins its side to the cell's neighbours along
 * it. `atSeams` lists again those links that so cross the seam of a periodic axis.
 */
export function tensorSideLinks(
  description: Description,
  frame: Frame,
  scale: number,
): Record<'atSides' | 'atSeams', Links[]> {
  const orthant = orthantOf(description, frame, scale);
  if (!orthant) return { atSides: [], atSeams: [] };

  const { grid } = frame;
  const { axes, steps, sideValues, conductances, sources } = orthant;
  // Every rank has every list, if only an empty one.
  const lists = AXES.flatMap(() =>
    [0, 1].map((): Lists => ({ points: [], conductances: [], values: [], fluxes: [] })),
  );
  function add(
    account: number,
    cell: Triple,
    conductance: number,
    value: number,
    flux: number,
  ): void {
    if (!isOwn(grid, cell) || (conductance === 0 && flux === 0)) return;
    const list = lists[account];
    list.points.push(grid.offset(...cell));
    list.conductances.push(conductance);
    list.values.push(value);
    list.fluxes.push(flux);
  }

  forOddCells(grid, orthant, (cell) =>
    orthant.forEachOf(cell, () => {
      const walls = axes.filter((axis) => !Number.isNaN(sideValues[axis]));
      for (const a of walls) {
        const [account, value] = [sideAccount(a, Number(steps[a] > 0)), sideValues[a]];
        let [own, flux] = [0, sources[a]];
        for (const b of axes) {
          const conductance = conductances[3 * a + b];
          own += conductance;
          if (walls.includes(b)) {
            flux += conductance * (sideValues[b] - value);
            continue;
          }
          const oblique = a === walls[0] ? sources[b] : 0;
          const next = moved(grid, cell, b, steps[b]);
          flux += oblique;
          add(account, next, -conductance, value, -oblique);
          if (next[b] !== cell[b] + steps[b])
            add(sideAccount(b, Number(steps[b] < 0)), next, -conductance, value, -oblique);
        }
        add(account, cell, own, value, flux);
      }
    }),
  );
  const all = lists.map(({ points, ...fields }, account): Links => {
    const [conductances, values, fluxes] = [fields.conductances, fields.values, fields.fluxes].map(
      (list) => (list.some(Boolean) ? list : 0),
    );
    return { account, points: Int32Array.from(points), conductances, values, fluxes };
  });
  const isSeam = ({ account }: Links): boolean => grid.periodic[account >> 1];
  return {
    atSides: all.filter((links) => !isSeam(links)),
    atSeams: all.filter(isSeam).map((links) => ({ ...links, payee: links.account ^ 1 })),
  };
}
