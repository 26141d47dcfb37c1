// The level of u: the constant in each connected part, which a cycle finds worst or not at all.
import { everywhere, isStored, runOnce, share, type Vector } from '@anisogrid/grid/internal';
import {
  add,
  combine,
  defineKernel,
  load,
  multiply,
  one,
  store,
  subtract,
  type View,
} from '@anisogrid/simd/internal';
import type { System } from '../operator/system.js';

/** Starts each part at the constant that fits it best. */
export function startAtBestConstants({ frame, parts }: System, x: Vector, b: Vector): void {
  const { leaks } = parts;
  if (!leaks) return;
  x.forEach((view, part) => {
    const [sums] = parts.sums(b[part]);
    parts.lift(
      view,
      sums.map((sum, k) => (leaks[k] > 0 ? sum / leaks[k] : 0)),
    );
    runOnce(share(frame.grid, view));
  });
}

/**
 * Solves the parts in which nothing flows, and tells whether there are no others. An iteration would
 * chase a flux of 0 there, to which no error is small.
 */
export function settleRestingParts(
  { frame, parts, stencil }: System,
  x: Vector,
  b: Vector,
): boolean {
  if (!isStored(stencil) || !parts.leaks) return false;
  const flows = x.map((view, part) => {
    const values = parts.restingValues(stencil.leakField, b[part]);
    parts.assign(view, values);
    runOnce(share(frame.grid, view));
    return values.some(Number.isNaN);
  });
  return combine(frame.grid.ranks, [Number(flows.includes(true))])[0] === 0;
}

/** Gives each floating part the mean 0. */
export function centreFloatingParts({ frame, parts }: System, x: Vector): void {
  const volumes = parts.integrals(null);
  for (const view of x) {
    parts.add(
      view,
      parts.integrals(view).map((sum, k) => -sum / volumes[k]),
      false,
    );
    runOnce(share(frame.grid, view));
  }
}

const raising = defineKernel(
  'raise',
  ({
    field,
    amount,
    where,
    returns,
  }: Record<'field' | 'amount', View> & { where?: View; returns: boolean }) => {
    const step = multiply(load(amount), where ? load(where) : one);
    const raised = add(load(field), step);
    return [store(field, returns ? subtract(raised, step) : raised)];
  },
);

/** Adds an amount to a field, at the points at which `where` is 1. */
export function raiseWhere(
  { frame: { grid } }: System,
  field: View,
  amount: number,
  where?: View,
  returns = false,
): void {
  grid.workspace.withScratch(() => {
    const kernel = raising({ field, amount: grid.scalar(amount), where, returns });
    runOnce(everywhere(grid, kernel, { precision: 'f64' }));
  });
}

/** Adds a constant to the real part of the unknowns, but not where they float. */
export function raise(system: System, [real]: Vector, amount: number): void {
  const { frame, parts, held } = system;
  if (!parts.anyFloats) return raiseWhere(system, real, amount, held?.isFree);
  parts.lift(
    real,
    Float64Array.from(parts.floats, (floats) => (floats ? 0 : amount)),
  );
  runOnce(share(frame.grid, real));
}

/** Rounds the unknowns as raising them by the datum will. */
export function roundAbove(system: System, x: Vector, datum: number): void {
  if (!system.parts.anyFloats) return raiseWhere(system, x[0], datum, system.held?.isFree, true);
  raise(system, x, datum);
  raise(system, x, -datum);
}
