import {
  add,
  constant,
  defineKernel,
  type Expression,
  load,
  max,
  multiply,
  one,
  type Precision,
  product,
  store,
  sum,
  type Triple,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import {
  AXES,
  boxOf,
  type Coarsening,
  coarsePointsAt,
  coarseWriters,
  coefficientAt,
  createTransfer,
  fineIndex,
  lattice,
  perAxis,
  POINTWISE,
  reciprocal,
  runOnce,
  share,
  type Stencil,
  type Transfer,
  weightAt,
  wholeCall,
} from '@anisogrid/toeplitz/internal';

const env = (globalThis as any).process.env;

/** All offsets with −1, 0 or 1 along the chosen axes, and 0 along the others. */
function offsetsAlong(isChosen: readonly boolean[]): Triple[] {
  const steps = (axis: number): number[] => (isChosen[axis] ? [-1, 0, 1] : [0]);
  return steps(0).flatMap((a) => steps(1).flatMap((b) => steps(2).map((c): Triple => [a, b, c])));
}

const axesOf = (offset: Triple): number => offset.filter((step) => step !== 0).length;

/** Profiles of the fine grid, per axis. */
interface Geometry {
  /** 1 at the points of the grid. It stops at a periodic seam that no fine point straddles. */
  readonly inside: readonly View[];
  /** 0 in the layers next to a side. */
  readonly awayFromSides: readonly View[];
}

/**
 * The weight of the loop's coarse point at each fine point around it. A fine point solves its own
 * equation, with the stencil summed over the axes along which it is level with the coarse point. It
 * pulls from neighbours that are level along more axes, so the recursion ends at the coarse point.
 */
function weightsAround(stencil: Stencil, coarsening: Coarsening, { inside, awayFromSides }: Geometry): (offset: Triple) => Expression {
  const known = new Map<string, Expression>();
  const solveAt = (offset: Triple): Expression => {
    const at = fineIndex(coarsening, offset);
    const pulls = offsetsAlong(offset.map(Boolean)).flatMap((step) => {
      const summed = stencil.couplings.filter((coupling) => AXES.every((axis) => !offset[axis] || coupling.offset[axis] === step[axis]));
      if (axesOf(step) === 0 || summed.length === 0) return [];
      let pull = sum(summed.map(({ conductance }) => coefficientAt(conductance, at)));
      if (env.CLAMP !== '0' || axesOf(offset) === 1) pull = max(pull, zero);
      const target = perAxis((axis) => offset[axis] + step[axis]);
      if (axesOf(step) === 1 && env.REG) {
        const axis = step.findIndex((s) => s !== 0);
        const total = sum(stencil.couplings.map(({ conductance }) => coefficientAt(conductance, at)));
        pull = add(pull, multiply(multiply(max(total, zero), constant(Number(env.REG))), load(inside[axis], fineIndex(coarsening, target))));
      }
      return { target, pull };
    });
    // What leaks through a side says nothing about how u varies along that side.
    const leak = product([
      ...AXES.map((axis) => (offset[axis] || env.NOWALL ? one : load(awayFromSides[axis], at))),
      max(coefficientAt(stencil.leak, at), zero),
    ]);
    return product([
      ...AXES.map((axis) => (offset[axis] && coarsening.fine.periodic[axis] ? load(inside[axis], at) : one)),
      sum(pulls.map(({ target, pull }) => multiply(pull, weight(target)))),
      reciprocal(add(leak, sum(pulls.map(({ pull }) => pull)))),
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

/**
 * On a periodic axis of odd length the first and last points are both coarse. A coarse ghost is then
 * one fine step nearer than the lattice says, and its weights must move by that step.
 */
function moveSeamGhosts(transfer: Transfer, axis: number, precision: Precision): void {
  const { coarse, taps, views, signature } = transfer;
  const { workspace } = coarse;
  for (const [ghost, towards] of [[-1, 1], [coarse.shape[axis], -1]]) {
    const [from, to] = coarse.extent(axis);
    if (ghost < from - 1 || ghost > to) continue;
    const kernel = defineKernel(workspace, `seam ${axis} ${towards} ${signature}`, { views, precision, columnStep: 1 }, () =>
      taps.flatMap(({ offset, field }) => {
        const level = taps.find((tap) => `${tap.offset}` === `${offset.with(axis, 0)}`);
        return field && level && offset[axis] === towards ? store(field, weightAt(level)) : [];
      }),
    );
    const layer = boxOf((other) => {
      const margin = Number(coarse.periodic[other] || (other === 0 && coarse.ranks.size > 1));
      const [first, end] = coarse.extent(other);
      return other === axis ? lattice(ghost, ghost + 1) : lattice(first - margin, end + margin);
    });
    workspace.run(workspace.createJob([wholeCall(kernel(layer))]));
  }
}

/** Interpolation that follows a stencil of radius 1, as in Dendy's black-box multigrid. */
export function operatorTransfer(stencil: Stencil, coarsening: Coarsening, precision: Precision): Transfer {
  const { fine, coarse, dilation } = coarsening;
  const taps = offsetsAlong(dilation.map((factor) => factor === 2)).map((offset) => ({
    offset,
    factor: 1,
    field: axesOf(offset) === 0 ? undefined : coarse.field(precision),
  }));
  const transfer = createTransfer(coarsening, taps);

  const flags = (test: (axis: number, index: number, length: number) => boolean): View[] =>
    AXES.map((axis) => fine.profile(axis, (index) => Number(test(axis, index, fine.shape[axis]))));
  const geometry = {
    inside: flags((axis, index, length) => (index >= 0 && index < length) || (fine.periodic[axis] && !hasShortSeam(coarsening, axis))),
    awayFromSides: flags((axis, index, length) => fine.periodic[axis] || length === 1 || (index > 0 && index < length - 1)),
  };
  const views = [...transfer.views, ...stencil.views, ...geometry.inside, ...geometry.awayFromSides];
  const name = `weights ${fine.periodic} ${stencil.signature} ${transfer.signature}`;
  const kernel = defineKernel(fine.workspace, name, { views, precision, columnStep: 1 }, () => {
    const weight = weightsAround(stencil, coarsening, geometry);
    return taps.flatMap(({ offset, field }) => (field ? store(field, weight(offset)) : []));
  });
  const part = { call: kernel(coarsePointsAt(coarsening, POINTWISE)), anchor: fineIndex(coarsening, POINTWISE) };
  runOnce(
    { grid: fine, parts: [part], reach: POINTWISE },
    ...transfer.views.map((field) => share(coarse, field, coarseWriters(coarsening))),
  );
  for (const axis of AXES) if (hasShortSeam(coarsening, axis)) moveSeamGhosts(transfer, axis, precision);
  return transfer;
}
