/** A real part and, for a complex problem, an imaginary one. */
export type Parts = readonly Float64Array[];

export function dot(first: Parts, second: Parts): number {
  let total = 0;
  first.forEach((left, k) => {
    const right = second[k];
    let sum = 0;
    for (let at = 0; at < left.length; at++) sum += left[at] * right[at];
    total += sum;
  });
  return total;
}

export function largestOf(vector: Parts): number {
  let most = 0;
  for (const part of vector)
    for (let at = 0; at < part.length; at++) most = Math.max(most, Math.abs(part[at]));
  return most;
}

/** target = keep·target + weight·source. */
export function mix(target: Parts, keep: number, weight: number, source: Parts): void {
  target.forEach((part, k) => {
    const other = source[k];
    for (let at = 0; at < part.length; at++) part[at] = keep * part[at] + weight * other[at];
  });
}
