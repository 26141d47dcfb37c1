// Each of a mask's parameters is a setting of its own, "parameters.NAME", so that it can be swept,
// tabulated and drawn like any other, and cannot clash with a setting of the same name.
import { toRational, type RationalLike } from '@anisogrid/laurent';
import type { ParameterSweep } from './schema.js';

const PREFIX = 'parameters.';

/** The name of the parameter that a setting stands for, if it does. */
export const parameterOf = (key: string): string | undefined =>
  key.startsWith(PREFIX) ? key.slice(PREFIX.length) : undefined;

/** The settings, with each entry of `parameters` as a setting in its place. */
export function spreadParameters<Given>(
  settings: Record<string, unknown>,
  read: (given: Given, place: string) => unknown = (given) => given,
): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(settings).flatMap(([key, setting]) =>
      key === 'parameters'
        ? Object.entries((setting ?? {}) as Record<string, Given>).map(([name, given]) => [
            PREFIX + name,
            read(given, PREFIX + name),
          ])
        : [[key, setting]],
    ),
  );
}

/** The values of the parameters among some settings. */
export function gatherParameters(settings: Record<string, unknown>): Record<string, RationalLike> {
  return Object.fromEntries(
    Object.entries(settings)
      .filter(([key]) => parameterOf(key) !== undefined)
      .map(([key, value]) => [parameterOf(key), value as RationalLike]),
  );
}

/** A parameter's values as exact fractions, rising and each once. */
export function sweptValues(sweep: ParameterSweep, place: string): string[] {
  const values = [sweep].flat().flatMap((entry) => {
    if (typeof entry !== 'object') return toRational(entry, `sweep.${place}`);
    const [from, to] = [entry.from, entry.to].map((end) => toRational(end, `sweep.${place}`));
    const step = to.sub(from).div(entry.steps);
    return Array.from({ length: entry.steps + 1 }, (_, index) => from.add(step.mul(index)));
  });
  values.sort((first, second) => first.compare(second));
  return [...new Set(values.map((value) => value.toFraction()))];
}
