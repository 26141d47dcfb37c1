// The settings of the page, as its address holds them. A value that cannot be read has the default.
import type { Smoother } from '@anisogrid/multigrid';
import { computed, type ReadonlySignal } from '@preact/signals';
import { changeQuery, endGesture, query } from '../../history/index.js';
import { clamp } from '../../ui/arrow-keys.js';
import { NET_SIDE, type Point, type PolygonEnds, type SchemeText } from '../model.js';
import { CATALOGUE } from './catalogue.js';

export const SMOOTHERS: readonly Smoother[] = [
  'gauss-seidel',
  'symmetric-gauss-seidel',
  'red-black',
  'jacobi',
  'line',
];
export const ENDS: readonly PolygonEnds[] = ['closed', 'open', 'keep'];
export const LEAST_EPSILON = 1e-4;
export const MOST_SWEEPS = 4;
export const POLYGON_BOX: Point = [10, 7];
export const POLYGON_SIZES = [3, 40] as const;

const PARAMETER_PREFIX = 'set.';
const FIRST_POLYGON = [1, 1, 4, 2.5, 8.5, 1, 9, 5.5, 6, 4, 4.5, 6.2, 1.5, 5];
const FIRST_HEIGHTS = [
  0, 0, 0, 0, 0, 0, 0.9, 0.2, 0, 0, 0, 0.2, 0, 0.6, 0, 0, 0, 0.1, 0.4, 0, 0, 0, 0, 0, 0,
];

/** Keeps one object for as long as the content is the same, so that jobs do not run again. */
function stable<Value>(compute: () => Value): ReadonlySignal<Value> {
  const text = computed(() => JSON.stringify(compute()));
  return computed(() => JSON.parse(text.value));
}

const oneOf = <Value extends string>(
  key: string,
  values: readonly Value[],
): ReadonlySignal<Value> =>
  computed(() => values.find((value) => value === query.value[key]) ?? values[0]);

function numbersAt(key: string, fallback: number[], fits: (count: number) => boolean): number[] {
  const numbers = query.value[key]?.split(',').map(Number);
  return numbers?.every(Number.isFinite) && fits(numbers.length) ? numbers : fallback;
}

export const text = stable((): SchemeText => {
  const { scheme = CATALOGUE[0].scheme, dilation = '', firstIndex = '' } = query.value;
  const values = Object.entries(query.value)
    .filter(([key]) => key.startsWith(PARAMETER_PREFIX))
    .map(([key, value]) => [key.slice(PARAMETER_PREFIX.length), value]);
  return { scheme, dilation, firstIndex, values: Object.fromEntries(values) };
});

export const ends = oneOf('ends', ENDS);
export const smoother = oneOf('smoother', SMOOTHERS);
export const grid = oneOf('grid', ['paper', 'same']);
export const sweeps = computed(() =>
  clamp(Math.round(Number(query.value.sweeps)) || 1, 1, MOST_SWEEPS),
);
export const epsilon = computed(() => clamp(Number(query.value.epsilon) || 0.01, LEAST_EPSILON, 1));

export const polygon = stable((): Point[] => {
  const fits = (count: number): boolean =>
    count % 2 === 0 && count >= 2 * POLYGON_SIZES[0] && count <= 2 * POLYGON_SIZES[1];
  const numbers = numbersAt('polygon', FIRST_POLYGON, fits).map((value, at) =>
    clamp(value, 0, POLYGON_BOX[at % 2]),
  );
  return Array.from({ length: numbers.length / 2 }, (_, at) => [
    numbers[2 * at],
    numbers[2 * at + 1],
  ]);
});

export const heights = stable(() =>
  numbersAt('heights', FIRST_HEIGHTS, (count) => count === NET_SIDE ** 2).map((value) =>
    clamp(value, 0, 1),
  ),
);

export const setNumbers = (
  key: 'polygon' | 'heights',
  numbers: readonly number[],
  gesture?: string,
): void =>
  changeQuery({ [key]: numbers.map((value) => Number(value.toFixed(2))).join(',') }, gesture);

export const setParameter = (name: string, value: string, gesture?: string): void =>
  changeQuery({ [PARAMETER_PREFIX + name]: value }, gesture);

const withoutValues = (): Record<string, undefined> =>
  Object.fromEntries(
    Object.keys(text.value.values).map((name) => [PARAMETER_PREFIX + name, undefined]),
  );

/** States the same scheme in a text that holds its dilation and first index. */
export const rewriteScheme = (scheme: string): void =>
  changeQuery({ scheme, dilation: undefined, firstIndex: undefined });

/** Replaces the scheme, with all that was set for the last one. */
export const setScheme = (scheme: string): void =>
  changeQuery({ scheme, dilation: undefined, firstIndex: undefined, ...withoutValues() });

const valuesIn = (scheme: string): string | undefined => /"parameters"[^}]*/.exec(scheme)?.[0];

/** Letters typed in a row make one step. Values that are typed take over from the sliders. */
export function typeScheme(scheme: string): void {
  const before = text.value.scheme;
  if (Math.abs(scheme.length - before.length) !== 1) endGesture();
  const statesValues = valuesIn(scheme) && valuesIn(scheme) !== valuesIn(before);
  changeQuery({ scheme, ...(statesValues && withoutValues()) }, 'typing');
}
