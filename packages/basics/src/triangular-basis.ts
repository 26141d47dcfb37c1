/**
 * Hermite's basis of the lattice that d independent integer vectors generate: vector a starts with a
 * zeros and then a positive entry, which is above that entry of the vectors before it.
 */
export function triangularBasis(vectors: readonly (readonly number[])[]): number[][] {
  const basis = vectors.map((vector) => vector.map(BigInt));
  const reduce = (target: number, by: number): void => {
    const times = basis[target][by] / basis[by][by];
    basis[target] = basis[target].map((entry, axis) => entry - times * basis[by][axis]);
  };
  for (const axis of basis.keys()) {
    for (let other = axis + 1; other < basis.length; other++) {
      while (basis[other][axis] !== 0n) {
        [basis[axis], basis[other]] = [basis[other], basis[axis]];
        reduce(other, axis);
      }
    }
    if (basis[axis][axis] < 0n) basis[axis] = basis[axis].map((entry) => -entry);
    for (let earlier = 0; earlier < axis; earlier++) reduce(earlier, axis);
  }
  return basis.map((vector) => vector.map(Number));
}
