import { OPEN } from './colours.js';
import { cellEdges, checkGrid, InputError, magnitude, type Grid, type Place } from './grid.js';

/** How to trace a flow. */
export interface StreamlineOptions {
  /** Per axis, a step or a list of cell widths. Default 1. */
  spacing?: readonly (number | ArrayLike<number>)[];
  /** Per cell: lines end at cells whose kind is not 0. */
  kinds?: ArrayLike<number>;
  /** About how many lines fit across the longer side. Default 30. */
  density?: number;
}

/** A path of the flow, in its direction. */
export interface Streamline {
  /** Row and column, where cell (i, j) covers [i, i + 1] × [j, j + 1]. */
  points: [number, number][];
  /** 1 where the flow is strong, falling to 0 where it is a thousand times weaker. */
  strength: number;
}

/** Maps keep the proportions of their domain up to this, and lines are spaced as they are seen. */
export const greatestAspect = 4;
const decadesShown = 3;

/** One axis as it is seen, with the longer side of length 1. */
interface SeenAxis {
  length: number;
  /** From a length in space to one as it is seen, up to a factor that both axes share. */
  stretch: number;
  toCells(position: number): number;
}

function seenAxes(shape: readonly number[], spacing: StreamlineOptions['spacing']): SeenAxis[] {
  const allEdges = shape.map((length, axis) => cellEdges(length, spacing?.[axis]));
  const extents = allEdges.map((edges) => edges[edges.length - 1] - edges[0]);
  return allEdges.map((edges, axis) => {
    const share = extents[axis] / Math.max(...extents);
    const length = Math.max(share, 1 / greatestAspect);
    const isEven = typeof (spacing?.[axis] ?? 1) === 'number';
    const cellsPerLength = shape[axis] / length;
    const toCells = (position: number): number => {
      if (isEven) return position * cellsPerLength;
      const place = edges[0] + (position / length) * extents[axis];
      let [low, high] = [0, edges.length - 1];
      while (high - low > 1) {
        const middle = (low + high) >> 1;
        if (edges[middle] <= place) low = middle;
        else high = middle;
      }
      return low + (place - edges[low]) / (edges[high] - edges[low]);
    };
    return { length, stretch: length / share, toCells };
  });
}

/** `Math.hypot` is slow, and needed only where a square leaves the range of float64. */
function lengthOf(first: number, second: number): number {
  const length = Math.sqrt(first * first + second * second);
  return length > 1e-140 && length < Infinity ? length : Math.hypot(first, second);
}

/** The flow's direction at a place as it is seen, and its size there. */
type Flow = (place: Place) => { direction: Place; size: number } | null;

// A page traces these lines at every stroke of a brush, and destructuring would double the time.
function interpolatedFlow(
  [{ shape, data: along0 }, { data: along1 }]: readonly Grid[],
  [axis0, axis1]: readonly SeenAxis[],
  isOpen: (cell: number) => boolean,
): Flow {
  const [rows, columns] = shape;
  return (place) => {
    if (!(place[0] >= 0 && place[1] >= 0 && place[0] < axis0.length && place[1] < axis1.length))
      return null;
    const row = axis0.toCells(place[0]);
    const column = axis1.toCells(place[1]);
    if (!isOpen(Math.floor(row) * columns + Math.floor(column))) return null;
    const top = Math.floor(row - 0.5);
    const left = Math.floor(column - 0.5);
    let first = 0;
    let second = 0;
    let weights = 0;
    for (let i = Math.max(0, top); i < Math.min(rows, top + 2); i++) {
      for (let j = Math.max(0, left); j < Math.min(columns, left + 2); j++) {
        const cell = i * columns + j;
        if (!isOpen(cell)) continue;
        const weight = (1 - Math.abs(row - 0.5 - i)) * (1 - Math.abs(column - 0.5 - j));
        first += weight * along0[cell];
        second += weight * along1[cell];
        weights += weight;
      }
    }
    const size = lengthOf(first, second) / weights;
    first *= axis0.stretch;
    second *= axis1.stretch;
    const length = lengthOf(first, second);
    return length > 0 ? { direction: [first / length, second / length], size } : null;
  };
}

/** The points drawn so far, in square buckets, to tell how near a new one comes. */
class Crowd {
  private readonly buckets = new Map<number, Place[]>();

  constructor(private readonly side: number) {}

  add(place: Place): void {
    const key = 4096 * this.bucketOf(place[0]) + this.bucketOf(place[1]);
    const bucket = this.buckets.get(key);
    if (bucket) bucket.push(place);
    else this.buckets.set(key, [place]);
  }

  isWithin(distance: number, place: Place): boolean {
    const lastRow = this.bucketOf(place[0] + distance);
    const lastColumn = this.bucketOf(place[1] + distance);
    for (let row = this.bucketOf(place[0] - distance); row <= lastRow; row++) {
      for (let column = this.bucketOf(place[1] - distance); column <= lastColumn; column++) {
        const bucket = this.buckets.get(4096 * row + column);
        for (let at = 0; bucket && at < bucket.length; at++) {
          const down = bucket[at][0] - place[0];
          const across = bucket[at][1] - place[1];
          if (down * down + across * across < distance * distance) return true;
        }
      }
    }
    return false;
  }

  private bucketOf(position: number): number {
    return Math.floor(position / this.side);
  }
}

/** Midpoint steps from a seed, against the flow if `step` is negative, for as long as `mayEnter`. */
function follow(
  flow: Flow,
  seed: Place,
  step: number,
  mayEnter: (place: Place, size: number) => boolean,
): Place[] {
  const moved = (from: Place, direction: Place, length: number): Place => [
    from[0] + length * direction[0],
    from[1] + length * direction[1],
  ];
  const points: Place[] = [];
  for (let place = seed, here = flow(seed); here && points.length * Math.abs(step) < 6;) {
    const middle = flow(moved(place, here.direction, step / 2));
    if (!middle) break;
    place = moved(place, middle.direction, step);
    const there = flow(place);
    if (!there || !mayEnter(place, there.size)) break;
    // At a source or a sink the direction turns round.
    if (here.direction[0] * there.direction[0] + here.direction[1] * there.direction[1] < 0) break;
    const isBack = lengthOf(place[0] - seed[0], place[1] - seed[1]) < Math.abs(step);
    points.push(place);
    if (isBack && points.length > 4) break;
    here = there;
  }
  return points;
}

/**
 * Evenly spaced streamlines of a flow, given by its components along axes 0 and 1. Lines start where
 * the flow is strongest, and end where they crowd another. Stagnant regions get none.
 */
export function streamlines(
  components: readonly Grid[],
  { spacing, kinds, density = 30 }: StreamlineOptions = {},
): Streamline[] {
  if (components.length !== 2) throw new InputError('streamlines need a flow of 2 components');
  const { shape } = components[0];
  for (const component of components) {
    const fits = shape.length === 2 && String(component.shape) === String(shape);
    checkGrid(component, fits, 'two components of one shape, with 2 axes');
  }
  if (!(density >= 1 && density <= 200))
    throw new InputError(`the density of streamlines must be from 1 to 200, not ${density}`);
  const sizes = magnitude(components.map(({ data }) => data));
  const axes = seenAxes(shape, spacing);
  const flow = interpolatedFlow(
    components,
    axes,
    (cell) => Number.isFinite(sizes[cell]) && (kinds?.[cell] ?? OPEN) === OPEN,
  );

  const separation = 1 / density;
  const seeds: { place: Place; size: number }[] = [];
  for (let down = separation / 6; down < axes[0].length; down += separation / 3) {
    for (let across = separation / 6; across < axes[1].length; across += separation / 3) {
      const size = flow([down, across])?.size;
      if (size) seeds.push({ place: [down, across], size });
    }
  }
  seeds.sort((a, b) => b.size - a.size);
  // Not the very largest, which may be that beside a point source.
  const strong = seeds[Math.floor(seeds.length / 50)]?.size ?? 0;
  const weakest = strong / 10 ** decadesShown;
  const step = Math.min(separation / 8, Math.max(1 / 2000, 0.5 / Math.max(...shape)));

  const crowd = new Crowd(separation);
  const lines: Streamline[] = [];
  for (const seed of seeds) {
    if (seed.size < weakest) break;
    if (crowd.isWithin(0.8 * separation, seed.place)) continue;
    const mayEnter = (place: Place, size: number): boolean =>
      size >= weakest && !crowd.isWithin(0.3 * separation, place);
    const [behind, ahead] = [-step, step].map((way) => follow(flow, seed.place, way, mayEnter));
    const places = [...behind.reverse(), seed.place, ...ahead];
    if (places.length * step < separation) continue;
    for (const place of places) crowd.add(place);
    const decades = places.reduce(
      (sum, place) => sum + Math.log10((flow(place)?.size ?? weakest) / weakest),
      0,
    );
    lines.push({
      points: places.map((place) => [axes[0].toCells(place[0]), axes[1].toCells(place[1])]),
      strength: Math.min(1, decades / places.length / decadesShown),
    });
  }
  return lines;
}
