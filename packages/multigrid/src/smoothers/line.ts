import { factorLines, fill, hasLines, lineSweep } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import { relaxationOf, type SmootherPart } from './smoother.js';

export const line: SmootherPart<'line'> = {
  name: 'line',
  refusal: ({ isComplex }) => (isComplex ? 'The "line" smoother needs a real stencil.' : null),
  create(system) {
    const { stencil, u, scratch, lineAxes } = system;
    if (!lineAxes.every((axis) => hasLines(stencil, axis))) {
      throw new InputError(
        'The "line" smoother cannot follow a periodic axis, or cross ranks, on a level whose stencil reaches further than one point.',
      );
    }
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
