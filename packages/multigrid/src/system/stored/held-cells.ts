// Closed cells, fixed cells and terminals are no unknowns. Their links become lists, and leave the stencil.
import { intsAt } from '@anisogrid/graph/internal';
import {
  everywhere,
  fill,
  Grid,
  type Link,
  negated,
  runOnce,
  share,
  type StoredStencil,
} from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import {
  abs,
  add,
  defineKernel,
  type Expression,
  here,
  ifPositive,
  load,
  multiply,
  one,
  shifted,
  store,
  subtract,
  sum,
  type Triple,
  type View,
  zero,
} from '@anisogrid/simd/internal';

import { formatIndex } from '../../problem/checks.js';
import type { Description } from '../../problem/description.js';
import { Frame } from '../frame.js';
import {
  ACCOUNTS,
  chosen,
  type HeldCells,
  type Links,
  setPoints,
  terminalAccount,
} from '../links.js';
import { pointsOf, type SurfaceFaces, valuesIn } from '../outer-links.js';
import { listPoints } from '../points.js';

/** Who holds a cell. Terminals follow, in their order. Of two neighbours, the later one books their link. */
const [NOBODY, FIXED, FIRST_TERMINAL] = [0, 1, 2] as const;

export interface Flags {
  readonly isFree: View;
  /** Null if cells are only closed. */
  readonly holder: View | null;
}

export function heldCellsOf({ fixed, terminals }: Description, frame: Frame): HeldCells[] {
  const conductors = (terminals ?? []).map(({ cells, value = 0 }, index) => ({
    account: terminalAccount(index),
    points: pointsOf(frame, cells),
    values: value,
  }));
  if (!fixed) return conductors;
  const [points, values] = [pointsOf(frame, fixed.cells), valuesIn(fixed.value, fixed.cells)];
  return [{ account: ACCOUNTS.fixed, points, values }, ...conductors];
}

const holderOf = (account: number): number =>
  account === ACCOUNTS.fixed ? FIXED : account - terminalAccount(0) + FIRST_TERMINAL;
const accountOf = (holder: number): number =>
  holder === FIXED ? ACCOUNTS.fixed : terminalAccount(holder - FIRST_TERMINAL);

/** Takes the held cells out of `isFree`, which marks the open ones so far. */
export function markHeld(grid: Grid, { isFree, holder }: Flags, held: readonly HeldCells[]): void {
  if (!holder) return;
  runOnce(fill(grid, holder, NOBODY));
  for (const { account, points } of held) {
    setPoints(grid, holder, { points, values: holderOf(account) });
    setPoints(grid, isFree, { points, values: 0 });
  }
  runOnce(share(grid, holder), share(grid, isFree));
}

const holderAt = ({ holder }: Flags, at = here): Expression => (holder ? load(holder, at) : zero);

/** Marks the cells beside one of another holder and, for a surface, the open ones beside any that is not free. */
const markBorders = defineKernel(
  'mark borders',
  ({
    marks,
    offsets,
    flags,
    hasSurface,
  }: {
    marks: View;
    offsets: Triple[];
    flags: Flags;
    hasSurface: boolean;
  }) => {
    const signs = offsets.map((offset) => {
      const at = shifted(here, offset);
      const differs = ifPositive(
        holderAt(flags, at),
        abs(subtract(holderAt(flags, at), holderAt(flags))),
      );
      return hasSurface ? add(differs, subtract(one, load(flags.isFree, at))) : differs;
    });
    return [store(marks, ifPositive(add(load(flags.isFree), holderAt(flags)), sum(signs)))];
  },
);

function borderPoints(
  { grid, couplings }: StoredStencil,
  flags: Flags,
  hasSurface: boolean,
): Int32Array {
  return grid.workspace.withScratch(() => {
    const [marks, offsets] = [grid.pointField('f32'), couplings.map(({ offset }) => offset)];
    runOnce(
      everywhere(grid, markBorders({ marks, offsets, flags, hasSurface }), { precision: 'f32' }),
    );
    const [address, count] = listPoints(grid, marks);
    return intsAt(grid.workspace, address, count).slice();
  });
}

/** Reads a field of flags at any offset. */
const readerOf = (grid: Grid, field: View | null): ((point: number) => number) =>
  field ? grid.readerOf(field) : () => 0;

/** The links to held cells, and the faces of the surface, of a stencil that has not been cut yet. */
export function findBorders(
  description: Description,
  frame: Frame,
  stencil: StoredStencil,
  flags: Flags,
): { toHeld: Links[]; surface: SurfaceFaces[] } {
  const { grid } = frame;
  // A sealed surface may be given a flux later, without a new operator.
  const hasSurface = description.surface !== null;
  if (!hasSurface && !flags.holder) return { toHeld: [], surface: [] };
  const border = borderPoints(stencil, flags, hasSurface);
  const [isFree, holder] = [flags.isFree, flags.holder].map((field) => readerOf(grid, field));
  const lists = new Map<number, Record<'points' | 'others' | 'conductances', number[]>>();
  const surface: SurfaceFaces[] = [];
  for (const link of stencil.links) {
    const conductanceAt = readerOf(grid, link.field);
    for (const offset of [link.offset, negated(link.offset)]) {
      const faces: number[] = [];
      for (const point of border) {
        const other = grid.neighbour(point, offset);
        const [own, beyond] = [holder(point), holder(other)];
        if (own >= FIRST_TERMINAL) {
          if (beyond >= FIRST_TERMINAL && beyond !== own && offset === link.offset)
            refuseShort(description, frame.cellOf(point), own, beyond);
        } else if (beyond > own) {
          const key = 2 * beyond + own;
          const list = lists.get(key) ?? { points: [], others: [], conductances: [] };
          lists.set(key, list);
          list.points.push(point);
          list.others.push(other);
          list.conductances.push(conductanceAt(offset === link.offset ? point : other));
        } else if (hasSurface && beyond === NOBODY && !isFree(other)) {
          const isInside = frame
            .indicesOf(point)
            .every(
              (index, axis) =>
                grid.periodic[axis] || (index + offset[axis]) >>> 0 < grid.shape[axis],
            );
          if (isInside) faces.push(point);
        }
      }
      if (faces.length > 0 || (hasSurface && grid.ranks.size > 1))
        surface.push({ offset, points: Int32Array.from(faces) });
    }
  }
  // What a solve does depends on which lists there are, so all ranks have the same.
  for (const keys of grid.ranks.gather([...lists.keys()]))
    for (const key of keys)
      if (!lists.has(key)) lists.set(key, { points: [], others: [], conductances: [] });
  const toHeld = [...lists].map(([key, { points, others, conductances }]) => ({
    account: accountOf(key >> 1),
    payee: key & FIXED ? ACCOUNTS.fixed : undefined,
    points: Int32Array.from(points),
    others: Int32Array.from(others),
    conductances: Float64Array.from(conductances),
    values: 0,
    fluxes: 0,
  }));
  return { toHeld, surface };
}

function refuseShort(
  { terminals, region }: Description,
  cell: number,
  ...holders: number[]
): never {
  const [first, second] = holders.map((holder) => terminals?.[holder - FIRST_TERMINAL].label);
  throw new InputError(
    `The terminals ${first} and ${second} share a face at ${formatIndex(cell, region)}, ` +
      'which would short them. Leave a cell between them, or give them one label.',
  );
}

/** Links at free cells feed b, and those at fixed cells are paid to them. Other cells have none. */
export function byHolder(grid: Grid, flags: Flags, lists: readonly Links[]): Links[] {
  const [isFree, holder] = [flags.isFree, flags.holder].map((field) => readerOf(grid, field));
  return lists.flatMap((links) => {
    const atFree = chosen(links, (point) => isFree(point) > 0);
    if (atFree === links || !flags.holder) return atFree;
    return [
      atFree,
      { ...chosen(links, (point) => holder(point) === FIXED), payee: ACCOUNTS.fixed },
    ];
  });
}

const cutting = defineKernel(
  'cut held cells',
  ({ links, isFree }: { links: readonly Link[]; isFree: View }) =>
    links.map(({ offset, field }) =>
      store(
        field,
        ifPositive(
          multiply(load(isFree), load(isFree, shifted(here, offset))),
          field.whenSet ? one : load(field),
        ),
      ),
    ),
);

/** Empties the rows and columns of the cells that are not free. Links that are flags join all others. */
export function cutLinks({ grid, links }: StoredStencil, isFree: View): void {
  const { precision } = links.at(0)?.field ?? isFree;
  runOnce(share(grid, isFree), everywhere(grid, cutting({ links, isFree }), { precision }));
}
