/** Cosine and sine, exact at the multiples of π so that real stencils stay real. */
export function turn(angle: number): [number, number] {
  const halfTurns = Math.round(angle / Math.PI);
  if (Math.abs(angle / Math.PI - halfTurns) < 1e-15 * Math.max(1, Math.abs(halfTurns)))
    return [halfTurns % 2 === 0 ? 1 : -1, 0];
  return [Math.cos(angle), Math.sin(angle)];
}

/** The same angle, above −π and up to π. */
export const wrapAngle = (angle: number): number =>
  angle - 2 * Math.PI * Math.ceil(angle / (2 * Math.PI) - 0.5 - 1e-14) + 0;
