import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { flowsThroughFaces } from '../flows/flux.js';
import { checkDifferentiable, linkDerivatives, summed } from '../flows/gradient.js';
import { describeProblem } from '../problem/describe.js';
import type { Problem } from '../types.js';
import { lengthsOf } from './through-flow.js';

/**
 * The derivative of an axis's effective coefficient by each cell's k. The flux is the least energy, so u
 * is its own adjoint, and no solve is needed. Where the axes have fields of their own, one follows the other.
 */
export function effectiveGradient(
  problem: Problem,
  axis: number,
  solution: Float64Array,
): Float64Array {
  const description = describeProblem(problem);
  checkDifferentiable(description);
  const { axes } = description;
  const repeats = !axes[axis].sides;
  if (repeats && axes[axis].length === 1)
    throw new InputError(
      `A periodic gradient needs two cells or more along axis ${axis}. Leave that axis out.`,
    );
  const flows = flowsThroughFaces(description, solution, repeats ? axis : undefined);
  const byAxis = linkDerivatives(description, flows, flows);
  const isShared = axes.every(({ coefficient }) => coefficient === axes[0].coefficient);
  const fields = isShared ? [summed(byAxis)] : byAxis;
  const gradient = new Float64Array(fields.length * solution.length);
  fields.forEach((field, k) => gradient.set(field, k * solution.length));
  const lengths = lengthsOf(description);
  const perFlux = lengths[axis] ** 2 / product(lengths);
  return gradient.map((value) => perFlux * value);
}
