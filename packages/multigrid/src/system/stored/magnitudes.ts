import { InputError } from '@anisogrid/laurent';
import { combine, type Ranks, singleRank } from '@anisogrid/simd/internal';
import { type Description, hasFaces } from '../../problem/description.js';
import { checkedExtremesOf } from '../../problem/extremes.js';
import type { Field } from '../../types.js';
import type { Frame } from '../frame.js';
import { axesInMemory } from '../geometry.js';
import { linkConductance, NUMBERS } from '../link.js';

/** The sizes in a diffusion problem, over all ranks. */
export interface Magnitudes {
  /** Bounds on the conductances that are not zero. `largest` covers the leaks of a reaction and a storage too. */
  readonly least: number;
  readonly largest: number;
  /** Infinity if there is none. */
  readonly leastReaction: number;
  /** Whether a coefficient, or a factor on a face, is 0 anywhere. */
  readonly hasZeros: boolean;
  readonly hasSeals: boolean;
  /** For an image, the conductance of every link along each of its axes, in the order of memory. */
  readonly ofImage: readonly number[] | null;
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

/** Whether a medium has closed cells, and open ones that are all alike, and so are its links along each axis. */
export function isImage(description: Description, ranks: Ranks): boolean {
  const { axes, operator, isCellCentred, fixed, terminals } = description;
  const [{ coefficient }] = axes;
  const open = sizesOf(coefficient, ranks);
  return (
    operator.kind === 'field' &&
    (operator.tensor ?? fixed ?? terminals) === null &&
    isCellCentred &&
    !hasFaces(description) &&
    open.hasZero &&
    open.least === open.most &&
    axes.length > 1 &&
    axes.every(
      (axis) =>
        axis.coefficient === coefficient && typeof axis.spacing === 'number' && axis.length > 1,
    )
  );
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
  const factors = axes.map((axis) => sizesOf(axis?.factor ?? 1, grid.ranks));
  const contact = Math.max(
    0,
    ...(description.contacts?.pairs ?? []).map(({ resistance }) => resistance),
  );
  const resistances = axes.map((axis) => contact + sizesOf(axis?.resistance ?? 0, grid.ranks).most);
  const bounds = (which: 'least' | 'most', opposite: 'least' | 'most'): number[] =>
    axes.flatMap((along, axis) => {
      const k = along && coefficients.get(along.coefficient)?.[which];
      if (!k || k === Infinity) return [];
      const area = steps.reduce(
        (all, step, other) => (other === axis ? all : all * step[which]),
        1,
      );
      const half = steps[axis][opposite] / 2;
      // The links to the sides have no factor.
      const face =
        which === 'least'
          ? { factor: Math.min(1, factors[axis].least), resistance: resistances[axis] }
          : { factor: Math.max(1, factors[axis].most), resistance: 0 };
      return linkConductance(NUMBERS, area, half, k, half, k, face);
    });
  const { storage } = description;
  const reaction = sizesOf(description.reaction, grid.ranks);
  const stored = storage?.rate ? storage.rate * sizesOf(storage.capacity, grid.ranks).most : 0;
  const largest = Math.max(
    ...bounds('most', 'least'),
    steps.reduce((all, step) => all * step.most, reaction.most + stored),
  );
  const least = Math.min(...bounds('least', 'most'));
  if (largest > 1e300 || least < 1e-300) {
    throw new InputError(
      'The conductances, coefficient times area over spacing, are out of the range of float64. Change the units.',
    );
  }
  const leastReaction = steps.reduce((all, step) => all * step.least, reaction.least);
  const hasSeals = factors.some(({ hasZero }) => hasZero);
  const ofImage = isImage(description, grid.ranks) ? bounds('most', 'least') : null;
  return { least, largest, leastReaction, hasZeros, hasSeals, ofImage };
}
