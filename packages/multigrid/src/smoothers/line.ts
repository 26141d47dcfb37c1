import { factorLines, fill, lineSweep } from '@anisogrid/grid/internal';
import { relaxationOf, type SmootherPart } from './smoother.js';

export const line: SmootherPart<'line'> = {
  name: 'line',
  refusal({ isComplex, radius }) {
    if (isComplex) return 'The "line" smoother needs a real stencil.';
    return Math.max(...radius) > 1
      ? 'The "line" smoother solves tridiagonal systems, but this operator reaches further than one point.'
      : null;
  },
  create(system) {
    const { stencil, u, scratch, lineAxes } = system;
    const lines = lineAxes.map((axis) => factorLines(stencil, axis, scratch[0]));
    return {
      setUp: lines.flatMap(({ setUp }) => setUp),
      sweep: ({ backward, fromZero }, weight) => [
        ...(fromZero ? u.map((view) => fill(stencil.grid, view, 0)) : []),
        ...(backward ? lines.toReversed() : lines).flatMap(({ factors }) =>
          lineSweep(relaxationOf(system, weight), factors, backward, scratch),
        ),
      ],
    };
  },
};
