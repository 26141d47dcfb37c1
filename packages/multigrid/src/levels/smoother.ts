import { abs, add, store, sum, type View } from '@anisogrid/simd/internal';
import {
  coefficientAt,
  colouredSweep,
  combine,
  diagonalOf,
  everywhere,
  factorLines,
  fill,
  lexicographicSweep,
  lineSweep,
  runOnce,
  simultaneousSweep,
  type Stencil,
  type Step,
  type SweepOrder,
  type Vector,
} from '@anisogrid/toeplitz/internal';
import type { SmootherChoice } from '../plan/level-plan.js';

/** The steps of one sweep. Run backward, a sweep is the adjoint of itself. */
export type Sweep = (order: SweepOrder, position: number) => Step[];

/** The largest sum of magnitudes in a row, which bounds the eigenvalues. */
function rowSumBound(stencil: Stencil, scratch: View): number {
  const { grid, couplings, skew, views } = stencil;
  const options = { views: [scratch, ...views], precision: scratch.precision };
  runOnce(
    everywhere(grid, `row bound ${stencil.signature}`, options, () => {
      const entries = [
        ...couplings.map(({ conductance }) => conductance),
        ...skew.map(({ entry }) => entry),
      ];
      return [
        store(
          scratch,
          add(diagonalOf(stencil), sum(entries.map((entry) => abs(coefficientAt(entry))))),
        ),
      ];
    }),
  );
  const [memory, origin] = grid.open(scratch);
  const own = memory.subarray(...grid.slab.map((slice) => origin + grid.offset(slice, 0, 0)));
  let largest = 0;
  for (const bound of own) largest = Math.max(largest, bound);
  return combine(grid.ranks, [largest], Math.max)[0];
}

function sweepOf(
  stencil: Stencil,
  vectors: Record<'u' | 'b' | 'scratch', Vector>,
  choice: SmootherChoice,
  weight: number,
): (order: SweepOrder) => Step[] {
  const { grid } = stencil;
  const { u, b, scratch } = vectors;
  const factor = choice.name === 'richardson' ? weight / rowSumBound(stencil, scratch[0]) : weight;
  const relaxation = { stencil, u, b, weight: factor === 1 ? null : grid.scalar(factor) };
  switch (choice.name) {
    case 'red-black':
      return (order) => colouredSweep(relaxation, order);
    case 'gauss-seidel':
      return (order) => lexicographicSweep(relaxation, order);
    case 'symmetric-gauss-seidel':
      return ({ fromZero }) => [
        ...lexicographicSweep(relaxation, { backward: false, fromZero }),
        ...lexicographicSweep(relaxation, { backward: true, fromZero: false }),
      ];
    case 'jacobi':
    case 'richardson':
      return (order) => simultaneousSweep(relaxation, order, scratch, choice.name === 'jacobi');
    case 'line': {
      const lines = choice.lineAxes.map((axis) => factorLines(stencil, axis, scratch[0]));
      return ({ backward, fromZero }) => [
        ...(fromZero ? u.map((view) => fill(grid, view, 0)) : []),
        ...(backward ? lines.toReversed() : lines).flatMap((factors) =>
          lineSweep(relaxation, factors, backward, scratch),
        ),
      ];
    }
  }
}

export function createSweep(
  stencil: Stencil,
  vectors: Record<'u' | 'b' | 'scratch', Vector>,
  choice: SmootherChoice,
): Sweep {
  const distinct = [...new Set(choice.weights)];
  const sweeps = distinct.map((weight) => sweepOf(stencil, vectors, choice, weight));
  const prepared: Step[][] = [];
  return (order, position) => {
    const k = distinct.indexOf(choice.weights[Math.min(position, choice.weights.length - 1)]);
    return (prepared[4 * k + 2 * Number(order.backward) + Number(order.fromZero)] ??=
      sweeps[k](order));
  };
}
