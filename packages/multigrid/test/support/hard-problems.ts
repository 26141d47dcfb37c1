// Seeded problems with contrasts up to 1e12, floating parts, guesses and updates.
import { throughFlow } from './media.js';
import { randomBoundary, randomShape } from './random-problems.js';
import { indexOf, type Random, sample, seeded, sizeOf } from './sparse.js';

/** Per cell a number from 0 to 1, in one of several patterns. */
function randomPattern(random: Random, shape: number[]): Float64Array {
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

function randomCoefficient(random: Random, shape: number[]) {
  const decades = random.pick([2, 4, 6, 8, 10, 10, 12, 12, 12 * random.next()]);
  const unit = random.pick([1, 1, 1e-13, 1e6, 10 ** (4 * random.normal())]);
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

/** Sources of several kinds. Those of a dipole balance, so its flow may never cross a weak link. */
function randomSources(random: Random, shape: number[], unit: number) {
  const size = sizeOf(shape);
  const dipoles = (count: number) => {
    const f = new Float64Array(size);
    for (let k = 0; k < count; k++) {
      const rate = unit * (k === 0 ? 1 : random.next());
      f[random.integer(0, size - 1)] += rate;
      f[random.integer(0, size - 1)] -= rate;
    }
    return f;
  };
  return random.pick([dipoles(1), dipoles(3), random.values(size).map((f) => unit * f), 0, unit]);
}

export interface HardProblem {
  readonly problem: any;
  readonly guess?: number | Float64Array;
  /** Applied after the first solve, whose solution is then the guess. */
  readonly update?: any;
  /** Set for a through-flow from 1 to 0. */
  readonly flowAxis?: number;
}

export function hardProblem(seed: number): HardProblem {
  const random = seeded(seed);
  // Only the larger grids begin with structured levels, which may be blind to a cluster.
  const shape =
    seed % 20 === 19
      ? random.pick([
          [random.integer(72, 110), random.integer(72, 110)],
          [random.integer(52, 80), random.integer(10, 12), random.integer(10, 12)],
        ])
      : randomShape(random, random.pick([20, 100, 500, 500, 2000, 2000, 6000]));
  const size = sizeOf(shape);
  const { unit, coefficient } = randomCoefficient(random, shape);
  const kind = random.pick(['flow', 'flow', 'raised flow', 'sealed', 'sealed', 'any', 'any']);
  const centering = kind.endsWith('flow') ? 'cell' : random.pick(['cell', 'cell', 'vertex']);
  const widths = (length: number) => random.values(length).map((value) => 2 ** value);
  const spacing = random.pick([
    1,
    1,
    shape.map(() => 10 ** (random.next() - 0.5)),
    shape.map((length) => (centering === 'cell' ? widths(length) : 1 / length)),
  ]);
  const axis = random.integer(0, shape.length - 1);

  let problem = throughFlow(shape, coefficient, spacing, axis);
  if (kind === 'raised flow') {
    const level = random.pick([300, -0.5, -1, 101325, -273.15]);
    problem.boundary[axis] = { low: { dirichlet: level + 1 }, high: { dirichlet: level } };
  } else if (kind !== 'flow') {
    const rhs = randomSources(random, shape, unit);
    problem = { shape, centering, spacing, coefficient, rhs, removeMean: true };
    problem.boundary = shape.map(() => random.pick(['neumann', 'neumann', 'periodic']));
  }
  if (kind === 'any') {
    const inUnits = (field: any) =>
      typeof field === 'number' ? unit * field : field.map((value: number) => unit * value);
    const converted = (side: any) =>
      side.robin
        ? { robin: { alpha: inUnits(side.robin.alpha), value: inUnits(side.robin.value) } }
        : side.neumann === undefined
          ? side
          : { neumann: inUnits(side.neumann) };
    problem.boundary = randomBoundary(random, shape, true).map((sides) =>
      sides.low ? { low: converted(sides.low), high: converted(sides.high) } : sides,
    );
    const strength = unit * 10 ** (-12 * random.next());
    const patches = randomPattern(random, shape).map((at) => strength * at);
    problem.reaction = random.pick([0, 0, 0, strength, patches]);
    if (random.next() < 0.3) {
      const where = Uint8Array.from({ length: size }, () =>
        Number(random.next() < 2 / size + 0.01),
      );
      problem.fixed = { where, value: random.pick([1, random.values(size)]) };
    }
  }

  const ramp = Float64Array.from({ length: size }, (_, p) => indexOf(p, shape)[0] / shape[0]);
  const guess = random.pick([undefined, undefined, undefined, 0.5, 300, random.values(size), ramp]);
  const nudged = (field: Float64Array | number) =>
    typeof field === 'number' ? field / 2 : field.map((k) => (random.next() < 0.02 ? k / 2 : k));
  const update = random.pick([
    ...new Array<undefined>(6).fill(undefined),
    { coefficient: randomCoefficient(random, shape).coefficient },
    {
      boundary: problem.boundary.map((sides: any) =>
        sides.low ? { low: sides.high, high: sides.low } : sides,
      ),
    },
    { coefficient: Array.isArray(coefficient) ? coefficient.map(nudged) : nudged(coefficient) },
  ]);
  return { problem, guess, update, flowAxis: kind === 'flow' ? axis : undefined };
}
