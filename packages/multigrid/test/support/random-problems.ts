import { indexOf, type Random, sizeOf } from './sparse.js';

export function randomShape(random: Random, points: number): number[] {
  const axes = random.integer(1, 3);
  const side = Math.floor(points ** (1 / axes));
  const shape = Array.from({ length: axes }, () =>
    random.next() < 0.2 ? random.integer(1, 4) : random.integer(2, side),
  );
  // Thin grids get one long axis.
  if (sizeOf(shape) * 20 < points) shape[random.integer(0, axes - 1)] *= random.integer(1, 20);
  return shape;
}

export function randomBoundary(random: Random, shape: number[], withRobinFields = false): any[] {
  return shape.map((_, axis) => {
    const faceSize = sizeOf(shape.toSpliced(axis, 1));
    const value = () => random.pick([0, random.normal(), random.values(faceSize)]);
    const alpha = () =>
      withRobinFields && random.next() < 0.5
        ? random.values(faceSize).map(Math.abs)
        : 10 ** random.integer(-1, 3);
    const side = () =>
      random.pick([
        { dirichlet: value() },
        { neumann: value() },
        { robin: { alpha: alpha(), value: value() } },
      ]);
    return random.pick([
      'periodic',
      'neumann',
      'dirichlet',
      { low: side(), high: side() },
      { low: side(), high: side() },
    ]);
  });
}

/** Constant coefficients, with one axis up to a million times weaker than the others. */
export function randomConstantProblem(random: Random, points: number): any {
  const shape = randomShape(random, points);
  const weak = random.integer(0, shape.length - 1);
  return {
    shape,
    centering: random.pick(['vertex', 'cell']),
    spacing: random.pick([undefined, 1, shape.map(() => 0.1 + 3 * random.next())]),
    coefficient: shape.map((_, axis) =>
      axis === weak && random.next() < 0.7 ? 10 ** (-6 * random.next()) : 1,
    ),
    reaction: random.pick([0, 0, 0, 10 ** random.integer(-2, 4)]),
    boundary: randomBoundary(random, shape),
    rhs: random.pick([1, random.values(sizeOf(shape)), random.values(sizeOf(shape))]),
    removeMean: true,
  };
}

/** Any mix of fields, closed and fixed cells, cell widths and sides. */
export function randomFieldProblem(random: Random, points: number): any {
  const shape = randomShape(random, points);
  const size = sizeOf(shape);
  const closedShare = random.pick([0, 0, 0.1, 0.4]);
  const isOpen = random.values(size).map(() => Number(random.next() >= closedShare));
  // With these two corners open, every side touches an open cell.
  isOpen[0] = isOpen[size - 1] = 1;
  const spread = random.pick([0.5, 2]);
  const field = () => isOpen.map((open) => open * Math.exp(spread * random.normal()));
  const centering = random.pick(['vertex', 'cell']);
  const widths = (length: number) => random.values(length).map((value) => 3 ** value);
  return {
    shape,
    centering,
    spacing: shape.map((length) =>
      centering === 'cell' && random.next() < 0.5 ? widths(length) : 0.5 + random.next(),
    ),
    coefficient:
      random.next() < 0.5 ? field() : shape.map(() => (random.next() < 0.8 ? field() : isOpen)),
    reaction: random.pick([0, 0, 0.01, random.values(size).map((value) => Math.max(0, value))]),
    boundary: randomBoundary(random, shape, true),
    fixed: random.pick([
      undefined,
      {
        where: Uint8Array.from(isOpen, (open) => open * Number(random.next() < 0.02)),
        value: random.values(size),
      },
    ]),
    rhs: random.values(size),
    removeMean: true,
  };
}

/** Rough cells of uneven widths, with two held terminals and two floating ones, each of a few loose cells. */
export function randomCircuit(random: Random, contrast: number): any {
  const shape = random.pick([[14, 13], [6, 5, 7], [40], [9, 20]]);
  const size = sizeOf(shape);
  const field = () =>
    random.values(size).map((value) => (value > 0 ? 1 : 1 / contrast) * Math.exp(value));
  const where = new Float64Array(size);
  // Cells whose indices are all even share no face, but across the seam of an odd period.
  const spots = [...where.keys()].filter((cell) =>
    indexOf(cell, shape).every((i, axis) => i % 2 === 0 && i < shape[axis] - 1),
  );
  for (let count = 0; count < 10; count++)
    where[spots.splice(random.integer(0, spots.length - 1), 1)[0]] = 1 + (count % 4);
  const side = () =>
    random.pick<any>([
      'neumann',
      'neumann',
      { dirichlet: random.next() },
      { robin: { alpha: 0.3, value: 1 } },
      { neumann: 0.1 / contrast },
    ]);
  return {
    shape,
    centering: 'cell',
    spacing: shape.map((length) => random.values(length).map((value) => 1 + value / 2)),
    coefficient: random.next() < 0.5 ? field() : shape.map(field),
    boundary: shape.map(() => (random.next() < 0.2 ? 'periodic' : { low: side(), high: side() })),
    reaction: random.pick([0, 0, 0.01 / contrast]),
    rhs: random.pick([0, random.values(size).map((value) => value / contrast)]),
    sources: [{ at: shape.map(() => 1), rate: -2 / contrast }],
    terminals: { where, values: { 1: 5, 2: -1 }, totals: { 3: 0, 4: 3 / contrast } },
  };
}
