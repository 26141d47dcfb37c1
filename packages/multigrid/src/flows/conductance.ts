import { InputError } from '@anisogrid/laurent';
import { type Ranks, singleRank } from '@anisogrid/simd/internal';
import { checkKeys } from '../problem/checks.js';
import { sealedCopyOf } from '../problem/copy.js';
import { describeDiffusion, geometryOf } from '../problem/describe.js';
import { readMethod } from '../problem/method.js';
import { problemAt } from '../problem/schedules.js';
import { roundingWarnings } from '../result.js';
import { runSteps, secondsSince, withSetUp } from '../session/run.js';
import { withinMachine } from '../session/slabs.js';
import { usualFaintest, warningsOf } from '../solve/report.js';
import { raised, responseMatrix } from '../solve/responses.js';
import { terminalAccount } from '../system/links.js';
import type { Geometry, Method, Problem, Progress } from '../types.js';

/** Options of `conductance`. */
export interface ConductanceOptions {
  signal?: AbortSignal;
  /** `label` is that of the terminal that is at 1, the one at `index` of `count`. */
  onIteration?: (progress: Progress & { label: number; index: number; count: number }) => void;
}

/** The conductance matrix of a problem's terminals. With permittivities as k, it is their capacitance. */
export interface Conductance extends Geometry {
  /** Rising. */
  labels: number[];
  /** Entry (i, j): the inflow of terminal i, with terminal j at 1 and all else at 0. */
  matrix: number[][];
  /** Of all solves together. */
  iterations: number;
  warnings: string[];
  seconds: number;
}

/**
 * The matrix that turns the terminals' values into their inflows, by one set-up and one solve per
 * terminal. Sources, side values, and the terminals' own values and totals play no part.
 */
export async function conductance(
  given: Problem,
  method?: Method,
  options: ConductanceOptions = {},
): Promise<Conductance> {
  checkKeys('the options of conductance', options, KEYS);
  const problem = problemAt(given, 0);
  return withinMachine({
    ...{ operation: 'conductance', problem, method, needsGrid: true },
    ...{ signal: options.signal, hear: options.onIteration },
    fields: { inside: ({ terminals }) => terminals?.length ?? 0, returned: 0 },
    inOneMemory: () => conductanceOn(singleRank, problem, method, options),
    forSlabs: () => ({ ...problem, method: undefined }),
  });
}

const KEYS = ['signal', 'onIteration'];

/** The same for a problem that lies in slabs across ranks. */
export async function conductanceOn(
  ranks: Ranks,
  problem: Problem,
  method?: Method,
  options: ConductanceOptions = {},
): Promise<Conductance> {
  const startedAt = performance.now();
  checkKeys('the options of conductance', options, KEYS);
  const given = describeDiffusion(
    sealedCopyOf({ ...problem, method: undefined }),
    'conductance',
    ranks,
  );
  if (!given.terminals?.length)
    throw new InputError('conductance needs terminals: label their cells in terminals.where.');
  const terminals = given.terminals.map(({ label, cells }) => ({ label, cells }));
  const labels = terminals.map(({ label }) => label);
  const description = { ...given, terminals, storage: null };

  return withSetUp(
    description,
    readMethod(problem.method, method),
    async (setUp) => {
      const { system, plan } = setUp;
      const stimuli = labels.map((_, index) => raised(system, terminalAccount(index)));
      const fields = labels.map(() => system.frame.grid.field('f64'));
      const aim = { settings: plan.settings, faintest: usualFaintest(description) };
      const warnings = new Set<string>();
      let iterations = 0;
      const steps = responseMatrix(setUp, stimuli, fields, aim, (reached) => {
        iterations += reached.history.length;
        for (const warning of [
          ...warningsOf(setUp),
          ...roundingWarnings(reached, plan.settings.tolerance, false),
        ])
          warnings.add(warning);
      });
      const matrix = await runSteps(steps, description.shape, options.signal, (progress) =>
        options.onIteration?.({ ...progress, label: labels[progress.index], count: labels.length }),
      );
      const seconds = secondsSince(startedAt);
      return {
        labels,
        matrix,
        ...geometryOf(description),
        iterations,
        warnings: [...warnings],
        seconds,
      };
    },
    ranks,
  );
}
