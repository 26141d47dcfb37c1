import { turn } from '@anisogrid/basics/internal';
import { everywhere, measure, neighbourSum, type Vector } from '@anisogrid/grid/internal';
import {
  abs,
  add,
  combine,
  defineKernel,
  ifPositive,
  load,
  store,
  total,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import { InputError } from '@anisogrid/laurent';
import { addToField } from '../operator/sides/walls.js';
import { type FixedCells, hasSideValues, type System } from '../operator/system.js';
import { checkField } from '../problem/checks.js';
import type { Field } from '../types.js';

const BALANCE_TOLERANCE = 1e-10;

interface Masking {
  /** Adds what flows in from these cells. */
  readonly sources?: FixedCells | null;
  readonly held?: View;
}

const mask = defineKernel(
  'mask',
  ({ field, isFree, sources, held }: Masking & Record<'field' | 'isFree', View>) => {
    const added = sources ? neighbourSum(sources.uncut.couplings, sources.value) : zero;
    const free = ifPositive(load(isFree), add(load(field), added));
    return [store(field, held ? add(free, load(held)) : free), total(abs(free))];
  },
);

/**
 * Keeps a field at the unknowns, and sets it to `held`, or else 0, at closed and fixed cells. Returns
 * the sum of the magnitudes at the unknowns, or 0 if there are no such cells.
 */
export function maskHeldCells({ frame, held }: System, field: View, options: Masking = {}): number {
  if (!held) return 0;
  const kernel = mask({ field, isFree: held.isFree, ...options });
  return measure(everywhere(frame.grid, kernel, { precision: 'f64' }))[0];
}

/** Multiplies by e^(direction·i·frequency·j), between the caller's unknown and the stencil's. */
export function shiftFrequency(
  { frame, frequency }: System,
  vector: Vector,
  direction: 1 | -1,
): void {
  if (!frequency) return;
  const { grid } = frame;
  const [memory, real] = grid.open(vector[0]);
  const imaginary = vector.length > 1 ? grid.open(vector[1])[1] : null;
  const columns = Array.from({ length: grid.shape[2] }, (_, column) =>
    turn(direction * frequency[2] * column),
  );
  frame.grid.forEachRow((slice, row) => {
    const [rowCos, rowSin] = turn(direction * (frequency[0] * slice + frequency[1] * row));
    columns.forEach(([columnCos, columnSin], column) => {
      const [cos, sin] = [
        rowCos * columnCos - rowSin * columnSin,
        rowSin * columnCos + rowCos * columnSin,
      ];
      const point = grid.offset(slice, row, column);
      const [a, b] = [memory[real + point], imaginary === null ? 0 : memory[imaginary + point]];
      memory[real + point] = a * cos - b * sin;
      if (imaginary !== null) memory[imaginary + point] = a * sin + b * cos;
    });
  });
}

/** A floating part has a solution only if its sources sum to zero. Makes them, or refuses. */
function balance(
  system: System,
  b: View,
  removeMean: boolean,
  beforeSides: Float64Array | null,
): void {
  const { parts, frame, scale } = system;
  const [sums, together] = parts.sums(b, 'floating');
  // f and the flux through a side may have cancelled within a cell.
  const magnitudes = together.map((magnitude, k) => Math.max(magnitude, beforeSides?.[k] ?? 0));
  const isUnbalanced = (sum: number, part: number): boolean =>
    parts.floats[part] && Math.abs(sum) > BALANCE_TOLERANCE * magnitudes[part];
  const part = sums.findIndex(isUnbalanced);
  const own = part < 0 ? [0, 0] : [sums[part] / scale, magnitudes[part] / scale];
  const offender = frame.grid.ranks.gather(own).find(([sum]) => sum !== 0);
  if (offender && !removeMean) {
    const where =
      parts.count > 1 && part >= 0
        ? ` in the sealed part that holds the point ${parts.describe(part)}`
        : '';
    throw new InputError(
      `Nothing fixes the level of u${where}, so the sources must sum to zero, but their imbalance is ` +
        `${Number(offender[0].toPrecision(6))} (their magnitudes sum to ${Number(offender[1].toPrecision(6))}). ` +
        'Balance them, or set removeMean to subtract the mean.',
    );
  }
  const volumes = parts.integrals(null);
  const subtractMeans = (totals: Float64Array): void =>
    parts.add(
      b,
      totals.map((sum, k) => -sum / volumes[k]),
      true,
    );
  subtractMeans(sums);
  if (!offender && !beforeSides) return;

  // A large mean leaves its own rounding behind. Where that is all that is left, f was constant.
  subtractMeans(parts.sums(b, 'floating')[0]);
  const [, remaining] = parts.sums(b, 'floating');
  parts.clear(b, (k) => remaining[k] <= 2 * Number.EPSILON * magnitudes[k]);
}

/** Fills b from f and the boundary values. Returns a rough size for its entries, and whether f adds to them. */
export function loadRightHandSide(
  system: System,
  b: Vector,
  sources: readonly Field[],
  removeMean: boolean,
): { size: number; hasSources: boolean } {
  const { frame, walls, held, parts, rowFactors } = system;
  const { grid } = frame;
  let largest = 0;
  b.forEach((view, part) => {
    const name = part === 0 ? 'rhs' : 'rhsImaginary';
    const own = frame.load(view, sources[part] ?? 0, rowFactors);
    if (!Number.isFinite(own)) {
      checkField(name, sources[part], frame.region, 'finite');
      throw new InputError(`${name} is too large for this operator: the solution would overflow.`);
    }
    largest = Math.max(largest, own / Math.sqrt(grid.points));
  });
  const largestSource = largest;
  const beforeSides =
    parts.anyFloats && hasSideValues(system) ? parts.sums(b[0], 'floating')[1] : null;
  largest = Math.max(largest, addToField(grid, b[0], walls ?? [], 'sources'));
  if (held) {
    // What f holds in closed and fixed cells may be of any size.
    const sizes = b.map((view, part) =>
      maskHeldCells(system, view, { sources: part === 0 ? held.fixed : null }),
    );
    largest = Math.max(...sizes) / Math.sqrt(grid.points);
  }
  if (parts.anyFloats)
    b.forEach((view, part) => balance(system, view, removeMean, part === 0 ? beforeSides : null));
  shiftFrequency(system, b, -1);
  const [size, sourceSize] = combine(grid.ranks, [largest, largestSource], Math.max);
  return { size, hasSources: sourceSize > 0 };
}
