// The links that lead out of the unknowns, as lists. They make the right-hand side and a share of the
// leak, and every flow that a result reports is a sum over some of them.
import { reserve, storeInts, sum } from '@anisogrid/graph/internal';
import type { Grid } from '@anisogrid/grid/internal';
import {
  fieldAt,
  type Int,
  kernel,
  type Reals,
  realVariable,
  run,
  type Storage,
  storageOf,
  type Triple,
  upward,
  type View,
  when,
  type Workspace,
} from '@anisogrid/simd/internal';
import type { Description } from '../problem/description.js';
import type { Field } from '../types.js';

/** Flows are booked to accounts. The first six are the sides, by the axes of memory. */
export const ACCOUNTS = { fixed: 6, surface: 7, sources: 8, unbooked: 9, firstTerminal: 10 };
export const sideAccount = (axis: number, end: number): number => 2 * axis + end;
export const terminalAccount = (index: number): number => ACCOUNTS.firstTerminal + index;
export const exchangeAccount = ({ terminals }: Description, index: number): number =>
  terminalAccount(terminals?.length ?? 0) + index;

/** Into each point flows flux + conductance·(value + u[other] − u[point]), in the system's scale. */
export interface Links {
  readonly account: number;
  readonly points: Int32Array;
  readonly conductances: Field;
  readonly values: Field;
  readonly fluxes: Field;
  /** The points at the far ends, where those lie on the grid. */
  readonly others?: Int32Array;
  /** The account that receives the flows, if they are not among the terms of b. */
  readonly payee?: number;
  /** From a point to the far end, if a link crosses faces. */
  readonly offset?: Triple;
}

/** Cells that are no unknowns, since they hold given values. */
export interface HeldCells {
  readonly account: number;
  readonly points: Int32Array;
  readonly values: Field;
}

/** Whether a list adds to the rows of the unknowns. */
export const feeds = ({ payee }: Links): boolean => payee === undefined;

/** The links of a list that `keep` chooses by their points. */
export function chosen(links: Links, keep: (point: number) => boolean): Links {
  const kept: number[] = [];
  for (let k = 0; k < links.points.length; k++) if (keep(links.points[k])) kept.push(k);
  if (kept.length === links.points.length) return links;
  const pick = <List extends Int32Array | Float64Array>(
    target: List,
    source: ArrayLike<number>,
  ): List => {
    for (let k = 0; k < kept.length; k++) target[k] = source[kept[k]];
    return target;
  };
  const [conductances, values, fluxes] = [links.conductances, links.values, links.fluxes].map(
    (field) => (typeof field === 'number' ? field : pick(new Float64Array(kept.length), field)),
  );
  return {
    ...links,
    points: pick(new Int32Array(kept.length), links.points),
    conductances,
    values,
    fluxes,
  };
}

// V8 optimises a kernel only between calls.
const LINKS_PER_CALL = 8192;
const RANGE = { from: 'int', to: 'int', points: 'ints' } as const;

/** The arguments of calls that each take `most` of `count` items. */
export function inCalls<T>(
  count: number,
  most: number,
  shared: T,
): (T & Record<'from' | 'to', number>)[] {
  return Array.from({ length: Math.ceil(count / most) }, (_, k) => ({
    ...shared,
    from: k * most,
    to: Math.min(count, (k + 1) * most),
  }));
}

/** Its address, and the step between its values: 0 for a number. */
export function storeField(workspace: Workspace, field: Field): [address: number, step: number] {
  const values = typeof field === 'number' ? [field] : field;
  const address = reserve(workspace, 8 * values.length);
  workspace.f64.set(values, address / 8);
  return [address, Number(typeof field !== 'number')];
}

const setting = kernel(
  'set points',
  { ...RANGE, values: 'reals', step: 'int', datum: 'real', adds: 'int', field: 'address' },
  (the, precision: Storage) => {
    const field = fieldAt(the.field, precision);
    upward(the.from, the.to, (k) => {
      const point = the.points.at(k);
      const value = the.values.at(k.times(the.step)).minus(the.datum);
      field.set(point, value.plus(the.adds.pickReal(field.at(point), 0)));
    });
  },
);

/** Gives some points of a field these values less a datum, or adds them. Ghosts are left stale. */
export function setPoints(
  grid: Grid,
  field: View,
  { points, values: given }: Pick<HeldCells, 'points' | 'values'>,
  { datum = 0, adds = false } = {},
): void {
  const { workspace } = grid;
  workspace.withScratch(() => {
    const [values, step] = storeField(workspace, given);
    const shared = { values, step, datum, adds: Number(adds), field: grid.originOf(field) };
    const calls = inCalls(points.length, LINKS_PER_CALL, {
      ...shared,
      points: storeInts(workspace, points),
    });
    run(workspace, setting, calls, storageOf(field), 1);
  });
}

/** Adds the conductances of the lists that feed the unknowns to their leaks. */
export function addToLeak(grid: Grid, leak: View, lists: readonly Links[]): void {
  for (const { points, conductances } of lists.filter(feeds))
    if (conductances !== 0) setPoints(grid, leak, { points, values: conductances }, { adds: true });
}

const flowing = kernel(
  'flows along links',
  {
    ...RANGE,
    ...{ others: 'ints', isPaired: 'int', conductances: 'reals', conductanceStep: 'int' },
    ...{ values: 'reals', valueStep: 'int', fluxes: 'reals', fluxStep: 'int', datum: 'real' },
    ...{ u: 'reals', step: 'address', target: 'reals', scatters: 'int' },
  } as const,
  (the, precision) => {
    const [net, gross, level, change] = [0, 0, 0, 0].map((zero) => realVariable(zero));
    const ends = (field: Reals, k: Int): ReturnType<typeof realVariable>[] =>
      [field.at(the.points.at(k)), the.isPaired.pickReal(field.at(the.others.at(k)), 0)].map(
        realVariable,
      );
    upward(the.from, the.to, (k) => {
      const conductance = realVariable(the.conductances.at(k.times(the.conductanceStep)));
      const flux = realVariable(the.fluxes.at(k.times(the.fluxStep)));
      const [own, far] = ends(the.u, k);
      // A jump across a periodic seam may cancel all of the difference but what its rounding has lost.
      const difference = realVariable(far.minus(own));
      const taken = realVariable(difference.minus(far));
      const lost = far.minus(difference.minus(taken)).minus(own.plus(taken));
      const value = the.values.at(k.times(the.valueStep)).minus(the.datum);
      const flow = realVariable(flux.plus(conductance.times(difference.plus(value).plus(lost))));
      when(the.scatters, () => the.target.add(the.points.at(k), flow));
      net.add(flow);
      gross.add(flow.abs());
      level.add(
        conductance
          .abs()
          .times(own.abs().plus(far.abs()))
          .plus(conductance.differs(0).pickReal(flux.abs(), 0)),
      );
      const [ownStep, farStep] = ends(fieldAt(the.step, precision), k);
      change.add(conductance.times(farStep.minus(ownStep)).abs());
    });
    return [net, gross, level, change];
  },
);

/** Sums over links. */
export interface LinkTotals {
  readonly net: number;
  /** Of the magnitudes of the flows. */
  readonly gross: number;
  /** Of conductance·|u| at both ends, which the rounding of u is a share of. */
  readonly level: number;
  /** Of the magnitudes of the flows that a step alone would drive. */
  readonly change: number;
}

/** The flows along this rank's links at the state datum + u. They are added to `target`, if given. */
export function flowsAlong(
  grid: Grid,
  links: Links,
  u: View,
  { datum = 0, step = u, target }: { datum?: number; step?: View; target?: View },
): LinkTotals {
  const { workspace } = grid;
  return workspace.withScratch(() => {
    const points = storeInts(workspace, links.points);
    const [conductances, conductanceStep] = storeField(workspace, links.conductances);
    const [values, valueStep] = storeField(workspace, links.values);
    const [fluxes, fluxStep] = storeField(workspace, links.fluxes);
    const calls = inCalls(links.points.length, LINKS_PER_CALL, {
      ...{ points, conductances, conductanceStep, values, valueStep, fluxes, fluxStep },
      others: links.others ? storeInts(workspace, links.others) : points,
      isPaired: Number(links.others !== undefined),
      datum: links.others ? 0 : datum,
      u: grid.originOf(u),
      step: grid.originOf(step),
      target: grid.originOf(target ?? u),
      scatters: Number(target !== undefined),
    });
    const results = run(workspace, flowing, calls, step.precision, target ? 1 : calls.length);
    const [net, gross, level, change] = results.map((parts) => parts.reduce((a, b) => a + b, 0));
    return { net, gross, level, change };
  });
}

/** The same links, for a change of u: all that they lead to stays as it is. */
export const withoutValues = (links: Links): Links => ({ ...links, values: 0, fluxes: 0 });

export const totalConductance = ({ points, conductances }: Links): number =>
  typeof conductances === 'number' ? conductances * points.length : sum(Array.from(conductances));
