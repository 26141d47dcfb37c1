import { combine, type Ranks, singleRank } from '@anisogrid/simd/internal';
import { InputError } from '@anisogrid/laurent';
import type { Description } from '../../problem/describe.js';
import { checkedExtremesOf } from '../../problem/extremes.js';
import type { Field } from '../../types.js';
import type { Frame } from '../frame.js';
import { axesInMemory } from '../sides/geometry.js';

/** The sizes in a diffusion problem, over all ranks. */
export interface Magnitudes {
  /** Bounds on the conductances that are not zero, and on the reaction's leaks. */
  readonly least: number;
  readonly largest: number;
  readonly hasZeros: boolean;
  readonly hasReaction: boolean;
}

interface Sizes {
  /** The least value that is not zero. */
  readonly least: number;
  readonly most: number;
  readonly hasZero: boolean;
}

function sizesOf(field: Field, ranks: Ranks): Sizes {
  const own = checkedExtremesOf(field);
  const [least, most, zeros] = combine(
    ranks,
    [-own.leastNonzero, Math.max(0, own.most), Number(own.least === 0)],
    Math.max,
  );
  return { least: -least, most, hasZero: zeros > 0 };
}

export function magnitudesOf(description: Description, { grid, order }: Frame): Magnitudes {
  const axes = axesInMemory(description, order);
  const coefficients = new Map<Field, Sizes>();
  for (const { coefficient } of description.axes) {
    if (!coefficients.has(coefficient))
      coefficients.set(coefficient, sizesOf(coefficient, grid.ranks));
  }
  const hasZeros = [...coefficients.values()].some(({ hasZero }) => hasZero);
  const steps = axes.map((axis) => sizesOf(axis?.spacing ?? 1, singleRank));
  const bounds = (which: 'least' | 'most', opposite: 'least' | 'most'): number[] =>
    axes.flatMap((along, axis) => {
      const k = along && coefficients.get(along.coefficient);
      const area = steps.reduce(
        (all, step, other) => (other === axis ? all : all * step[which]),
        1,
      );
      return k ? (k[which] * area) / steps[axis][opposite] : [];
    });
  const mostReaction = sizesOf(description.reaction, grid.ranks).most;
  const largest = Math.max(
    ...bounds('most', 'least'),
    steps.reduce((all, step) => all * step.most, mostReaction),
  );
  const least = Math.min(...bounds('least', 'most'));
  if (largest > 1e300 || least < 1e-300) {
    throw new InputError(
      'The conductances, coefficient times area over spacing, are out of the range of float64. Change the units.',
    );
  }
  return { least, largest, hasZeros, hasReaction: mostReaction > 0 };
}
