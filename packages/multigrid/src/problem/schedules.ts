// Numbers of a problem that change in time. None of them bears on the matrix.
import { InputError } from '@anisogrid/laurent';
import type { Problem } from '../types.js';
import {
  checkChoice,
  checkField,
  checkKeys,
  checkNumber,
  isNumericArray,
  isRecord,
} from './checks.js';
import { readTimes } from './transient.js';

export interface Course {
  readonly times: readonly number[];
  readonly values: readonly number[];
  readonly isLinear: boolean;
}

const isSchedule = (given: unknown): boolean => isRecord(given) && 'times' in given;

// The keys that may hold a schedule, and the places within them.
const KEYS = ['sources', 'terminals', 'fixed', 'boundary', 'surface', 'exchanges', 'transient'];
const PLACES = /\.(rate|value|dirichlet|neumann|rhsFactor)$|^terminals\.(values|totals)\./;

function readCourse(place: string, schedule: unknown): Course {
  if (!PLACES.test(place))
    throw new InputError(
      `${place} cannot follow a schedule. Only the rate of a source, the value or total of a terminal, ` +
        'the value of a side, surface, exchange or fixed cells, and transient.rhsFactor can.',
    );
  const given = checkKeys(place, schedule, ['times', 'values', 'between']);
  const times = readTimes(`${place}.times`, given.times, 'finite');
  if (times[0] > 0)
    throw new InputError(
      `${place}.times begins at ${times[0]}, so nothing says what holds before that. Give a value for the time 0.`,
    );
  if (!isNumericArray(given.values) || given.values.length !== times.length)
    throw new InputError(
      `${place}.values must list one number for each of its ${times.length} times.`,
    );
  const values = Array.from(given.values, (value, index) =>
    checkNumber(`${place}.values[${index}]`, value, 'finite'),
  );
  const between = checkChoice(`${place}.between`, given.between ?? 'constant', [
    'constant',
    'linear',
  ]);
  return { times, values, isLinear: between === 'linear' };
}

/** The problem with a number in the place of each schedule. It shares all arrays. */
function replaced(
  problem: Problem,
  numberFor: (place: string, schedule: unknown) => number,
): Problem {
  const within = (place: string, part: unknown): unknown => {
    if (Array.isArray(part))
      return isRecord(part[0]) || place === 'boundary'
        ? part.map((entry, index) => visit(`${place}[${index}]`, entry))
        : part;
    if (!isRecord(part)) return part;
    return Object.fromEntries(
      Object.entries(part).map(([key, entry]) => [key, visit(`${place}.${key}`, entry)]),
    );
  };
  const visit = (place: string, part: unknown): unknown =>
    isSchedule(part) ? numberFor(place, part) : within(place, part);
  const own = Object.entries(problem).filter(([key]) => KEYS.includes(key));
  return { ...problem, ...Object.fromEntries(own.map(([key, part]) => [key, within(key, part)])) };
}

export function refuseSchedules(problem: Problem): void {
  const refuse = (place: string): never => {
    throw new InputError(
      `${place} changes in time, so the problem has no steady state. Use evolve, or give the values of one time.`,
    );
  };
  replaced(problem, refuse);
  if (problem.transient?.rhsFactor !== undefined) refuse('transient.rhsFactor');
}

/** The value at a time, of the piece that ends at `end` or goes on past it. */
function valueOf({ times, values, isLinear }: Course, time: number, end: number): number {
  let [low, high] = [0, times.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] < end || times[middle] <= 0) low = middle;
    else high = middle;
  }
  if (!isLinear || high === times.length) return values[low];
  const share = (time - times[low]) / (times[high] - times[low]);
  return share === 1 ? values[high] : values[low] + share * (values[high] - values[low]);
}

// A schedule's time that is this close to another, relatively, is that time but for rounding.
const SAME_TIME = 1e-13;

/** All schedules of a problem. */
export class Schedules {
  private readonly courses = new Map<string, Course>();

  constructor(private readonly problem: Problem) {
    replaced(
      problem,
      (place, schedule) => this.courses.set(place, readCourse(place, schedule)).size,
    );
  }

  get isEmpty(): boolean {
    return this.courses.size === 0;
  }

  /** The wanted times, and before the last of them those at which a value jumps or bends. They rise. */
  stopsFor(wanted: readonly number[]): number[] {
    const turns = [...this.courses.values()].flatMap(({ times, values, isLinear }) =>
      times.filter(
        (time, k) =>
          time > 0 && time < wanted[wanted.length - 1] && (isLinear || values[k] !== values[k - 1]),
      ),
    );
    const isWanted = new Set(wanted);
    const all = [...new Set([...wanted, ...turns])].sort((a, b) => a - b);
    const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= SAME_TIME * a;
    return all.filter(
      (time, k) =>
        isWanted.has(time) ||
        !(isNear(time, all[k - 1]) || (isNear(time, all[k + 1]) && isWanted.has(all[k + 1]))),
    );
  }

  /** The numbers at a time on the way to the stop `end`. A jump at that stop has not yet happened. */
  numbersAt(time: number, end = time): number[] {
    return [...this.courses.values()].map((course) =>
      valueOf(course, time, end * (1 - 4 * SAME_TIME)),
    );
  }

  /** The problem that has these numbers, and the factor on its f. */
  withNumbers(numbers: readonly number[]): { problem: Problem; rhsFactor: number } {
    let next = 0;
    const problem = replaced(this.problem, () => numbers[next++]);
    if (problem.transient?.rhsFactor === undefined) return { problem, rhsFactor: 1 };
    const { rhsFactor, ...transient } = problem.transient;
    return {
      problem: { ...problem, transient },
      rhsFactor: checkNumber('transient.rhsFactor', rhsFactor, 'finite'),
    };
  }
}

/**
 * A problem with the numbers that its schedules have at a time, as the fluxes of a state of `evolve`
 * need it. A jump at that very time has not yet happened.
 */
export function problemAt(given: Problem, time: number): Problem {
  const schedules = new Schedules(given);
  const numbers = schedules.numbersAt(checkNumber('The time', time, 'nonnegative'));
  const { problem, rhsFactor } = schedules.withNumbers(numbers);
  if (rhsFactor === 1) return problem;
  const rhs = checkField('rhs', problem.rhs ?? 0, { shape: problem.shape }, 'finite');
  return {
    ...problem,
    rhs:
      typeof rhs === 'number' ? rhsFactor * rhs : new Float64Array(rhs).map((f) => rhsFactor * f),
  };
}
