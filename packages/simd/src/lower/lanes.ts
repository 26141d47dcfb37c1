// Moves vectors to and from any places, by the fewest instructions that it knows.
import { bytesOf, PALETTE, type Precision, type Storage } from '../ir/expression.js';
import { append, assign, declare, type Node, node, NONE, tee } from '../ir/node.js';
import { Int } from '../ir/scalars.js';
import type { Place } from './addressing.js';
import { type Pointers, VECTORS } from './pointers.js';

/** Picks lanes from two vectors, numbered through both. */
export const shuffle = (first: Node, second: Node, lanes: readonly number[]): Node =>
  node('f32x4', 'shuffle', [first, second], lanes);

/** The first two lanes in float64. */
export const promote = (vector: Node): Node => node('f32x4', 'promote', [vector]);
export const demote = (vector: Node): Node => node('f64x2', 'demote', [vector]);

const follows = (next: Place, first: Place, bytes: number): boolean =>
  next.pointer === first.pointer && next.offset === first.offset + bytes;

function isContiguous(places: readonly Place[], bytes: number): boolean {
  for (let lane = 1; lane < places.length; lane++)
    if (!follows(places[lane], places[0], lane * bytes)) return false;
  return true;
}

/** The values of one code or two. */
function lookUp(pointers: Pointers, places: readonly Place[]): Node {
  const [first, second] = places.map(
    (place) => new Int(pointers.access('code', 'load', place)).times(8).node,
  );
  const both = node('f64x2', 'loadSplat', [first], [PALETTE.address]);
  return second ? node('f64x2', 'loadLane', [second, both], [PALETTE.address, 0, 1]) : both;
}

function gather(pointers: Pointers, places: readonly Place[], stored: Precision | 'code'): Node {
  if (stored === 'code') return lookUp(pointers, places);
  const bytes = bytesOf(stored);
  const width = 16 / bytes;
  if (places.length === 1) return pointers.access(stored, 'loadSplat', places[0]);
  if (isContiguous(places, bytes))
    return pointers.access(stored, places.length === width ? 'load' : 'loadHalf', places[0]);

  const windows: Place[] = [];
  const picks = places.map((place) => {
    const holds = (start: Place): boolean =>
      start.pointer === place.pointer && place.offset - start.offset < 16;
    if (!windows.some(holds)) windows.push(place);
    const window = windows.findIndex(holds);
    return window * width + (place.offset - windows[window].offset) / bytes;
  });
  if (windows.length <= 2) {
    const first = pointers.access(stored, 'load', windows[0]);
    const last = pointers.access(stored, 'load', windows[windows.length - 1]);
    return shuffle(first, last, picks.length < width ? picks.concat(picks) : picks);
  }
  let vector = pointers.access(stored, 'loadSplat', places[0]);
  for (let lane = 1; lane < places.length; lane++)
    vector = pointers.access(stored, 'loadLane', places[lane], vector, lane);
  return vector;
}

/** All bits of the lanes in which a vector is above 0. */
export const isPositive = (vector: Node, precision: Precision): Node =>
  node(VECTORS[precision], 'above', [vector, node(VECTORS[precision], 'constant', NONE, [0])]);

const ZERO_BYTE = 0x80;

/** Bytes as flags that fill their lanes, or else as float32. */
export function loadBytes(
  pointers: Pointers,
  places: readonly Place[],
  wanted: Precision,
  counts: boolean,
): Node {
  if (!isContiguous(places, 1)) throw new Error('Bytes can be read only in the order of memory.');
  const picks = Array.from({ length: 16 }, (_, k) =>
    counts && k % 4 > 0 ? ZERO_BYTE : Math.min(places.length - 1, Math.floor(k / bytesOf(wanted))),
  );
  const bytes = pointers.access('flag', 'loadQuarter', places[0]);
  const spread = node('i8x16', 'swizzle', [bytes, node('i8x16', 'constant', NONE, picks)]);
  return counts ? node('f32x4', 'toReal', [spread]) : spread;
}

/** The values at `places` as a vector of `wanted` precision. One place fills all lanes. */
export function loadLanes(
  pointers: Pointers,
  places: readonly Place[],
  stored: Precision | 'code',
  wanted: Precision,
): Node {
  if ((stored === 'f32') === (wanted === 'f32')) return gather(pointers, places, stored);
  if (stored === 'f32') return promote(gather(pointers, places, stored));
  const low = demote(gather(pointers, places.slice(0, 2), stored));
  if (places.length > 1)
    return shuffle(low, demote(gather(pointers, places.slice(-2), stored)), [0, 1, 4, 5]);
  const half = declare('f32x4');
  return shuffle(tee(half, low), half, [0, 1, 4, 5]);
}

export function storeLane(
  pointers: Pointers,
  places: readonly Place[],
  stored: Storage,
  value: Node,
  lane: number,
): void {
  const within = stored === 'flag' ? (lane * 16) / places.length : lane;
  append(pointers.access(stored, 'storeLane', places[lane], value, within));
}

/** Stores the first lanes of a variable, which is in the stored precision already. */
export function storeLanes(
  pointers: Pointers,
  places: readonly Place[],
  stored: Storage,
  value: Node,
): void {
  const bytes = bytesOf(stored);
  if (places.length * bytes === 16 && isContiguous(places, bytes)) {
    append(pointers.access(stored, 'store', places[0], value));
  } else if (places.length === 2 && bytes === 4 && isContiguous(places, bytes)) {
    append(pointers.access('f64', 'storeLane', places[0], value, 0));
  } else if (
    places.length === 4 &&
    bytes === 4 &&
    [0, 1].every((k) => follows(places[k + 2], places[k], 4))
  ) {
    const paired = assign(declare('f32x4'), shuffle(value, value, [0, 2, 1, 3]));
    for (const k of [0, 1]) append(pointers.access('f64', 'storeLane', places[k], paired, k));
  } else {
    places.forEach((_, lane) => storeLane(pointers, places, stored, value, lane));
  }
}
