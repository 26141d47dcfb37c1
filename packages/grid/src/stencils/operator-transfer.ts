import {
  add,
  constant,
  defineKernel,
  type Expression,
  ifPositive,
  load,
  max,
  multiply,
  one,
  type Precision,
  product,
  store,
  subtract,
  sum,
  type Triple,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import { AXES, boxOf, lattice, perAxis } from '../layout/lattice.js';
import type { Piece, Step } from '../program/steps.js';
import { share } from '../program/wraps.js';
import { coefficientAt, type Coupling, reciprocal, type Stencil } from './stencil.js';
import {
  atCoarsePoints,
  type Coarsening,
  coarseWriters,
  fineIndex,
  type Transfer,
  weightAt,
} from './transfer.js';

/** All offsets with −1, 0 or 1 along the chosen axes, and 0 along the others. */
function offsetsAlong(isChosen: readonly boolean[]): Triple[] {
  const steps = (axis: number): number[] => (isChosen[axis] ? [-1, 0, 1] : [0]);
  return steps(0).flatMap((a) => steps(1).flatMap((b) => steps(2).map((c): Triple => [a, b, c])));
}

const axesOf = (offset: Triple): number => offset.filter((step) => step !== 0).length;

// In float32, a leak below this share of a point's conductances may be nothing but rounding.
const LEAK_NOISE = 1e-5;

interface Weighing {
  readonly stencil: Stencil;
  readonly transfer: Transfer;
  /** 1 at the grid's points. It stops at a periodic seam that no fine point straddles. */
  readonly inside: readonly View[];
  readonly periodic: readonly boolean[];
}

/**
 * The weight of the loop's coarse point at each fine point around it. A fine point solves its own
 * equation, with the stencil summed over the axes along which it is level with the coarse point. It
 * pulls from neighbours that are level along more axes, so the recursion ends at the coarse point.
 */
function weightsAround({
  stencil,
  transfer,
  inside,
  periodic,
}: Weighing): (offset: Triple) => Expression {
  const known = new Map<string, Expression>();
  const solveAt = (offset: Triple): Expression => {
    const at = fineIndex(transfer, offset);
    const conductanceOf = (couplings: readonly Coupling[]): Expression =>
      max(sum(couplings.map(({ conductance }) => coefficientAt(conductance, at))), zero);
    const neighbours = offsetsAlong(offset.map(Boolean))
      .filter((step) => axesOf(step) > 0)
      .map((step) => {
        const summed = stencil.couplings.filter((coupling) =>
          AXES.every((axis) => !offset[axis] || coupling.offset[axis] === step[axis]),
        );
        return {
          step,
          target: perAxis((axis) => offset[axis] + step[axis]),
          pull: summed.length > 0 ? conductanceOf(summed) : zero,
        };
      });

    // An open point that nothing pulls takes the mean of its neighbours, closed or not. With no
    // weights at all it would hold every coarse correction to zero around it.
    const total = conductanceOf(stencil.couplings);
    const ifUnpulled = subtract(total, ifPositive(sum(neighbours.map(({ pull }) => pull)), total));
    const pulls = neighbours.map(({ step, target, pull }) =>
      axesOf(step) > 1
        ? pull
        : add(
            pull,
            multiply(
              ifUnpulled,
              load(inside[step.findIndex(Boolean)], fineIndex(transfer, target)),
            ),
          ),
    );
    const leak = max(
      subtract(coefficientAt(stencil.leak, at), multiply(constant(LEAK_NOISE), total)),
      zero,
    );
    return product([
      ...AXES.map((axis) => (offset[axis] && periodic[axis] ? load(inside[axis], at) : one)),
      sum(neighbours.map(({ target }, k) => multiply(pulls[k], weight(target)))),
      reciprocal(add(leak, sum(pulls))),
    ]);
  };
  const weight = (offset: Triple): Expression => {
    if (axesOf(offset) === 0) return one;
    if (offset.some((step) => Math.abs(step) > 1)) return zero;
    const found = known.get(`${offset}`) ?? solveAt(offset);
    known.set(`${offset}`, found);
    return found;
  };
  return weight;
}

const hasShortSeam = ({ fine, dilation }: Coarsening, axis: number): boolean =>
  fine.periodic[axis] && dilation[axis] === 2 && fine.shape[axis] % 2 === 1;

const weigh = defineKernel('weights', (weighing: Weighing) => {
  const weight = weightsAround(weighing);
  return weighing.transfer.taps.flatMap(({ offset, field }) =>
    field ? store(field, weight(offset)) : [],
  );
});

const moveWeights = defineKernel(
  'seam',
  ({ transfer: { taps }, axis, towards }: { transfer: Transfer; axis: number; towards: number }) =>
    taps.flatMap(({ offset, field }) => {
      const level = taps.find((tap) => `${tap.offset}` === `${offset.with(axis, 0)}`);
      return field && level && offset[axis] === towards ? store(field, weightAt(level)) : [];
    }),
);

/**
 * On a periodic axis of odd length the first and last points are both coarse. A coarse ghost is then
 * one fine step nearer than the lattice says, and its weights must move by that step.
 */
function moveSeamGhosts(transfer: Transfer, axis: number, precision: Precision): Step {
  const { coarse } = transfer;
  const [from, to] = coarse.extent(axis);
  const pieces = [-1, coarse.shape[axis]]
    .filter((ghost) => ghost >= from - 1 && ghost <= to)
    .map((ghost): Piece => {
      const box = boxOf((other) => {
        const margin = Number(coarse.periodic[other] || (other === 0 && coarse.ranks.size > 1));
        const [first, end] = coarse.extent(other);
        return other === axis ? lattice(ghost, ghost + 1) : lattice(first - margin, end + margin);
      });
      const kernel = moveWeights({ transfer, axis, towards: ghost < 0 ? 1 : -1 });
      return { part: { kernel, loops: { precision }, box } };
    });
  return { kind: 'tasks', grid: coarse, tasks: [pieces] };
}

/**
 * Interpolation that follows a stencil of radius 1, as in Dendy's black-box multigrid, and the steps
 * that compute its weights.
 */
export function operatorTransfer(
  stencil: Stencil,
  coarsening: Coarsening,
  precision: Precision,
): { transfer: Transfer; setUp: Step[] } {
  const { fine, coarse, dilation } = coarsening;
  const taps = offsetsAlong(dilation.map((factor) => factor === 2)).map((offset) => ({
    offset,
    factor: 1,
    field: axesOf(offset) === 0 ? undefined : coarse.field(precision),
  }));
  const transfer = { ...coarsening, taps };
  const inside = AXES.map((axis) => {
    const wraps = fine.periodic[axis] && !hasShortSeam(coarsening, axis);
    return fine.profile(
      axis,
      (index) => Number(wraps || (index >= 0 && index < fine.shape[axis])),
      { varyingEnds: 0 },
    );
  });
  const kernel = weigh({ stencil, transfer, inside, periodic: fine.periodic });
  const setUp = [
    atCoarsePoints(coarsening, [kernel], { precision, runsOnce: true }),
    ...taps.flatMap(({ field }) => (field ? share(coarse, field, coarseWriters(coarsening)) : [])),
    ...AXES.filter((axis) => hasShortSeam(coarsening, axis)).map((axis) =>
      moveSeamGhosts(transfer, axis, precision),
    ),
  ];
  return { transfer, setUp };
}
