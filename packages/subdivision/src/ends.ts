import { product } from '@anisogrid/basics/internal';
import type { Ends } from './samples.js';

/** A control point's share in a point past the ends. */
interface Share {
  index: number;
  weight: number;
}

/** The weights that continue the polynomial through the points nearest to an end. */
function extrapolate(index: number, length: number, degree: number): Share[] {
  if (index >= 0 && index < length) return [{ index, weight: 1 }];
  const nodes = Array.from({ length: Math.min(degree + 1, length) }, (_, step) =>
    index < 0 ? step : length - 1 - step,
  );
  return nodes.map((node) => {
    const others = nodes.filter((other) => other !== node);
    const basis = (at: number): number => product(others.map((other) => at - other));
    return { index: node, weight: basis(index) / basis(node) };
  });
}

/** The mirror image through the end points. Mirroring at both adds twice their difference. */
function reflect(index: number, length: number): Share[] {
  const last = length - 1;
  if (last === 0) return [{ index: 0, weight: 1 }];
  const periods = Math.round(index / (2 * last));
  const near = index - 2 * last * periods;
  if (index >= 0 && index <= last) return [{ index, weight: 1 }];
  return [
    { index: Math.abs(near), weight: near < 0 ? -1 : 1 },
    { index: 0, weight: (near < 0 ? 2 : 0) - 2 * periods },
    { index: last, weight: 2 * periods },
  ];
}

/** The value at any index of an axis, from its `length` control points. */
export function continuation(
  ends: Ends,
  length: number,
  degree: number,
): (index: number) => Share[] {
  if (ends === 'open') return (index) => extrapolate(index, length, degree);
  if (ends === 'keep') return (index) => reflect(index, length);
  if (ends === 'closed')
    return (index) => [{ index: ((index % length) + length) % length, weight: 1 }];
  return (index) => (index >= 0 && index < length ? [{ index, weight: 1 }] : []);
}
