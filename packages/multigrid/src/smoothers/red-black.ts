import { colouredSweep, invertDiagonal, isStored } from '@anisogrid/grid/internal';
import { relaxationOf, type SmootherPart } from './smoother.js';

export const redBlack: SmootherPart<'red-black'> = {
  name: 'red-black',
  create(system) {
    const { stencil, u } = system;
    // With profiles the diagonal is a constant of the loop. With fields it is a third of a sweep's work.
    const { inverseDiagonal, setUp } = isStored(stencil)
      ? invertDiagonal(stencil, u[0].precision)
      : {};
    return {
      setUp,
      sweep: (order, weight) =>
        colouredSweep({ ...relaxationOf(system, weight), inverseDiagonal }, order),
    };
  },
};
