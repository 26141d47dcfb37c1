// Seeded problems: a hard medium, a way to drive it, and a way to ask for the answer.
import { largeShape, type Medium, plainMedium, randomPattern, roughMedium } from './hard-media.js';
import { throughFlow } from './media.js';
import { at, networkOf } from './network.js';
import { randomBoundary, randomShape } from './random-problems.js';
import { indexOf, positionOf, type Random, sample, seeded, sizeOf } from './sparse.js';

const LEVELS = [300, -0.5, -1, 101325, -273.15];
const SMOOTHERS = ['gauss-seidel', 'symmetric-gauss-seidel', 'red-black', 'jacobi', 'line'];

/** A problem in the making. */
class Draft {
  readonly size: number;
  readonly unit: number;
  readonly axis: number;
  readonly problem: any;
  /** A side or a source that meets only closed cells is refused, so these cells are opened. */
  readonly opened = new Set<number>();
  /** The cells that are held or fed, and those beside a terminal. */
  private readonly taken = new Set<number>();

  constructor(
    readonly random: Random,
    readonly shape: number[],
    { unit, coefficient }: Medium,
    centering: string,
  ) {
    const widths = (length: number) => random.values(length).map((value) => 2 ** value);
    const spacing = random.pick([
      1,
      1,
      1 / Math.max(...shape),
      shape.map(() => 10 ** (random.next() - 0.5)),
      shape.map((length) => (centering === 'cell' ? widths(length) : 1 / length)),
    ]);
    [this.size, this.unit] = [sizeOf(shape), unit];
    this.axis = random.integer(0, shape.length - 1);
    this.problem = { ...throughFlow(shape, coefficient, spacing, this.axis), centering };
  }

  /** Up to `count` open cells that nothing else has taken. */
  take(count: number): number[] {
    const cells = Array.from({ length: count }, () => this.random.integer(0, this.size - 1));
    return cells.filter((p) => !this.taken.has(p) && this.taken.add(p) && this.opened.add(p));
  }

  /** A short bar off the sides, with an open cell beside it. It is empty if it finds no room. */
  takeBar(): number[] {
    const { random, shape, problem } = this;
    const along = shape.indexOf(Math.max(...shape));
    const length = random.integer(1, 4);
    const room = shape.map((n, axis) => {
      const margin =
        axis === along ||
        typeof problem.boundary[axis] !== 'string' ||
        problem.boundary[axis] === 'dirichlet'
          ? 1
          : 0;
      return [margin, n - margin - (axis === along ? length : 1)];
    });
    if (room.some(([least, most]) => most < least)) return [];
    const start = room.map(([least, most]) => random.integer(least, most));
    const bar = Array.from({ length }, (_, i) => start.with(along, start[along] + i));
    const near = bar.flatMap((index) =>
      shape.flatMap((n, axis) =>
        [n - 1, 0, 1].map((step) => positionOf(index.with(axis, (index[axis] + step) % n), shape)),
      ),
    );
    if (near.some((p) => this.taken.has(p))) return [];
    for (const p of near) this.taken.add(p);
    this.opened.add(positionOf(start.with(along, start[along] - 1), shape));
    return bar.map((index) => positionOf(index, shape));
  }

  /** Opens the cells that must be open. */
  repaired(coefficient: Medium['coefficient']) {
    for (const field of [coefficient].flat())
      if (typeof field !== 'number') for (const p of this.opened) field[p] ||= this.unit;
    return coefficient;
  }

  /** A rate at which a cell's volume matters as much as its links, or up to 1e14 times less. */
  weakRate() {
    const step = at(this.problem.spacing[0] ?? this.problem.spacing, 0);
    return (this.unit / step ** 2) * 10 ** (-14 * this.random.next());
  }
}

function raise({ random, problem, axis }: Draft) {
  const level = random.pick(LEVELS);
  problem.boundary[axis] = { low: { dirichlet: level + 1 }, high: { dirichlet: level } };
  return level;
}

function seal({ random, problem, shape }: Draft) {
  problem.boundary = shape.map(() => random.pick(['neumann', 'neumann', 'periodic']));
  problem.removeMean = true;
}

/** The sources of a dipole balance, so its flow may never cross a weak link. */
function feed(draft: Draft) {
  const { random, problem, size, unit } = draft;
  const dipoles = (count: number) => {
    const f = new Float64Array(size);
    for (let k = 0; k < count; k++) {
      const rate = unit * (k === 0 ? 1 : random.next());
      draft.take(2).forEach((p, end) => (f[p] = end ? -rate : rate));
    }
    return f;
  };
  const noise = () => (draft.take(1), random.values(size).map((f) => unit * f));
  problem.rhs = random.pick([() => dipoles(1), () => dipoles(3), noise, () => 0, () => unit])();
}

function addAnySides({ random, problem, shape, size, unit, opened }: Draft) {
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
  problem.removeMean = true;
  opened.add(0).add(size - 1);
}

function fix(draft: Draft, count: number, valueOf: (number: number) => number) {
  const [where, value] = [new Uint8Array(draft.size), new Float64Array(draft.size)];
  draft.take(count).forEach((p, number) => ([where[p], value[p]] = [1, valueOf(number)]));
  draft.problem.fixed = { where, value };
}

function addTerminals(draft: Draft, level: number, held: number, floating: number) {
  const { random, size, unit } = draft;
  const terminals: any = { where: new Uint8Array(size), values: {}, totals: {} };
  for (let label = 1; label <= held + floating; label++) {
    const cells = [...draft.takeBar(), ...(random.next() < 0.3 ? draft.takeBar() : [])];
    for (const p of cells) terminals.where[p] = label;
    if (cells.length === 0) continue;
    if (label <= held) terminals.values[label] = level + label - 1;
    else terminals.totals[label] = random.pick([0, 0, unit * random.normal()]);
  }
  draft.problem.terminals = terminals;
  draft.problem.removeMean = true;
}

function addPointSources(draft: Draft) {
  const { random, shape, unit } = draft;
  const rate = unit * random.pick([1, 1e-6]);
  draft.problem.sources = draft
    .take(random.integer(1, 4))
    .map((p, number) => ({ at: indexOf(p, shape), rate: number % 2 ? -rate : rate }));
  draft.problem.removeMean = true;
}

const DRIVES = {
  flow() {},
  'raised flow': raise,
  sealed(draft: Draft) {
    seal(draft);
    if (draft.random.next() < 0.7) feed(draft);
    else addPointSources(draft);
  },
  any(draft: Draft) {
    const { random, problem, shape, size, unit } = draft;
    addAnySides(draft);
    feed(draft);
    const strength = unit * 10 ** (-12 * random.next());
    const patches = () => randomPattern(random, shape).map((at) => strength * at);
    problem.reaction = random.next() < 0.2 ? patches() : random.pick([0, 0, 0, strength]);
    if (random.next() < 0.2) addPointSources(draft);
    if (random.next() < 0.3)
      fix(draft, 2 + Math.min(30, size / 100), random.pick([() => 1, random.normal]));
  },
  /** The reaction alone decides the level of a pocket. */
  'weak reaction'(draft: Draft) {
    const { random, problem } = draft;
    const level = random.next() < 0.5 ? raise(draft) : random.pick([0, 0.9]);
    problem.reaction = draft.weakRate();
    problem.rhs = level * problem.reaction;
  },
  /** f is that of a u of random whole numbers, so the residual hardly sees a smooth error. */
  'rough solution'(draft: Draft) {
    const { random, problem, shape, size } = draft;
    problem.boundary = shape.map(() => random.pick(['dirichlet', 'dirichlet', 'neumann']));
    problem.removeMean = true;
    const { links, ties, volumes } = networkOf(problem);
    const u = new Float64Array(size).map(() => random.integer(-9, 9));
    const b = new Float64Array(size);
    for (const { node, factor } of ties) b[node] += factor * u[node];
    links.conductances.forEach((conductance, link) => {
      const flow = conductance * (u[links.from[link]] - u[links.to[link]]);
      b[links.from[link]] += flow;
      b[links.to[link]] -= flow;
    });
    problem.rhs = b.map((value, p) => value && value / volumes[p]);
  },
  'fixed cells'(draft: Draft) {
    const level = draft.random.pick([-0.5, ...LEVELS]);
    if (draft.random.next() < 0.7) seal(draft);
    fix(draft, draft.random.integer(2, 5), (number) => level + (number % 2));
  },
  terminals(draft: Draft) {
    const { random, problem } = draft;
    const level = random.next() < 0.5 ? raise(draft) : 0;
    random.pick([seal, seal, addAnySides, () => {}])(draft);
    addTerminals(draft, level, random.pick([0, 1, 2, 2, 3]), random.pick([0, 0, 1, 3]));
    if (random.next() < 0.3) addPointSources(draft);
    if (random.next() < 0.15) fix(draft, 2, () => level + random.next());
    if (random.next() < 0.2) problem.reaction = draft.weakRate();
  },
};
type Drive = keyof typeof DRIVES;
const ON_VERTICES_TOO = ['sealed', 'any', 'weak reaction', 'rough solution', 'fixed cells'];

/** The keys of faces, contacts, surfaces and exchanges, in any mix. */
function addFaces(draft: Draft) {
  const { random, problem, shape, size, unit } = draft;
  const level = problem.boundary[draft.axis].high?.dirichlet;
  const value = () =>
    (typeof level === 'number' ? level : 0) + random.pick([0, 1, random.normal()]);
  const decades = random.pick([1, 6, 12]);
  const someFaces = (usual: number, other: () => number) =>
    shape.map((length, axis) => {
      const [share, plane] = [random.pick([0, 0.01, 0.3, 1]), random.integer(0, 2 * length)];
      const fault = other();
      return sample(shape, (index) =>
        index[axis] === plane ? fault : random.next() < share ? other() : usual,
      );
    });
  const resistance = () => 10 ** (decades * random.next() - 1) / unit;
  const weakConductance = () => unit * 10 ** (1 - decades * random.next());
  const additions = [
    function factors() {
      const closedShare = random.pick([0, 0.3]);
      const factor = () => (random.next() < closedShare ? 0 : 10 ** (1 - decades * random.next()));
      problem.faces = { ...problem.faces, factor: someFaces(1, factor) };
    },
    function resistances() {
      problem.faces = { ...problem.faces, resistance: someFaces(0, resistance) };
    },
    function contacts() {
      const where = randomPattern(random, shape).map((at) => Math.round(2 * at));
      const [a, b, c] = new Set(where);
      if (b === undefined) return;
      const pairs = c === undefined ? [`${a}:${b}`] : [`${a}:${b}`, `${c}:${b}`];
      const resistances = Object.fromEntries(pairs.map((pair) => [pair, resistance()]));
      problem.contacts = { where, resistances };
    },
    function surface() {
      const alpha = weakConductance();
      problem.surface = random.pick([
        { dirichlet: value() },
        { neumann: unit * random.normal() },
        { robin: { alpha, value: alpha * value() } },
        { robin: { alpha, value: alpha * value() } },
      ]);
    },
    function exchanges() {
      problem.exchanges = ['river', 'leak'].slice(random.integer(0, 1)).map((name) => {
        const conductance = new Float64Array(size);
        for (const p of draft.take(random.integer(1, 20))) conductance[p] = weakConductance();
        const base = value();
        return {
          name,
          conductance: random.next() < 0.2 ? weakConductance() : conductance,
          value: random.pick([base, random.values(size).map((ripple) => base + ripple)]),
        };
      });
    },
  ];
  const certain = random.pick(additions);
  for (const add of additions) if (add === certain || random.next() < 0.35) add();
  problem.removeMean = true;
}

function addEulerSteps(draft: Draft) {
  const { random, problem, size } = draft;
  const level = problem.boundary[draft.axis].high?.dirichlet;
  const base = typeof level === 'number' ? level : 0;
  const first = 1 / draft.weakRate();
  delete problem.removeMean;
  problem.transient = {
    scheme: 'euler',
    times: random.pick([[1], [1, 2], [1, 30]]).map((multiple) => multiple * first),
    storage: random.next() < 0.6 ? 1 : random.values(size).map((value) => 100 ** value),
    initial: random.next() < 0.5 ? base : random.values(size).map((value) => base + value),
  };
}

/** The key that could act on no cell, and is therefore refused. */
export function idleKeyOf(problem: any): string | undefined {
  const { ties } = networkOf({ ...problem, rhs: 0 });
  const acts = (name: string) =>
    ties.some((tie) => tie.name === name && (tie.weight > 0 || name === 'surface'));
  if (problem.surface && !acts('surface')) return 'surface';
  if (problem.reaction?.some?.((c: number) => c > 0) && !acts('volume')) return 'reaction';
}

export interface HardProblem {
  /** What was drawn, for the message of a failure. */
  readonly name: string;
  /** With `transient`, it is for `evolve`. */
  readonly problem: any;
  readonly method: { smoother?: any; maxIterations?: number };
  readonly route?: 'structured' | 'mixed' | 'boxes' | 'graph';
  readonly guess?: number | Float64Array;
  /** For a solve of its own, before the full one. */
  readonly budget?: number;
  /** Applied after the first solve, whose solution is then the guess. */
  readonly update?: any;
  /** Set for a through-flow from 1 to 0. */
  readonly flowAxis?: number;
}

export const randomRoute = (random: Random) =>
  random.pick([undefined, 'structured', 'mixed', 'boxes', 'graph'] as const);

export function hardProblem(seed: number, hasFaces = false): HardProblem {
  const random = seeded(seed);
  const isLarge = random.next() < 0.25;
  const shape = isLarge
    ? largeShape(random)
    : randomShape(random, random.pick([20, 100, 500, 500, 2000, 2000, 5000]));
  const size = sizeOf(shape);
  const mediumOf =
    random.next() < (isLarge && size > 12000 ? 1 : isLarge ? 0.7 : 0.2) ? plainMedium : roughMedium;
  const drive = random.pick([
    ...Object.keys(DRIVES),
    'flow',
    'any',
    'weak reaction',
    'terminals',
  ]) as Drive;
  const isOnVertices = !hasFaces && ON_VERTICES_TOO.includes(drive) && random.next() < 0.3;
  const draft = new Draft(random, shape, mediumOf(random, shape), isOnVertices ? 'vertex' : 'cell');
  const { problem, unit } = draft;
  DRIVES[drive](draft);
  if (hasFaces) addFaces(draft);
  draft.take(1);
  draft.repaired(problem.coefficient);
  const mayBeIdle = () => problem.surface || problem.reaction?.length;
  for (let key; mayBeIdle() && (key = idleKeyOf(problem));) delete problem[key];

  const route = randomRoute(random);
  const method = {
    ...(random.next() < 0.12 && { smoother: random.pick(SMOOTHERS) }),
    ...(random.next() < 0.05 && { maxIterations: random.integer(1, 15) }),
  };
  const name = [shape.join('×'), mediumOf.name, drive, route ?? 'planned', JSON.stringify(method)];
  if (random.next() < 0.12) {
    addEulerSteps(draft);
    return { name: [...name, 'euler'].join(', '), problem, method, route };
  }

  const ramp = () => sample(shape, ([i]) => i / shape[0]);
  const guess =
    random.next() < 0.55
      ? undefined
      : random.pick([() => 0.5, () => 300, () => random.values(size), ramp])();
  const nudged = (field: Float64Array | number) =>
    typeof field === 'number' ? field / 2 : field.map((k) => (random.next() < 0.02 ? k / 2 : k));
  const { coefficient, boundary } = problem;
  const updates = [
    () => ({ coefficient: draft.repaired(mediumOf(random, shape, unit).coefficient) }),
    () => ({
      boundary: boundary.map((sides: any) =>
        sides.low ? { low: sides.high, high: sides.low } : sides,
      ),
    }),
    () => ({
      coefficient: Array.isArray(coefficient) ? coefficient.map(nudged) : nudged(coefficient),
    }),
  ];
  // Another medium could close every cell in which the f of a rough solution lies.
  const choices = updates.slice(drive === 'rough solution' ? 1 : 0);
  return {
    name: name.join(', '),
    problem,
    method,
    route,
    guess,
    budget: random.next() < 0.15 ? random.integer(0, 12) : undefined,
    update: random.next() < (isLarge ? 0.1 : 0.3) ? random.pick(choices)() : undefined,
    flowAxis: drive === 'flow' && !hasFaces ? draft.axis : undefined,
  };
}
