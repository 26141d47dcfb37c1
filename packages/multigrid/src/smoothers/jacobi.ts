import { simultaneousSweep } from '@anisogrid/grid/internal';
import { relaxationOf, type SmootherPart } from './smoother.js';

export const jacobi: SmootherPart<'jacobi'> = {
  name: 'jacobi',
  usualWeight: (axes) => (2 * axes) / (2 * axes + 1) || 1,
  create: (system) => ({
    sweep: (order, weight) =>
      simultaneousSweep(relaxationOf(system, weight), order, system.scratch, true),
  }),
};
