// What drives a system, and the residual that a state leaves of it.
import { addInflow, sum } from '@anisogrid/graph/internal';
import {
  coefficientAt,
  fill,
  runOnce,
  share,
  type Stencil,
  type Vector,
} from '@anisogrid/grid/internal';
import {
  add,
  combine,
  defineKernel,
  type Expression,
  here,
  load,
  multiply,
  one,
  shifted,
  store,
  subtract,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import {
  feeds,
  flowsAlong,
  type HeldCells,
  type Links,
  setPoints,
  withoutValues,
} from '../system/links.js';
import type { System } from '../system/system.js';
import { assign, inDouble, keepFree, sizesOf } from '../system/vectors.js';
import { type Exact, exactProduct, exactSum } from './exact.js';

/** One number for all points, or a vector. */
export type Density = number | View;

/** What an implicit time step adds: rate·capacity·(anchor − u) flows into each unit of volume. */
export interface StepStorage {
  readonly rate: number;
  readonly capacity: Density;
  /** 0 if absent. */
  readonly anchor?: View;
  /** What the digits of the anchor lack. */
  readonly remainder?: View;
}

export interface Load {
  readonly links: readonly Links[];
  readonly held: readonly HeldCells[];
  /** f, by real and imaginary part. Without `perVolume` it is b's share itself. */
  supply(): { readonly parts: readonly Density[]; readonly perVolume: boolean };
  readonly reaction: Density;
  readonly storage?: StepStorage;
}

/** A field of the problem as a density. An array is copied to a vector. */
export function densityOf({ frame, weights }: System, field: Field, vector: () => View): Density {
  if (typeof field === 'number') return field;
  const view = vector();
  (weights ?? frame).load(view, field);
  return view;
}

/** Gives the held cells of a vector their values less a datum, or else 0. */
export function hold(
  { frame: { grid } }: System,
  u: View,
  held: readonly HeldCells[],
  datum: number | null,
): void {
  for (const { points, values } of held)
    setPoints(grid, u, { points, values: datum === null ? 0 : values }, { datum: datum ?? 0 });
  runOnce(share(grid, u));
}

/** Adds to b what the links bring to the unknowns at the state datum + u. Returns the magnitudes of those flows. */
export function addLinks(
  { frame: { grid } }: System,
  lists: readonly Links[],
  u: View,
  datum: number,
  b: View,
): number {
  const flows = lists
    .filter(feeds)
    .map((links) => flowsAlong(grid, links, u, { datum, target: b }).gross);
  return combine(grid.ranks, [sum(flows)])[0];
}

/** Π factors·(far − near), where an absent end is 0. */
interface Exchange {
  readonly factors: readonly View[];
  readonly far: View | null;
  readonly near: View | null;
}

interface Balancing {
  readonly stencil: Stencil | null;
  readonly exchanges: readonly Exchange[];
  readonly u: Vector;
  readonly part: number;
  readonly target: View;
  readonly isExact: boolean;
  /** Receives what the rounding of the target has lost. */
  readonly lost: View | null;
}

const balancing = defineKernel(
  'net inflow',
  ({ stencil, exchanges, u, part, target, isExact, lost }: Balancing) => {
    const at = (view: View | null, offset = here.offset): Expression =>
      view ? load(view, shifted(here, offset)) : zero;
    const own = at(u[part]);
    // Rounded volumes would not conserve what the sources within an island cancel.
    const flows = exchanges.map(({ factors, far, near }) => {
      const [conductance, low] = factors.reduce<Exact>(
        ([high, lower], view) => {
          const [rounded, productLost] = exactProduct(high, load(view));
          return [rounded, add(productLost, multiply(lower, load(view)))];
        },
        [one, zero],
      );
      return [conductance, at(far), at(near), low];
    });
    if (stencil) flows.push([coefficientAt(stencil.leak), zero, own]);
    for (const { offset, conductance } of stencil?.couplings ?? [])
      flows.push([coefficientAt(conductance), at(u[part], offset), own]);
    for (const { offset, entry, sign } of stencil?.skew ?? []) {
      const other = at(u[1 - part], offset);
      flows.push([
        coefficientAt(entry),
        ...(sign === 2 * part - 1 ? [zero, other] : [other, zero]),
      ]);
    }
    let [kept, rest] = [load(target), zero];
    for (const [conductance, far, near, low = zero] of flows) {
      const [drop, dropLost] = exactSum(far, subtract(zero, near));
      const [flow, flowLost] = exactProduct(conductance, drop);
      const [next, sumLost] = exactSum(kept, flow);
      kept = next;
      const ofFactors = add(multiply(conductance, dropLost), multiply(low, drop));
      if (isExact) rest = add(add(rest, add(flowLost, sumLost)), ofFactors);
    }
    return lost ? [store(target, kept), store(lost, rest)] : [store(target, add(kept, rest))];
  },
);

/**
 * target = b − Au, as the sum of all that flows into each unknown at the state u, whose held cells must
 * have their values. With `isExact` nothing is rounded before the end, so that it shows errors which the
 * last digits of u hide from a residual in float64. On a grid, `remainder` receives what that end loses.
 */
export function netInflow(
  system: System,
  load: Load,
  u: Vector,
  target: Vector,
  isExact: boolean,
  remainder?: View,
): void {
  const { frame, isFree, weights } = system;
  const { grid } = frame;
  const { reaction, storage } = load;
  const { parts, perVolume } = load.supply();
  grid.workspace.withScratch(() => {
    const viewOf = (density: Density): View =>
      typeof density === 'number' ? grid.scalar(density) : density;
    const hasDensities = reaction !== 0 || storage || (perVolume && parts.some((f) => f !== 0));
    const volume = hasDensities ? frame.factorsOf(system.volumes) : [];
    const stencil = system.storage === 'grid' && !system.multiply ? system.inner() : null;
    const lost = remainder ?? (stencil || system.multiply ? null : grid.pointField('f64'));
    target.forEach((view, part) => {
      const [near, supply] = [u[part], parts[part] ?? 0];
      const exchanges: Exchange[] = [];
      if (supply !== 0)
        exchanges.push({ factors: perVolume ? volume : [], far: viewOf(supply), near: null });
      if (reaction !== 0)
        exchanges.push({ factors: [viewOf(reaction), ...volume], far: null, near });
      for (const term of system.multiply?.(near) ?? [])
        exchanges.push({ factors: [], far: null, near: term });
      // A matrix's row sums are its own, where a medium's come from its links.
      if (lost && !system.connected && system.leak)
        exchanges.push({ factors: [system.leak], far: null, near });
      if (storage) {
        const factors = [...[storage.rate, storage.capacity].map(viewOf), ...volume];
        exchanges.push({ factors, far: storage.anchor ?? null, near });
        if (storage.remainder) exchanges.push({ factors, far: storage.remainder, near: null });
      }
      runOnce(fill(grid, view, 0));
      addLinks(system, part === 0 ? load.links : load.links.map(withoutValues), near, 0, view);
      // Weights round, so they come only after the terms have cancelled.
      if (weights) assign(grid, view, [view, weights.inverse]);
      runOnce(
        inDouble(grid, balancing({ stencil, exchanges, u, part, target: view, isExact, lost })),
      );
      if (weights) assign(grid, view, [view, weights.view]);
      if (system.storage === 'graph' && lost) {
        addInflow(system.graph, system.levels, near.address, view.address);
        assign(grid, view, [view], [lost]);
      }
      if (isFree) runOnce(keepFree(grid, view, isFree));
    });
  });
}

/** The integral of a product of densities over the unknowns, in the system's scale. */
export function integralOf(system: System, ...densities: Density[]): number {
  const { frame, isFree } = system;
  if (densities.includes(0)) return 0;
  return frame.grid.workspace.withScratch(
    () =>
      sizesOf(frame.grid, [
        ...densities,
        ...frame.factorsOf(system.volumes),
        ...(isFree ? [isFree] : []),
      ]).net,
  );
}
