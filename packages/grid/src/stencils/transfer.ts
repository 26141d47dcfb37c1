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
import { AXES, boxOf, lattice, perAxis } from '../layout/lattice.js';
import type { Part, Stage, Step } from '../program/steps.js';
import { share } from '../program/wraps.js';
import { radiusOf } from './stencil.js';

// Beyond this, two phases in one kernel only run out of registers.
const MAX_TAPS_TO_PAIR = 27;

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
const coarsePointsAt = ({ fine, dilation, origin }: Coarsening, offset: Triple): Box =>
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

/** Where columns are not coarsened, the even ones and the odd ones are each contiguous on both grids. */
function contiguousBoxes({ dilation }: Coarsening, box: Box): Box[] {
  if (dilation[2] > 1) return [box];
  const { start, count } = box[2];
  return [0, 1].map((parity) => [box[0], box[1], lattice(start, start + count, 2, parity)]);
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
  const loops = { precision: source.precision };
  const anchor = fineIndex(transfer, here.offset);
  const boxes = contiguousBoxes(transfer, coarsePointsAt(transfer, here.offset));
  return [
    {
      kind: 'stage',
      grid: transfer.fine,
      parts: boxes.map((box) => ({ kernel, loops, box, anchor })),
    },
    share(transfer.coarse, target, coarseWriters(transfer)),
  ];
}

const isInPhase = (offset: Triple, phase: Triple, dilation: Triple): boolean =>
  (offset[0] - phase[0]) % dilation[0] === 0 &&
  (offset[1] - phase[1]) % dilation[1] === 0 &&
  (offset[2] - phase[2]) % dilation[2] === 0;

const prolongation = defineKernel(
  'prolong',
  ({
    transfer,
    target,
    source,
    phases,
    adding,
  }: Operands & { phases: Triple[]; adding: boolean }) =>
    phases.flatMap((phase) => {
      const { dilation } = transfer;
      const from = ({ offset }: Tap): Index => ({
        scale: here.scale,
        offset: perAxis((axis) => (phase[axis] - offset[axis]) / dilation[axis]),
      });
      const taps = transfer.taps.filter(({ offset }) => isInPhase(offset, phase, dilation));
      if (adding && taps.length === 0) return [];
      const value = weightedSum(taps, from, (tap) => load(source, from(tap)));
      const at = fineIndex(transfer, phase);
      return store(target, adding ? add(load(target, at), value) : value, at);
    }),
);

/**
 * Whether one kernel can fill an even column and the odd one after it. Past an odd number of columns
 * it then writes a ghost, which must get its value from a coarse ghost alone.
 */
function pairsColumns({ fine, dilation, origin, taps }: Transfer): boolean {
  if (dilation[2] !== 2 || taps.length > MAX_TAPS_TO_PAIR) return false;
  if (fine.shape[2] % 2 === 0) return true;
  const staysZero = origin[2] === 1 && !fine.periodic[2] && fine.halo[2] > 0;
  return staysZero && radiusOf(taps)[2] === 1;
}

/** target = P·source, or target += P·source, phase by phase. */
export function prolong(transfer: Transfer, target: View, source: View, adding: boolean): Stage {
  const { fine, dilation, origin } = transfer;
  const loops = { precision: target.precision };
  const columns = pairsColumns(transfer)
    ? [[0 - origin[2], 1 - origin[2]]]
    : Array.from({ length: dilation[2] }, (_, column) => [column]);
  const parts: Part[] = [];
  for (let k = 0; k < dilation[0] * dilation[1]; k++) {
    for (const group of columns) {
      const phases = group.map((column): Triple => [
        Math.floor(k / dilation[1]),
        k % dilation[1],
        column,
      ]);
      const kernel = prolongation({ transfer, target, source, phases, adding });
      if (kernel.formula.statements.length === 0) continue;
      const anchor = fineIndex(transfer, phases[0]);
      for (const box of contiguousBoxes(transfer, coarsePointsAt(transfer, phases[0])))
        parts.push({ kernel, loops, box, anchor });
    }
  }
  return { kind: 'stage', grid: fine, parts };
}
