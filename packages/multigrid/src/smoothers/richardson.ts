import {
  coefficientAt,
  diagonalOf,
  everywhere,
  largestValue,
  onHost,
  simultaneousSweep,
  type Stencil,
} from '@anisogrid/grid/internal';
import { abs, add, defineKernel, store, sum, type View } from '@anisogrid/simd/internal';
import type { SmootherPart } from './smoother.js';

/** The sum of the magnitudes in each row. The largest bounds the eigenvalues. */
const rowBound = defineKernel(
  'row bound',
  ({ stencil, target }: { stencil: Stencil; target: View }) => {
    const entries = [
      ...stencil.couplings.map(({ conductance }) => conductance),
      ...stencil.skew.map(({ entry }) => entry),
    ];
    return [
      store(
        target,
        add(diagonalOf(stencil), sum(entries.map((entry) => abs(coefficientAt(entry))))),
      ),
    ];
  },
);

export const richardson: SmootherPart<'richardson'> = {
  name: 'richardson',
  takesAnyWeight: true,
  create({ stencil, u, b, scratch }) {
    const { grid } = stencil;
    const [target] = scratch;
    let bound = 0;
    return {
      setUp: [
        everywhere(grid, rowBound({ stencil, target }), { precision: target.precision }),
        onHost(() => (bound = largestValue(grid, target))),
      ],
      sweep(order, weight) {
        const step = grid.scalar(0);
        return [
          onHost(() => grid.setScalar(step, weight / bound)),
          ...simultaneousSweep({ stencil, u, b, weight: step }, order, scratch, false),
        ];
      },
    };
  },
};
