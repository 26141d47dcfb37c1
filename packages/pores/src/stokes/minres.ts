/** The vectors of a symmetric equation Kx = b, by their addresses, with a positive preconditioner M. */
export interface SaddleSpace {
  /** b, which is overwritten. */
  readonly residual: number;
  /** The vector that K is applied to, and that M writes. */
  readonly z: number;
  vector(): number;
  /** target = keep·target + scale·Kz. Returns z·target. */
  multiply(target: number, keep: number, scale: number): number;
  /** z = Mv. Returns z·v. */
  precondition(v: number): number;
  /** target = keep·target + a·u + b·v. */
  mix(target: number, keep: number, a: number, u: number, b?: number, v?: number): void;
  /** x += length·direction. */
  advance(length: number, direction: number): void;
}

/**
 * MINRES of Paige and Saunders. It yields r·Mr at the start and after each step, and ends if that has
 * become 0. Vectors stay unnormalised, which spares a pass over each.
 */
export function* minres(space: SaddleSpace): Generator<number, void> {
  const { z } = space;
  let [v, lastV] = [space.residual, space.vector()];
  let [w, lastW] = [space.vector(), space.vector()];
  let [norm, lastNorm] = [Math.sqrt(space.precondition(v)), 1];
  let [pivot, lastPivot] = [1, 1];
  let [cosine, lastCosine, sine, lastSine] = [1, 1, 0, 0];
  let residual = norm;
  yield residual ** 2;
  while (norm > 0) {
    const diagonal = space.multiply(lastV, -norm / lastNorm, 1 / norm) / norm;
    space.mix(lastV, 1, -diagonal / norm, v);
    const above = sine * diagonal + lastCosine * cosine * norm;
    space.mix(lastW, (-lastSine * norm) / lastPivot, 1 / norm, z, -above / pivot, w);
    [v, lastV, w, lastW] = [lastV, v, lastW, w];

    const rotated = cosine * diagonal - lastCosine * sine * norm;
    [lastNorm, norm] = [norm, Math.sqrt(Math.max(0, space.precondition(v)))];
    [lastPivot, pivot] = [pivot, Math.hypot(rotated, norm)];
    if (pivot === 0) return;
    [lastCosine, cosine, lastSine, sine] = [cosine, rotated / pivot, sine, norm / pivot];
    space.advance((cosine * residual) / pivot, w);
    residual *= -sine;
    yield residual ** 2;
  }
}
