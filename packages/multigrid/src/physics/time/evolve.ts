import { InputError } from '@anisogrid/laurent';
import { checkKeys, formatShape, valueAt } from '../../problem/checks.js';
import { geometryOf } from '../../problem/describe.js';
import type { Geometry, Method, Problem } from '../../types.js';
import { Circuit } from '../circuit.js';
import { contactWarnings, heldFlows, sumOverLinks } from '../held-flows.js';
import { DEFAULT_TOLERANCE, methodOf } from '../method.js';
import { FREE } from '../network/cells.js';
import { addNetInflow, flowsThroughSides } from '../network/flows.js';
import { createNetwork, heldState, type Network } from '../network/network.js';
import { supplyOf } from '../network/supply.js';
import { checkSettled } from '../network/terminals.js';
import type { Flows } from '../types.js';
import { StepControl } from './step-control.js';
import { dividedStorage, GAMMA, scaled, Stepper } from './stepper.js';
import { readTransient, type Schedule } from './transient.js';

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

const MAX_KEPT_VALUES = 2 ** 29;

/** A floating terminal stores nothing, so from the start it has the value that carries its total. */
function initialState(network: Network, { initial }: Schedule): Float64Array {
  const u = heldState(network);
  for (let cell = 0; cell < u.length; cell++)
    if (network.kinds[cell] === FREE) u[cell] = valueAt(initial, cell);
  for (const terminal of network.terminals) {
    const { cells, total } = terminal;
    if (total === undefined) continue;
    const own = valueAt(initial, cells[0]);
    const conductance = sumOverLinks(network, terminal, (link) => link);
    const pull = sumOverLinks(network, terminal, (link, other) => link * (u[other] - own));
    for (const cell of cells) u[cell] = own + (conductance && (total + pull) / conductance);
  }
  return u;
}

function flowsAt(
  network: Network,
  { storage, initial }: Schedule,
  supply: Float64Array,
  u: Float64Array,
): Omit<TimeState, 'time'> {
  const { kinds, volumes, description } = network;
  let stored = 0;
  for (let cell = 0; cell < u.length; cell++) {
    if (kinds[cell] === FREE)
      stored += valueAt(storage, cell) * volumes[cell] * (u[cell] - valueAt(initial, cell));
  }
  const flows = { inflow: flowsThroughSides(network, u, 'state'), stored };
  if (!description.fixed && network.terminals.length === 0) return flows;
  const { terminals, fixedInflow } = heldFlows(
    network,
    u,
    addNetInflow(network, u, 'state', supply.slice()),
  );
  return {
    ...flows,
    ...(terminals.length > 0 && { terminals }),
    ...(description.fixed && { fixedInflow }),
  };
}

function eulerSteps(
  stepper: Stepper,
  u: Float64Array,
  onStep: (time: number) => void,
): Pick<StepControl, 'advanceTo'> {
  let reached = 0;
  let rate: Float64Array | undefined;
  return {
    async advanceTo(time) {
      const length = time - reached;
      const change = await stepper.euler(u, length, rate && scaled(rate, length));
      for (let cell = 0; cell < u.length; cell++) u[cell] += change[cell];
      [reached, rate] = [time, scaled(change, 1 / length)];
      onStep(time);
    },
  };
}

/**
 * Solves s·∂u/∂t − div(k grad u) + c·u = f from t = 0, as `problem.transient` says, with one solver
 * for all steps. Sources, sides and terminals keep their values throughout.
 *
 * @example const { solution } = await evolve({ shape: [64, 64], rhs: 1, transient: { times: [0.01, 0.1] } });
 */
export async function evolve(
  problem: Problem,
  method?: Method,
  options: EvolveOptions = {},
): Promise<Evolution> {
  const startedAt = performance.now();
  checkKeys('the options of evolve', options, ['signal', 'onStep', 'onTime']);
  const network = createNetwork(problem, 'evolve');
  const { size, shape } = network.cells;
  if (problem.rhsImaginary !== undefined)
    throw new InputError('evolve takes no complex right-hand side.');
  checkSettled(network.terminals, network.description);
  const schedule = readTransient(problem.transient, network.cells);
  const { times, storage, accuracy, scheme } = schedule;
  const { signal, onStep, onTime } = options;
  if (!onTime && times.length * size > MAX_KEPT_VALUES) {
    throw new InputError(
      `${times.length} times of ${formatShape(shape)} cells need more than 4 GiB. Take each as it comes, with onTime.`,
    );
  }
  const supply = supplyOf(network, problem);
  const u = initialState(network, schedule);
  const named = methodOf(problem, method);
  const tolerance =
    named.tolerance ??
    (scheme === 'euler' ? DEFAULT_TOLERANCE : Math.max(1e-11, Math.min(1e-5, accuracy / 100)));
  const firstTime = times.find((time) => time > 0) ?? 1;
  const span =
    scheme === 'euler' ? firstTime : (GAMMA * firstTime) / StepControl.stepsFromZero(accuracy);
  const circuit = await Circuit.create(
    network,
    { ...named, tolerance },
    dividedStorage(storage, span),
  );
  try {
    circuit.groups.balance(supply);
    let steps = 0;
    const count = (time: number): void => {
      steps++;
      onStep?.({ time, steps });
    };
    const stepper = new Stepper(circuit, supply, storage, span, { signal });
    const control = scheme === 'euler' ? null : new StepControl(stepper, u, accuracy, count);
    const method = control ?? eulerSteps(stepper, u, count);
    const solution = new Float64Array(onTime ? 0 : times.length * size);
    const states: TimeState[] = [];
    for (const [index, time] of times.entries()) {
      if (time > 0) {
        await method.advanceTo(time);
        circuit.groups.centre(u);
      }
      states.push({ time, ...flowsAt(network, schedule, supply, u) });
      if (onTime) await onTime({ ...states[index], index, solution: u.slice() });
      else solution.set(u, index * size);
    }
    const errorEstimate = control && control.errorEstimate;
    const warnings = [...circuit.interior.warnings, ...contactWarnings(network)];
    if (errorEstimate && errorEstimate > 2 * accuracy)
      warnings.push(
        `The estimated error of the steps is ${errorEstimate.toExponential(1)}, above the accuracy ${accuracy}.`,
      );
    const { iterations } = circuit.interior;
    const seconds = (performance.now() - startedAt) / 1000;
    return {
      times,
      solution,
      states,
      ...geometryOf(network.description),
      steps,
      iterations,
      errorEstimate,
      warnings,
      seconds,
    };
  } finally {
    circuit.interior.dispose();
  }
}
