import { product } from '@anisogrid/basics/internal';
import { isRecord } from '@anisogrid/problem-file/internal';
import type { Call } from './call.js';
import { Shaped } from './pipes.js';

/** Fields of one grid that follow each other, as an array with one more axis. */
export const stacked = (data: Float64Array, shape: readonly number[]): Shaped =>
  new Shaped([data.length / product(shape), ...shape], data);

/** A result with the grid's shape on its solutions, and its warnings handed to the call. */
export function presented(value: unknown, call: Call): unknown {
  if (Array.isArray(value)) return value.map((part) => presented(part, call));
  if (!isRecord(value)) return value;
  const { solutionImaginary, ...keys } = value;
  const { solution, warnings } = keys;
  if (Array.isArray(warnings)) for (const warning of warnings) call.warnings.add(warning);
  if (solution instanceof Float64Array && solution.length === product(call.shape)) {
    keys.solution = new Shaped(call.shape, solution, solutionImaginary as Float64Array | undefined);
  }
  if (keys.fluxDensity instanceof Float64Array)
    keys.fluxDensity = stacked(keys.fluxDensity, call.shape);
  if (keys.gradient instanceof Float64Array) {
    const isOne = keys.gradient.length === product(call.shape);
    keys.gradient = isOne
      ? new Shaped(call.shape, keys.gradient)
      : stacked(keys.gradient, call.shape);
  }
  return Object.fromEntries(
    Object.entries(keys).map(([key, part]) => [key, presented(part, call)]),
  );
}
