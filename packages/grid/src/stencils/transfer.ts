import {
  add,
  type Box,
  constant,
  defineKernel,
  type Expression,
  here,
  type Kernel,
  type Loops,
  type Index,
  load,
  multiply,
  one,
  product,
  shifted,
  store,
  sum,
  type Triple,
  type View,
} from '@anisogrid/simd/internal';
import type { Grid, Writers } from '../layout/grid.js';
import { AXES, boxOf, lattice, modulo, perAxis } from '../layout/lattice.js';
import { type Part, share, type Stage, type Step } from '../program/steps.js';

/** Coarse point J lies at the fine point dilation · J + origin. */
export interface Coarsening {
  readonly fine: Grid;
  readonly coarse: Grid;
  readonly dilation: Triple;
  readonly origin: Triple;
}

/**
 * One entry of a mask: the weight of coarse point J at the fine point `offset` from it. The weight is
 * `factor`, times the views at J: profiles along the three axes and a field.
 */
export interface Tap {
  readonly offset: Triple;
  readonly factor: number;
  readonly profiles?: readonly (View | null)[];
  readonly field?: View;
}

/** A subdivision step P whose mask may vary from point to point. */
export interface Transfer extends Coarsening {
  readonly taps: readonly Tap[];
}

/** The part of a transfer at the red points, or null if a tap can meet either colour. */
export function onRedPoints(transfer: Transfer): Transfer | null {
  const { fine, dilation, origin, taps } = transfer;
  if (AXES.some((axis) => fine.shape[axis] > 1 && dilation[axis] % 2 === 1)) return null;
  const isRed = ({ offset }: Tap): boolean =>
    AXES.reduce<number>((all, axis) => all + origin[axis] + offset[axis], 0) % 2 === 0;
  return { ...transfer, taps: taps.filter(isRed) };
}

/** How many coarse points lie before a fine index. */
export const coarseCount = (fineCount: number, dilation: number, origin: number): number =>
  Math.max(0, Math.ceil((fineCount - origin) / dilation));

/** A coarse slice is computed by the rank that owns the fine slice under it. */
export function coarseWriters({ fine, dilation, origin }: Omit<Coarsening, 'coarse'>): Writers {
  const owners = fine.owners.map((slice) => coarseCount(slice, dilation[0], origin[0]));
  const { ranks } = fine;
  return { owners, ranks, slab: [owners[ranks.rank], owners[ranks.rank + 1]] };
}

/** The index of the fine point at `offset` from the loop's coarse point. */
export const fineIndex = ({ dilation, origin }: Coarsening, offset: Triple): Index =>
  shifted({ scale: dilation, offset: origin }, offset);

/** The coarse points J for which the fine point at `offset` from J is one of this rank's. */
export const coarsePointsAt = ({ fine, dilation, origin }: Coarsening, offset: Triple): Box =>
  boxOf((axis) => {
    const [from, to] = fine
      .extent(axis)
      .map((index) => Math.ceil((index - origin[axis] - offset[axis]) / dilation[axis]));
    return lattice(from, to);
  });

const ownWeight = ({ factor, field }: Tap, at: Index): Expression =>
  multiply(constant(factor), field ? load(field, at) : one);

export function weightAt(tap: Tap, at: Index = here): Expression {
  const profiles = (tap.profiles ?? []).map((view) => (view ? load(view, at) : one));
  return multiply(product(profiles), ownWeight(tap, at));
}

/** Σ weight·value, with each profile taken out of the taps that share it. */
function weightedSum(
  taps: readonly Tap[],
  weightIndex: (tap: Tap) => Index,
  value: (tap: Tap) => Expression,
  axis = 0,
): Expression {
  if (axis === 3)
    return sum(taps.map((tap) => multiply(ownWeight(tap, weightIndex(tap)), value(tap))));
  const offsets = [...new Set(taps.map(({ offset }) => offset[axis]))];
  return sum(
    offsets.map((offset) => {
      const group = taps.filter((tap) => tap.offset[axis] === offset);
      const profile = group[0].profiles?.[axis];
      const inner = weightedSum(group, weightIndex, value, axis + 1);
      return profile ? multiply(load(profile, weightIndex(group[0])), inner) : inner;
    }),
  );
}

/** A stage that runs kernels, in order, at the coarse points above this rank's fine ones. */
export function atCoarsePoints(
  coarsening: Coarsening,
  kernels: readonly Kernel[],
  loops: Loops,
): Stage {
  const box = coarsePointsAt(coarsening, here.offset);
  const anchor = fineIndex(coarsening, here.offset);
  const parts = kernels.map((kernel) => ({ kernel, loops, box, anchor }));
  return { kind: 'stage', grid: coarsening.fine, parts };
}

interface Operands {
  readonly transfer: Transfer;
  readonly target: View;
  readonly source: View;
}

const restriction = defineKernel('restrict', ({ transfer, target, source }: Operands) => [
  store(
    target,
    weightedSum(
      transfer.taps,
      () => here,
      ({ offset }) => load(source, fineIndex(transfer, offset)),
    ),
  ),
]);

/** target = Pᵀ·source. */
export function restrict(transfer: Transfer, target: View, source: View): Step[] {
  const kernel = restriction({ transfer, target, source });
  return [
    atCoarsePoints(transfer, [kernel], { precision: source.precision }),
    share(transfer.coarse, target, coarseWriters(transfer)),
  ];
}

const tapsInPhase = ({ taps, dilation }: Transfer, phase: Triple): Tap[] =>
  taps.filter(({ offset }) =>
    AXES.every((axis) => modulo(offset[axis], dilation[axis]) === phase[axis]),
  );

const prolongation = defineKernel(
  'prolong',
  ({ transfer, target, source, phase, adding }: Operands & { phase: Triple; adding: boolean }) => {
    const from = ({ offset }: Tap): Index =>
      shifted(
        here,
        perAxis((axis) => (phase[axis] - offset[axis]) / transfer.dilation[axis]),
      );
    const taps = tapsInPhase(transfer, phase);
    if (adding && taps.length === 0) return [];
    const value = weightedSum(taps, from, (tap) => load(source, from(tap)));
    const at = fineIndex(transfer, phase);
    return [store(target, adding ? add(load(target, at), value) : value, at)];
  },
);

/** target = P·source, or target += P·source, phase by phase. */
export function prolong(transfer: Transfer, target: View, source: View, adding: boolean): Stage {
  const { fine, dilation } = transfer;
  const loops = { precision: target.precision };
  const parts: Part[] = [];
  for (let k = 0; k < dilation[0] * dilation[1] * dilation[2]; k++) {
    const phase: Triple = [
      Math.floor(k / (dilation[1] * dilation[2])),
      Math.floor(k / dilation[2]) % dilation[1],
      k % dilation[2],
    ];
    const kernel = prolongation({ transfer, target, source, phase, adding });
    if (kernel.formula.statements.length === 0) continue;
    parts.push({
      kernel,
      loops,
      box: coarsePointsAt(transfer, phase),
      anchor: fineIndex(transfer, phase),
    });
  }
  return { kind: 'stage', grid: fine, parts };
}
