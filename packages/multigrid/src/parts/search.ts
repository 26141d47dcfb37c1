import { AXES, forEachRunInRow, type StoredStencil } from '@anisogrid/grid/internal';
import { combine, type View } from '@anisogrid/simd/internal';
import type { Frame } from '../operator/frame.js';
import { faceRanges } from '../operator/sides/walls.js';
import { findRuns } from './find-runs.js';
import { Parts } from './parts.js';
import { matchAcrossRanks } from './shared-parts.js';

/** A pin goes where the part conducts best: elsewhere it could lift the whole part very high. */
export function placePins(parts: Parts, { grid, links }: StoredStencil): void {
  const strongest = new Float64Array(parts.count);
  const points = new Float64Array(parts.count);
  const fields = links.map(({ field }) => grid.open(field));
  parts.forEachFloatingRun((part, from, to) => {
    for (const [memory, origin] of fields) {
      for (let point = from; point < to; point++) {
        if (memory[origin + point] > strongest[part])
          [strongest[part], points[part]] = [memory[origin + point], point];
      }
    }
  });
  const best = parts.acrossRanks(strongest.slice(), Math.max);
  const { rank } = grid.ranks;
  const holder = parts.acrossRanks(
    best.map((value, part) => (value === strongest[part] ? rank : Infinity)),
    Math.min,
  );
  parts.pins = [...best].flatMap((leak, part) =>
    leak > 0 && holder[part] === rank ? [{ point: points[part], leak }] : [],
  );
}

/**
 * Searches a stored operator for its parts. `conducts` tells whether a point is open along an axis.
 * Leaks that are mostly below `leakNoise` and of both signs count as rounding.
 */
export function findParts(
  frame: Frame,
  rowFactors: readonly Float64Array[],
  stencil: StoredStencil,
  isFree: View | null,
  conducts: (axis: number, position: number) => boolean,
  leakNoise = 0,
): Parts {
  const { grid } = frame;
  const found = findRuns(stencil, isFree, 0);
  const parts = new Parts(frame, rowFactors, found, matchAcrossRanks(stencil, found, 0));
  const [leaks, leakMagnitudes] = parts.sums(stencil.leakField);
  const sizes = leakNoise > 0 ? parts.sizes() : null;
  parts.floats = Array.from(
    leakMagnitudes,
    (magnitude, part) =>
      magnitude === 0 ||
      (sizes !== null && magnitude < leakNoise * sizes[part] && leaks[part] < 0.9 * magnitude),
  );
  parts.leaks = leaks.map((leak, part) => (parts.floats[part] ? 0 : leak));

  const touched = new Float64Array(parts.count);
  for (const axis of AXES) {
    for (const end of frame.order[axis] === null ? [] : [0, 1]) {
      const [slices, rows, [first, last]] = faceRanges(grid, axis, end);
      const side = 1 << (2 * axis + end);
      for (let slice = slices[0]; slice < slices[1]; slice++) {
        for (let row = rows[0]; row < rows[1]; row++) {
          forEachRunInRow(grid, found, slice, row, (part, from, to) => {
            for (
              let column = Math.max(from, first);
              column < Math.min(to, last) && !(touched[part] & side);
              column++
            )
              if (conducts(axis, frame.position(slice, row, column))) touched[part] |= side;
          });
        }
      }
    }
  }
  parts.acrossRanks(touched, (a, b) => a | b);
  const spans = AXES.map((axis) => touched.some((ends) => ((ends >> (2 * axis)) & 3) === 3));
  const flags = combine(grid.ranks, [parts.floats.includes(true), ...spans].map(Number));
  [parts.anyFloats, ...parts.connected] = flags.map((count) => count > 0);
  if (parts.anyFloats) placePins(parts, stencil);
  return parts;
}
