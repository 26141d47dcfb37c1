import { createHash } from 'node:crypto';

/** What the ranks must agree on in a call, as text by place: `problem.shape` → `[64,64]`. */
export type Outline = Record<string, string>;

const LONGEST_TEXT = 60;

/** The keys whose arrays cover a slab, and so differ from rank to rank. */
const slabKeys = new Set([
  ...'rhs rhsImaginary coefficient reaction where value dirichlet neumann alpha guess'.split(' '),
  'factor',
  'resistance',
  'conductance',
  'storage',
  'initial',
]);
const listsOfParts = ['boundary', 'factor', 'resistance', 'exchanges'];

function textOf(value: unknown): string {
  const text = JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === 'bigint') return String(part);
    return ArrayBuffer.isView(part) ? Array.from(part as Float64Array) : part;
  });
  if (text === undefined || text.length <= LONGEST_TEXT) return text ?? typeof value;
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 12);
  return `${text.slice(0, LONGEST_TEXT)}… (${digest})`;
}

/** Outlines a call's arguments. Of a field it keeps only the number, or that it is an array. */
export function outlineOf(parts: Record<string, unknown>): Outline {
  const outline: Outline = {};
  const visit = (value: unknown, place: string, key: string): void => {
    if (value === undefined) return;
    const isList = Array.isArray(value);
    // A list of up to three coefficients is one per axis.
    const isPerAxis =
      isList && (listsOfParts.includes(key) || (key === 'coefficient' && value.length <= 3));
    if (key === 'matrix') {
      // The solver refuses to split one, and it is too large to spell out.
      outline[place] = 'a matrix';
    } else if (isPerAxis) {
      value.forEach((part, axis) => visit(part, `${place}[${axis}]`, key));
    } else if (isList || ArrayBuffer.isView(value)) {
      outline[place] = slabKeys.has(key) ? 'an array' : textOf(value);
    } else if (
      typeof value === 'object' &&
      value !== null &&
      !['transfers', 'anisotropic'].includes(key)
    ) {
      for (const [name, part] of Object.entries(value)) visit(part, `${place}.${name}`, name);
    } else {
      outline[place] = textOf(value);
    }
  };
  for (const [name, part] of Object.entries(parts)) visit(part, name, name);
  return outline;
}

/** Words for the first place in which a rank's outline differs from that of rank 0, if any does. */
export function findDifference(outlines: readonly Outline[]): string | undefined {
  const [first] = outlines;
  for (const [rank, other] of outlines.entries()) {
    const place = Object.keys({ ...first, ...other }).find((key) => first[key] !== other[key]);
    if (place === undefined) continue;
    return `${place} is ${first[place] ?? 'absent'} on rank 0, but ${other[place] ?? 'absent'} on rank ${rank}`;
  }
  return undefined;
}
