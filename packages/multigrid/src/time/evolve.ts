import { product } from '@anisogrid/basics/internal';
import { type Ranks, singleRank } from '@anisogrid/simd/internal';
import { InputError } from '@anisogrid/laurent';
import type { Flows } from '../flow-types.js';
import { withLimits } from '../plan/settings.js';
import { checkField, checkKeys, formatShape } from '../problem/checks.js';
import { sealedCopyOf } from '../problem/copy.js';
import { geometryOf, readShape } from '../problem/describe.js';
import { readMethod } from '../problem/method.js';
import { Schedules } from '../problem/schedules.js';
import { checkSettled } from '../problem/terminals.js';
import { readTiming } from '../problem/transient.js';
import { checkSize, runSteps, secondsSince, withSetUp } from '../session/run.js';
import { withinMachine } from '../session/slabs.js';
import { failureOf, inflowsOf, probesOf, unloaded } from '../solve/report.js';
import type { Geometry, Method, Problem, Progress } from '../types.js';
import { driveOf } from './drive.js';
import { ExponentialSteps } from './exponential.js';
import { eulerSteps, type Marcher, StepControl } from './step-control.js';
import { overSpan, Stepper } from './stepper.js';

/** The flows at one of the times asked for. */
export interface TimeState extends Omit<Flows, 'balance'> {
  time: number;
  /** Per axis, the flux in through the low and the high side. */
  inflow: [number, number][];
  /** The integral of s·(u − initial): all that has flowed in so far. */
  stored: number;
}

/** Options of `evolve`. */
export interface EvolveOptions {
  signal?: AbortSignal;
  /** Hears of every step. An interval that proves too coarse is taken again. */
  onStep?: (progress: { time: number; steps: number }) => void;
  /** Receives each u as it is reached, to keep. The result then holds none. */
  onTime?: (state: TimeState & { index: number; solution: Float64Array }) => unknown;
}

/** The course of u in time. */
export interface Evolution extends Geometry {
  times: number[];
  /** u, with the shape (times, …shape). It is empty if `onTime` was given. */
  solution: Float64Array;
  states: TimeState[];
  steps: number;
  /** Of all solves together. */
  iterations: number;
  /** The estimated error over the largest change in u; null for `euler`. */
  errorEstimate: number | null;
  warnings: string[];
  seconds: number;
}

const KEYS = ['signal', 'onStep', 'onTime'];
const MAX_KEPT_VALUES = 2 ** 29;
// The stepper's and a marcher's.
const FIELDS_OF_STEPS = 12;

/**
 * Solves s·∂u/∂t − div(k grad u) + c·u = f from t = 0, as `problem.transient` says, with one solver
 * for all steps. Sources, sides, terminals and exchanges may follow schedules.
 *
 * @example const { solution } = await evolve({ shape: [64, 64], rhs: 1, transient: { times: [0.01, 0.1] } });
 */
export async function evolve(
  problem: Problem,
  method?: Method,
  options: EvolveOptions = {},
): Promise<Evolution> {
  checkKeys('the options of evolve', options, KEYS);
  const { signal, onStep, onTime } = options;
  const given = { ...problem };
  const schedules = new Schedules(given);
  const [shape, kept] = [
    readShape(given.shape),
    onTime ? 1 : readTiming(given.transient).times.length,
  ];
  if (kept > 1 && kept * product(shape) > MAX_KEPT_VALUES) {
    throw new InputError(
      `${kept} times of ${formatShape(shape)} cells need more than 4 GiB. Take each as it comes, with onTime.`,
    );
  }
  return withinMachine({
    ...{ operation: 'evolve', method, signal, needsGrid: true, hear: onStep, take: onTime },
    problem: schedules.withNumbers(schedules.numbersAt(0)).problem,
    fields: { inside: () => FIELDS_OF_STEPS, returned: kept },
    inOneMemory: (take = onTime) =>
      evolveOn(singleRank, problem, method, { ...options, onTime: take as typeof onTime }),
    forSlabs: () => ({ problem: { ...given, method: undefined }, hasOnTime: onTime !== undefined }),
  });
}

/** The same for a problem that lies in slabs across ranks. */
export async function evolveOn(
  ranks: Ranks,
  problem: Problem,
  method?: Method,
  options: EvolveOptions = {},
): Promise<Evolution> {
  const startedAt = performance.now();
  checkKeys('the options of evolve', options, KEYS);
  const own = sealedCopyOf({ ...problem, method: undefined });
  const schedules = new Schedules(own);
  const driveAt = driveOf(schedules, ranks);
  const { description } = driveAt(0, 0);
  checkSize(description, ranks);
  const { shape, region } = description;
  const size = product(region.shape);
  if (own.rhsImaginary !== undefined)
    throw new InputError('evolve takes no complex right-hand side.');
  checkSettled(description.terminals, region);
  const { times, accuracy, scheme: namedScheme } = readTiming(own.transient);
  const isOverruled = namedScheme === 'sdirk2' && !schedules.isEmpty;
  const scheme = isOverruled
    ? 'exponential'
    : (namedScheme ?? (schedules.isEmpty ? 'sdirk2' : 'exponential'));
  const rhs = checkField('rhs', own.rhs ?? 0, region, 'finite');
  const { signal, onStep, onTime } = options;
  const named = readMethod(problem.method, method);
  const tolerance =
    named.tolerance ??
    (scheme === 'euler' ? undefined : Math.max(1e-11, Math.min(1e-5, accuracy / 100)));

  // One plan serves all steps, so it is made for the longest, whose storage holds u least.
  return withSetUp(
    overSpan(description, times[times.length - 1] || 1),
    named,
    async (setUp) => {
      const settings = withLimits(setUp.plan.settings, { tolerance });
      const stepper = new Stepper(setUp, rhs, driveAt, settings);
      let steps = 0;

      const taken = (time: number): void => {
        steps++;
        onStep?.({ time, steps });
      };
      const marcher: Marcher = {
        euler: () => eulerSteps(stepper, taken),
        sdirk2: () => new StepControl(stepper, accuracy, taken),
        exponential: () => new ExponentialSteps(stepper, accuracy, times[times.length - 1], taken),
      }[scheme]();
      if (isOverruled)
        stepper.warnings.add(
          'sdirk2 needs data that do not change, so the steps were exponential.',
        );
      const solution = new Float64Array(onTime ? 0 : times.length * size);
      const states: TimeState[] = [];
      const stops = schedules.stopsFor(times);
      let next = 0;
      function* marchTo(time: number): Generator<Progress, void> {
        for (; stops[next] <= time; next++)
          if (stops[next] > 0) yield* marcher.advanceTo(stops[next], stops[next] === time);
      }
      for (const [index, time] of times.entries()) {
        await runSteps(marchTo(time), shape, signal);
        const { errorEstimate } = marcher;
        if (stepper.reached && errorEstimate !== null && !(errorEstimate <= 2 * accuracy)) {
          const reason = `The steps did not bring the error at t = ${time} down to the accuracy ${accuracy}.`;
          throw failureOf(
            setUp,
            { ...stepper.reached, status: 'stagnated', errorEstimate, reason },
            settings,
          );
        }

        const out = onTime
          ? new Float64Array(size)
          : solution.subarray(index * size, (index + 1) * size);
        unloaded(setUp.system, stepper.u, out);
        const flows = inflowsOf(setUp, stepper.state);
        states.push({ time, ...flows, ...probesOf(setUp, out), stored: stepper.stored });
        await onTime?.({ ...states[index], index, solution: out });
      }
      return {
        ...{ times, solution, states, ...geometryOf(description), steps },
        iterations: stepper.iterations,
        errorEstimate: marcher.errorEstimate,
        warnings: [...new Set([...stepper.warnings, ...description.warnings])],
        seconds: secondsSince(startedAt),
      };
    },
    ranks,
  );
}
