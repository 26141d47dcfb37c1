// The first b of a steady solve, from the caller's f.
import { turn } from '@anisogrid/basics/internal';
import { sum } from '@anisogrid/graph/internal';
import { copy, measure, runOnce, type Vector } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import {
  add,
  combine,
  defineKernel,
  load,
  multiply,
  store,
  subtract,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import { loads } from '../iteration/residual.js';
import { checkField, valueAt } from '../problem/checks.js';
import { isDiffusion } from '../problem/description.js';
import { checkedExtremesOf } from '../problem/extremes.js';
import { refuseIdleDensity } from '../problem/idle.js';
import { ACCOUNTS, flowsAlong } from '../system/links.js';
import { normalisingScale, type System } from '../system/system.js';
import { inDouble, keepFree, normOf, sizesOf } from '../system/vectors.js';
import { addLinks, densityOf, hold, type Load, netInflow } from './load.js';
import type { Means } from './means.js';
import type { Job } from './pass.js';
import type { Datum } from './refine.js';
import { hasBalance } from './report.js';
import { SealedGroups } from './sealed-groups.js';

/** Multiplies by e^(direction·i·frequency·j), between the caller's unknown and the stencil's. */
export function shiftFrequency(system: System, vector: Vector, direction: 1 | -1): void {
  if (system.storage !== 'grid' || !system.frequency) return;
  const { frequency } = system;
  const { grid } = system.frame;
  grid.workspace.withScratch(() =>
    frequency.forEach((angle, axis) => {
      if (angle === 0) return;
      const [cos, sin] = [0, 1].map((k) =>
        grid.profile(axis, (index) => turn(direction * angle * index)[k]),
      );
      runOnce(inDouble(grid, rotating({ vector, cos, sin })));
    }),
  );
}

const rotating = defineKernel(
  'rotate',
  ({ vector, cos, sin }: { vector: Vector; cos: View; sin: View }) => {
    const [a, b = zero] = loads(vector);
    const turned = [
      subtract(multiply(a, load(cos)), multiply(b, load(sin))),
      add(multiply(a, load(sin)), multiply(b, load(cos))),
    ];
    return vector.map((view, part) => store(view, turned[part]));
  },
);

/**
 * The held value of least magnitude, the positive one first. Solving for u less this datum spends no
 * digit on what sides at 301 and 300 have in common.
 */
function datumOf({ frame }: System, { links, held }: Pick<Load, 'links' | 'held'>): number {
  let least = Infinity;
  const consider = (value: number): void => {
    if (Math.abs(value) < Math.abs(least) || (value > 0 && value === -least)) least = value;
  };
  const lengthOf = (count: number, ...fields: Field[]): number =>
    fields.every((field) => typeof field === 'number') ? Math.min(1, count) : count;
  for (const { points, conductances, values, fluxes, others } of links) {
    for (
      let k = others ? 0 : lengthOf(points.length, conductances, values, fluxes);
      k-- > 0 && least !== 0;
    )
      consider(valueAt(values, k) + valueAt(fluxes, k) / valueAt(conductances, k));
  }
  for (const { points, values } of held)
    for (let k = lengthOf(points.length, values); k-- > 0 && least !== 0;)
      consider(valueAt(values, k));
  for (const [value] of frame.grid.ranks.gather([least])) consider(value);
  return Math.abs(least) < 1e150 ? least : 0;
}

const isPowerOfTwo = (value: number, k: number, all: Float64Array): boolean =>
  value === all[k - 1] || value === normalisingScale(1 / value);

/** Loads f·volume into b. Returns the sum of its magnitudes at the unknowns. */
export function loadSource(
  { system, description }: Means,
  b: View,
  f: Field,
  name: string,
): number {
  const { frame, isFree } = system;
  const { grid } = frame;
  const own = frame.load(b, f, system.volumes);
  if (!Number.isFinite(own) || (system.storage === 'graph' && f !== 0))
    checkField(name, f, frame.region, 'finite');
  const [all] = combine(grid.ranks, [own]);
  if (!Number.isFinite(all))
    throw new InputError(`${name} is too large for this operator: the solution would overflow.`);
  // What f holds in closed and held cells may be of any size.
  const size = isFree && all > 0 ? measure(keepFree(grid, b, isFree))[0] : all;
  if (size === 0 && f !== 0 && system.connected)
    refuseIdleDensity(description, name, f, grid.ranks);
  return size;
}

export interface RightHandSide extends Pick<Job, 'load' | 'supplied' | 'isSourceFree' | 'sealed'> {
  readonly origin: Datum;
  /** The integral of f over the unknowns, if a balance is to be drawn. */
  readonly integral: number;
}

/** Fills b for the unknown u less a datum. It reads all of the caller's arrays, and x must be zero. */
export function loadRightHandSide(
  means: Means,
  drive: Pick<Load, 'links' | 'held'>,
  sources: readonly Field[],
  {
    totals,
    mayHaveDatum,
    seeksSealed = true,
  }: { totals: readonly number[]; mayHaveDatum: boolean; seeksSealed?: boolean },
): RightHandSide {
  const {
    system,
    description,
    unknowns: { x, b },
  } = means;
  const { frame, parts, connected } = system;
  const { grid } = frame;
  const reacts =
    isDiffusion(description) &&
    combine(grid.ranks, [checkedExtremesOf(description.reaction).most])[0] > 0;
  const reaction = reacts
    ? densityOf(system, description.reaction, () => means.vector('reaction')[0])
    : 0;
  // A reaction holds u at 0 already.
  const datum = mayHaveDatum && !reacts && totals.length === 0 ? datumOf(system, drive) : 0;
  const driven = drive.links.filter(
    ({ values, fluxes, others, payee }) =>
      payee === undefined && (values !== 0 || fluxes !== 0 || others || datum !== 0),
  );
  const [isDriven, isInexact] = combine(grid.ranks, [
    driven.length,
    Number(!system.volumes.every((factors) => factors.every(isPowerOfTwo))),
  ]);

  // An exact residual needs f itself. Mostly b still holds that, and is copied only if it comes to it.
  const isExact =
    !isDriven &&
    !isInexact &&
    !system.weights &&
    !parts?.anyFloats &&
    sources.some((f) => typeof f !== 'number');
  const isInB = isExact || (system.storage === 'grid' && system.frequency !== undefined);
  let supply = isInB
    ? null
    : {
        parts: sources.map((f, part) => densityOf(system, f, () => means.vector('supply')[part])),
        perVolume: true,
      };
  const keepB = (): NonNullable<typeof supply> => {
    const copies = means.vector('supply');
    runOnce(...b.map((view, part) => copy(grid, copies[part], view)));
    return { parts: [...copies], perVolume: false };
  };
  const load: Load = {
    held: drive.held,
    links: isInB && !connected ? [] : drive.links,
    reaction,
    supply: () => (supply ??= keepB()),
  };
  const sealed = seeksSealed ? SealedGroups.of(means, load) : null;

  let sizeOfGiven: number | undefined;
  if (datum !== 0) {
    hold(system, x[0], drive.held, 0);
    netInflow(system, load, x, b, false);
    sizeOfGiven = normOf(grid, b, normalisingScale(sizesOf(grid, [b[0]]).most));
  }
  const ofF = sum(
    b.map((view, part) =>
      loadSource(means, view, sources[part] ?? 0, part === 0 ? 'rhs' : 'rhsImaginary'),
    ),
  );
  const integral = ofF > 0 && hasBalance(description) ? sizesOf(grid, [b[0]]).net : 0;
  const apart = sealed && isDriven ? parts?.sums(b[0]).gross : undefined;
  if (drive.held.length > 0) hold(system, x[0], drive.held, datum);
  const ofLinks = addLinks(system, driven, x[0], datum, b[0]);
  if (drive.held.length > 0) hold(system, x[0], drive.held, null);
  const fluxes = driven.filter(
    ({ account, conductances }) => conductances === 0 && account !== ACCOUNTS.unbooked,
  );
  const [ofFluxes] = combine(grid.ranks, [
    sum(fluxes.map((links) => flowsAlong(grid, links, x[0], {}).gross)),
  ]);

  const imbalances = b.map((view, part) => {
    const own = part === 0 ? ([totals, apart] as const) : ([[], undefined] as const);
    const isUnbalanced = sealed?.takeFeeds(view, ...own);
    sealed?.balance(view, ...own);
    return isUnbalanced;
  });
  shiftFrequency(system, b, -1);
  const size = sealed ? sum(b.map((view) => sizesOf(grid, [view]).gross)) : ofF + ofLinks;
  // In a network of resistors, sources of one sign raise u as far as their magnitudes do.
  const sums =
    description.operator.kind === 'matrix' ? b.map((view) => sizesOf(grid, [view])) : null;
  const cancelling = sums ? sum(sums.map(({ net, gross }) => gross - Math.abs(net))) : undefined;
  return {
    load,
    sealed,
    integral,
    supplied: Math.min(size, ofF + ofFluxes),
    isSourceFree: ofF === 0 && !reacts && !imbalances.includes(true),
    origin: { datum, size, sizeOfGiven, cancelling },
  };
}
