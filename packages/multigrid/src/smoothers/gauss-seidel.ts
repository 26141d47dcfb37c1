import { lexicographicSweep } from '@anisogrid/grid/internal';
import { relaxationOf, type SmootherPart } from './smoother.js';

export const gaussSeidel: SmootherPart<'gauss-seidel'> = {
  name: 'gauss-seidel',
  isSequential: true,
  unsymmetric: '"gauss-seidel" runs forward both times; use "symmetric-gauss-seidel"',
  create: (system) => ({
    sweep: (order, weight) => lexicographicSweep(relaxationOf(system, weight), order),
  }),
};

export const symmetricGaussSeidel: SmootherPart<'symmetric-gauss-seidel'> = {
  name: 'symmetric-gauss-seidel',
  isSequential: true,
  create: (system) => ({
    sweep({ fromZero }, weight) {
      const relaxation = relaxationOf(system, weight);
      return [
        ...lexicographicSweep(relaxation, { backward: false, fromZero }),
        ...lexicographicSweep(relaxation, { backward: true, fromZero: false }),
      ];
    },
  }),
};
