// Splits that the caller knows of. Finding them one at a time would cost a search at full size each.
import { range, type ExactMatrix } from '../exact/matrix.js';
import { Echelon, primes, toResidues } from '../exact/modular.js';
import {
  basisVectors,
  nullSpace,
  quotient,
  restrict,
  withSmallCoefficients,
  type Subspace,
} from '../exact/subspace.js';
import type { Task } from '../task.js';

/** An invariant subspace, and the two diagonal blocks that it gives. */
export interface Split {
  space: Subspace;
  subspace: ExactMatrix[];
  quotient: ExactMatrix[];
}

/** Row vectors, such that the first few, however many, always have an invariant null space. */
export type Flag = bigint[][];

/** The same functionals in the basis of a subspace, up to a factor. */
export function flagOn(flag: Flag, space: Subspace): Flag {
  const basis = basisVectors(space);
  return flag.map((row) =>
    basis.map((vector) => vector.reduce((sum, to, i) => (to ? sum + to * row[i] : sum), 0n)),
  );
}

/** The split along a subspace, if that is proper and invariant. */
export function* splitAlong(family: ExactMatrix[], space: Subspace): Task<Split | undefined> {
  if (space.pivots.length === 0 || space.rest.length === 0) return undefined;
  const subspace = yield* restrict(family, space);
  return subspace && { space, subspace, quotient: family.map((to) => quotient(to, space)) };
}

/** A split along the flag, and what is left of the flag for each of the two blocks. */
export function* splitByFlag(
  family: ExactMatrix[],
  flag: Flag,
): Task<(Split & { flags: [Flag, Flag] }) | undefined> {
  const { size } = family[0];
  const span = new Echelon(size, primes().next().value);
  const independent = flag.filter((row) => span.add(toResidues(row, span.prime)));
  const count = independent.length < size ? independent.length : size >> 1;
  if (count === 0) return undefined;
  const used = independent.slice(0, count);
  const space = withSmallCoefficients(yield* nullSpace(used.flat(), size));
  const split = yield* splitAlong(family, space);
  const onQuotient = range(count).map((row) => space.rest.map((index) => used[row][index]));
  return split && { ...split, flags: [flagOn(independent.slice(count), space), onQuotient] };
}
