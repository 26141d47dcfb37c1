import { InputError } from '@anisogrid/laurent';
import { checkKeys } from '../problem/checks.js';
import { copyOf } from '../problem/copy.js';
import { readRequest } from '../problem/request.js';
import type {
  Field,
  Method,
  Problem,
  ProblemUpdate,
  Result,
  SolutionArray,
  SolveOptions,
  Solver,
} from '../types.js';
import { Circuit } from './circuit.js';
import { DEFAULT_TOLERANCE, methodOf } from './method.js';
import { createNetwork } from './network/network.js';
import { supplyOf } from './network/supply.js';
import { checkSettled, readTerminals } from './network/terminals.js';
import { steadyState } from './steady.js';

const COMPLEX = 'terminals cannot be combined with a complex right-hand side.';

async function setUp(
  problem: Problem,
  method: Method,
): Promise<{ circuit: Circuit; seconds: number }> {
  const startedAt = performance.now();
  if (problem.rhsImaginary !== undefined) throw new InputError(COMPLEX);
  const network = createNetwork(problem, 'A terminal');
  checkSettled(network.terminals, network.description);
  supplyOf(network, problem);
  const circuit = await Circuit.create(network, method);
  return { circuit, seconds: (performance.now() - startedAt) / 1000 };
}

/** New rates and values change no matrix, so the set-up stays. */
function takesValues(circuit: Circuit, problem: Problem): boolean {
  const { network } = circuit;
  const terminals = readTerminals(problem.terminals, network.description);
  checkSettled(terminals, network.description);
  if (!circuit.tryValues(terminals)) return false;
  try {
    supplyOf(circuit.network, problem);
  } catch (error) {
    circuit.tryValues(network.terminals);
    throw error;
  }
  return true;
}

/** The solver of a problem with terminals. */
export async function createTerminalSolver(given: Problem, named?: Method): Promise<Solver> {
  const method = methodOf(given, named);
  let problem = copyOf<Problem>({ ...given, method: undefined });
  let { circuit, seconds } = await setUp(problem, method);
  let queue: Promise<unknown> = Promise.resolve();
  let isDisposed = false;

  function enqueue<Outcome>(work: () => Promise<Outcome>): Promise<Outcome> {
    if (isDisposed) throw new InputError('This solver has been disposed of.');
    const outcome = queue.then(work);
    queue = outcome.catch(() => undefined);
    return outcome;
  }

  return {
    async solve<Out extends SolutionArray>(
      rhs?: Field,
      options: SolveOptions<Out> = {},
    ): Promise<Result<Out>> {
      const { cells } = circuit.network;
      const request = readRequest(problem, rhs, options, cells);
      if (request.sources.length > 1) throw new InputError(COMPLEX);
      // The caller may change its arrays while the solve waits its turn.
      const [f, guess] = copyOf([request.sources[0], request.guess]);
      const {
        out,
        signal,
        onIteration,
        budget,
        tolerance = method.tolerance ?? DEFAULT_TOLERANCE,
      } = options;
      const start =
        typeof guess === 'number'
          ? new Float64Array(cells.size).fill(guess)
          : guess && Float64Array.from(guess);
      return enqueue(async () => {
        const supply = supplyOf(circuit.network, { ...problem, rhs: f });
        const result = await steadyState(
          circuit,
          supply,
          { signal, onIteration, tolerance, budget },
          start,
        );
        out?.set(result.solution);
        return {
          ...result,
          solution: out ?? (result.solution as Out),
          seconds: { ...result.seconds, setup: seconds },
        };
      });
    },

    async update(changes: ProblemUpdate): Promise<void> {
      const keys = ['coefficient', 'reaction', 'boundary', 'fixed', 'sources', 'terminals'];
      // As without terminals, `fixed: undefined` frees the cells.
      const named = Object.entries(copyOf(checkKeys('the update', changes, keys))).filter(
        ([key, value]) => value !== undefined || key === 'fixed',
      );
      return enqueue(async () => {
        const next = { ...problem, ...Object.fromEntries(named) };
        if (
          named.every(([key]) => key === 'sources' || key === 'terminals') &&
          takesValues(circuit, next)
        ) {
          problem = next;
          return;
        }
        const earlier = circuit;
        ({ circuit, seconds } = await setUp(next, method));
        problem = next;
        earlier.interior.dispose();
      });
    },

    dispose(): void {
      if (!isDisposed) void enqueue(async () => circuit.interior.dispose());
      isDisposed = true;
    },
  };
}
