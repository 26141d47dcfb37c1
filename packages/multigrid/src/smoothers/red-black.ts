import { colouredSweep } from '@anisogrid/grid/internal';
import { relaxationOf, type SmootherPart } from './smoother.js';

export const redBlack: SmootherPart<'red-black'> = {
  name: 'red-black',
  create(system, weight) {
    const relaxation = relaxationOf(system, weight);
    return { sweep: (order) => colouredSweep(relaxation, order) };
  },
};
