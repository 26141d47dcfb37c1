// The arrays of a call cut into slabs along axis 0, and those of its outcome joined again.
import { canStartRanks } from '@anisogrid/ranks/internal';
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { isNumericArray, isRecord } from '../problem/checks.js';

/** Every slab gets all of what these keys hold. */
const WHOLE = new Set(
  'shape spacing sources probes times values tensor stencil stencilImaginary method axes'.split(
    ' ',
  ),
);
const PER_AXIS = new Set(['coefficient', 'factor', 'resistance']);
/** The keys of an outcome that hold one field on the grid, or several that follow each other. */
const FIELDS = new Set([
  'solution',
  'solutionImaginary',
  'fluxDensity',
  'faceFlows',
  'slices',
  'kinds',
]);

const mapValues = (record: object, change: (value: unknown, key: string) => unknown): object =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));

// Below this, nothing is split unless that is asked for.
const LEAST_SHARED_BYTES = 2 ** 27;
const shared = new WeakSet<object>();

/** An array that is not to change during a solve. Slabs read a large one where it lies. */
export function arrayForSlabs(Kind: Float64ArrayConstructor, length: number): Float64Array {
  const bytes = length * Kind.BYTES_PER_ELEMENT;
  if (!canStartRanks || bytes < LEAST_SHARED_BYTES) return new Kind(length);
  const values = new Kind(new SharedArrayBuffer(bytes));
  shared.add(values);
  return values;
}

export const isSharedWithSlabs = (values: object): boolean => shared.has(values);

/** A copy of checked arguments for the slab [from, to). An array that occurs twice is cut once. */
export function cut<Value>(
  whole: Value,
  shape: readonly number[],
  [from, to]: readonly number[],
): Value {
  const copies = new Map<unknown, unknown>();
  const visit = (value: unknown, key: string, isCut: boolean): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (key === 'boundary') {
      // The sides of axis 0 stay whole.
      return shape.map((_, axis) =>
        visit(Array.isArray(value) ? value[axis] : value, '', axis > 0),
      );
    }
    if (Array.isArray(value)) {
      const isPerAxis = PER_AXIS.has(key) && value.length === shape.length;
      if (!isCut || isPerAxis || typeof value[0] !== 'number')
        return value.map((part) => visit(part, '', isCut));
    }
    if (isNumericArray(value)) {
      const plane = value.length / shape[0];
      const part = (first: number, end: number): unknown =>
        Array.isArray(value)
          ? Float64Array.from(value.slice(first, end))
          : Uint8Array.prototype[shared.has(value) ? 'subarray' : 'slice'].call(value, first, end);
      if (!isCut) return part(0, value.length);
      if (!copies.has(value)) copies.set(value, part(from * plane, to * plane));
      return copies.get(value);
    }
    if (key === 'method') checkPlain(value);
    return mapValues(value, (part, name) => visit(part, name, isCut && !WHOLE.has(name)));
  };
  return visit(whole, '', true) as Value;
}

/** A message between threads keeps no class. */
function checkPlain(value: unknown): void {
  if (isRecord(value) && Object.getPrototypeOf(value)?.constructor.name !== 'Object')
    throw new InputError(
      "A problem that is split into slabs takes a transfer as a scheme's name, or as a mask of numbers or text.",
    );
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(checkPlain);
}

type Values = Float64Array | Float32Array | Uint8Array;

function joinedField(parts: Values[], points: number | null, given?: Values): Values {
  const length = parts.reduce((all, part) => all + part.length, 0);
  const whole = given ?? new (parts[0].constructor as Float64ArrayConstructor)(length);
  const layers = points ? length / points : 1;
  for (let layer = 0, at = 0; layer < layers; layer++) {
    for (const part of parts) {
      const size = part.length / layers;
      whole.set(part.subarray(layer * size, (layer + 1) * size), at);
      at += size;
    }
  }
  return whole;
}

/** The slabs' outcomes as one. They agree but for their fields and warnings. `out` receives the solution. */
export function joined<Outcome>(
  outcomes: readonly unknown[],
  shape: readonly number[],
  out?: Values,
): Outcome {
  const visit = (parts: readonly unknown[], key: string): unknown => {
    const [first] = parts;
    const within = (name: string | number): unknown[] =>
      parts.map((part) => (part as Record<string | number, unknown>)[name]);
    if (FIELDS.has(key) && ArrayBuffer.isView(first))
      return joinedField(
        parts as Values[],
        key === 'faceFlows' || key === 'slices' ? null : product(shape),
        key === 'solution' ? out : undefined,
      );
    if (key === 'warnings') return [...new Set(parts.flat())];
    if (Array.isArray(first)) return first.map((_, index) => visit(within(index), key));
    return isRecord(first) ? mapValues(first, (_, name) => visit(within(name), name)) : first;
  };
  return visit(outcomes, '') as Outcome;
}
