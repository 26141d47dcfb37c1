// Solves in which one thing is raised by 1, and all else is at 0.
import { copy, runOnce } from '@anisogrid/grid/internal';
import type { View } from '@anisogrid/simd/internal';
import type { Settings } from '../plan/settings.js';
import { hasFailed } from '../result.js';
import { terminalAccount, withoutValues } from '../system/links.js';
import { seamsOf } from '../system/sides/sides.js';
import type { System } from '../system/system.js';
import { sizesOf } from '../system/vectors.js';
import type { Progress } from '../types.js';
import { floatingIn, FloatingTerminals, type UnitResponse } from './floating-terminals.js';
import { integralOf, type Load, netInflow, type StepStorage } from './load.js';
import type { Means } from './means.js';
import type { Job } from './pass.js';
import { type Reached, refine } from './refine.js';
import { failureOf, FAINT_SIDE } from './report.js';
import { loadRightHandSide } from './right-hand-side.js';
import { clearSolution, coarseGuess, type Guess } from './start.js';

/** What is raised, and the account whose flow answers it. */
export interface Stimulus extends Pick<Load, 'links' | 'held'> {
  readonly account: number;
  readonly guess?: Guess;
}

/** The stimulus of one terminal. */
export function raised({ links, held }: System, account: number): Stimulus {
  return {
    account,
    links: links.map(withoutValues),
    held: held.map((cells) => ({ ...cells, values: Number(cells.account === account) })),
  };
}

/** Solves for a stimulus. Its load comes back too.  */
function* respondTo(
  means: Means,
  { links, held, guess }: Stimulus,
  { settings, faintest }: Pick<Job, 'settings' | 'faintest'>,
  storage?: StepStorage,
): Generator<Progress, Reached & Pick<Job, 'load'>> {
  clearSolution(means);
  // Its terminals hold all that it can reach, and no other part has anything to balance.
  const options = { totals: [], mayHaveDatum: false, seeksSealed: held.length === 0 };
  const { origin, ...given } = loadRightHandSide(means, { links, held }, [0], options);
  const load = { ...given.load, storage };

  const job = {
    ...given,
    load,
    settings,
    faintest,
    floating: null,
    isSourceFree: given.isSourceFree && !storage,
  };
  const reached = yield* refine(means, job, { ...origin, guesses: [guess ?? coarseGuess(means)] });
  if (hasFailed(reached)) throw failureOf(means, reached, settings);
  return { ...reached, load };
}

/** Takes one solve for each floating terminal, and keeps their u in `fields`. */
export function* findFloatingTerminals(
  means: Means,
  fields: readonly View[],
  settings: Settings,
  storage?: StepStorage,
): Generator<Progress, FloatingTerminals> {
  const { system, description } = means;
  const accounts = floatingIn(description).map(terminalAccount);
  // The weakest tie to the ground must be known beside the strongest link between two terminals.
  const aim = {
    settings: { ...settings, stop: 'error' as const },
    faintest: () => FAINT_SIDE / system.contrast,
  };
  const responses: UnitResponse[] = [];
  for (const [j, field] of fields.entries()) {
    const reached = yield* respondTo(means, raised(system, accounts[j]), aim, storage);
    runOnce(copy(system.frame.grid, field, reached.u[0]));
    const stored = storage ? integralOf(system, storage.rate, storage.capacity, field) : 0;
    responses.push({
      ...reached,
      field,
      absorbed: integralOf(system, reached.load.reaction, field) + stored,
    });
  }
  return new FloatingTerminals(system.frame.grid, accounts, seamsOf(system.links), responses);
}

// A correction that is more than this times the estimated error of a flow is itself in doubt.
const PLAUSIBLE = 100;

/**
 * Entry (i, j) is the flow into the account of stimulus i under stimulus j, unscaled. Where it can, it is
 * corrected by uᵢ·rⱼ, which leaves an error that is the product of the two fields' errors. `fields`
 * receive the uᵢ, and `heard` each solve as it ends.
 */
export function* responseMatrix(
  means: Means,
  stimuli: readonly Stimulus[],
  fields: readonly View[],
  aim: Pick<Job, 'settings' | 'faintest'>,
  heard: (reached: Reached, index: number) => void,
): Generator<Progress & { index: number }, number[][]> {
  const {
    system,
    unknowns: { b },
  } = means;
  const { grid } = system.frame;
  const matrix = stimuli.map(() => stimuli.map(() => 0));
  const columns: Reached[] = [];
  for (const [j, stimulus] of stimuli.entries()) {
    const reached = yield* withEach(respondTo(means, stimulus, aim), { index: j });
    columns.push(reached);
    runOnce(copy(grid, fields[j], reached.u[0]));
    if (reached.isPlain) netInflow(system, reached.load, reached.u, b, false);
    stimuli.slice(0, j + 1).forEach(({ account }, i) => {
      const [error, mirrored] = [reached.errors[account], columns[i]];
      const correction = reached.isPlain ? sizesOf(grid, [fields[i], b[0]]).net : 0;
      const own =
        reached.net[account] - (Math.abs(correction) <= PLAUSIBLE * error ? correction : 0);
      const isMirrorBetter = mirrored.errors[stimulus.account] < FAINT_SIDE * error;
      matrix[i][j] = matrix[j][i] =
        (isMirrorBetter ? mirrored.net[stimulus.account] : own) / system.scale + 0;
    });
    heard(reached, j);
  }
  return matrix;
}

/** The same steps, each with more keys. */
function* withEach<Keys, Outcome>(
  steps: Generator<Progress, Outcome>,
  keys: Keys,
): Generator<Progress & Keys, Outcome> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    yield { ...step.value, ...keys };
  }
}
