// Seeded media with contrasts up to 1e12.
import { indexOf, type Random, sample, sizeOf } from './sparse.js';

/** Per cell a number from 0 to 1, in one of several patterns. */
export function randomPattern(random: Random, shape: number[]): Float64Array {
  const share = 0.2 + 0.6 * random.next();
  const blocks = (width: number, value: () => number) => {
    const values = new Map<string, number>();
    const shift = random.integer(0, width - 1);
    return sample(shape, (index) => {
      const key = `${index.map((at) => Math.floor((at + shift) / width))}`;
      return values.get(key) ?? values.set(key, value()).get(key)!;
    });
  };
  const twoPhases = () => Number(random.next() < share);
  const balls = (count: number, inside: number) => {
    const radius = 1 + (random.next() * Math.max(...shape)) / 6;
    const centres = Array.from({ length: count }, () => shape.map((n) => n * random.next()));
    const isInside = (index: number[]) =>
      centres.some((centre) => Math.hypot(...index.map((at, k) => at - centre[k])) < radius);
    return sample(shape, (index) => (isInside(index) ? inside : 1 - inside));
  };
  const patterns = [
    () => blocks(1, twoPhases),
    () => blocks(1, twoPhases),
    () => blocks(1, random.next),
    () => blocks(1, () => random.pick([0, 0.5, 1])),
    () => blocks(random.integer(2, 6), twoPhases),
    () => blocks(random.integer(2, 6), random.next),
    () => balls(random.integer(1, 12), 1),
    () => balls(random.integer(1, 12), 0),
    () => {
      const axis = random.integer(0, shape.length - 1);
      const layers = Array.from({ length: shape[axis] }, twoPhases);
      return sample(shape, (index) => layers[index[axis]]);
    },
    () => {
      const walls = shape.map((length) => Array.from({ length }, () => random.next() < 0.12));
      return sample(shape, (index) => Number(!index.some((at, axis) => walls[axis][at])));
    },
    () => {
      const width = random.integer(1, 5);
      return sample(shape, (index) => index.reduce((n, at) => n + Math.floor(at / width), 0) % 2);
    },
  ];
  return random.pick(patterns)();
}

/** A medium, and the size of its usual k. */
export interface Medium {
  unit: number;
  coefficient: number[] | Float64Array | Float64Array[];
}

const randomUnit = (random: Random) => random.pick([1, 1, 1e-13, 1e6, 10 ** (4 * random.normal())]);
const randomDecades = (random: Random) =>
  random.pick([2, 4, 6, 8, 10, 10, 12, 12, 12 * random.next()]);

/** Rough all over. */
export function roughMedium(random: Random, shape: number[], unit = randomUnit(random)): Medium {
  const decades = randomDecades(random);
  const closedShare = random.pick([0, 0, 0, 0.05, 0.2, 0.4]);
  const isOpen = random.values(sizeOf(shape)).map(() => Number(random.next() >= closedShare));
  const field = () =>
    randomPattern(random, shape).map((at, p) => isOpen[p] * unit * 10 ** (decades * (at - 1)));
  const kind = random.next();
  // Constants take another path through the solver, and their contrast lies between the axes.
  if (kind < 0.08)
    return {
      unit,
      coefficient: shape.map(() => unit * 10 ** (-decades * random.pick([0, 0.5, 1]))),
    };
  return { unit, coefficient: kind < 0.85 ? field() : shape.map(field) };
}

/** Plain but for a few boxes, strips and pockets, which a sample of its cells would miss. */
export function plainMedium(random: Random, shape: number[], unit = randomUnit(random)): Medium {
  if (random.next() < 0.12) return { unit, coefficient: shape.map(() => unit) };
  const spread = random.pick([0, 0, 0, 0.3, 1]);
  const k = new Float64Array(sizeOf(shape)).map(
    () => unit * Math.exp(spread && spread * random.normal()),
  );
  function fill(corner: number[], lengths: number[], factorAt: (depth: number) => number) {
    for (let cell = 0; cell < sizeOf(lengths); cell++) {
      let [position, depth] = [0, Infinity];
      indexOf(cell, lengths).forEach((i, axis) => {
        position = position * shape[axis] + corner[axis] + i;
        if (lengths[axis] < shape[axis]) depth = Math.min(depth, i, lengths[axis] - 1 - i);
      });
      k[position] = unit * factorAt(depth);
    }
  }
  const contrast = 10 ** randomDecades(random);
  const feature = random.pick([0, 0, 1 / contrast, contrast]);
  for (let count = random.integer(1, 5); count > 0; count--) {
    const kind = random.pick(['box', 'pocket', 'pocket', 'strip', 'wall', 'cell']);
    const along = random.integer(0, shape.length - 1);
    const lengths = shape.map((length, axis) => {
      if (kind === 'cell') return 1;
      if (kind === 'strip') return axis === along ? Math.min(length, 400) : 1;
      if (kind === 'wall') return axis === along ? 1 : Math.min(length, 400);
      return Math.min(length, random.integer(3, 16));
    });
    const corner = shape.map((length, axis) => random.integer(0, length - lengths[axis]));
    const inside = random.pick([1, 1, Math.max(1, feature)]);
    const shell = feature > 1 ? random.pick([0, 1]) : feature;
    fill(corner, lengths, (depth) => (kind !== 'pocket' ? feature : depth > 0 ? inside : shell));
  }
  return { unit, coefficient: k };
}

/** 5,000 to 100,000 points, thin enough for an elimination. */
export function largeShape(random: Random): number[] {
  const points = 5000 * 20 ** (random.next() ** 2);
  const across = random.pick([
    [],
    [random.integer(2, 40)],
    [random.integer(41, 100)],
    [random.integer(41, 100)],
    [Math.round(Math.sqrt(Math.min(points, 40000)))],
    [random.integer(3, 8), random.integer(3, 8)],
    points < 15000 ? [random.integer(9, 14), random.integer(9, 14)] : [random.integer(20, 60)],
  ]);
  const length = Math.max(Math.floor(points / sizeOf(across)), Math.ceil(5000 / sizeOf(across)));
  return across.toSpliced(random.integer(0, across.length), 0, length);
}
