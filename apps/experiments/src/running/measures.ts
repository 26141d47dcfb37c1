import { createSolver, errorSymbol, predict, solve } from '@anisogrid/multigrid';
import type { ConvergenceError, Result } from '@anisogrid/multigrid';
import { regularity, sobolevExponent } from '@anisogrid/regularity';
import {
  dilationOf,
  hasFactors,
  toGeneralScheme,
  writtenProperties,
  type GeneralSource,
} from '@anisogrid/subdivision';
import type { Value } from '../study/expand.js';
import type { Measure, VALUES } from '../study/schema.js';
import type { Task } from '../study/task.js';
import { stopOfVersion1 } from '../study/version-1.js';
import { problemOf, randomValues } from './sources.js';

/** What one run found. */
export interface Outcome {
  values: Record<string, Value>;
  /** For a solve: the relative residual after each iteration. */
  history?: (number | null)[];
  /** For a solve: the method and the grid that ran, named or chosen. */
  solver?: Pick<Result, 'method' | 'levels' | 'centering' | 'spacing'>;
  /** For regularity: the paper's radii as fractions, where they are exact. */
  exactRadii?: (string | null)[];
  /** For regularity: the bounds on the exponent along each axis. */
  axes?: { lower: number; upper: number | null }[];
  warnings: string[];
  seconds: number;
}

type Finding<Name extends Measure> = Partial<Omit<Outcome, 'values'>> & {
  values: Record<(typeof VALUES)[Name][number], Value>;
};

const USUAL_COARSENINGS = 2;
const POWER_STEPS = 300;
const AVERAGED_STEPS = 20;
// The solver drops a guess that is worse than 0, so the error must be small beside the solution.
const ERROR_SIZE = 1e-8;
const LINEARITY = 1e-3;

/** A failure to converge is a result like any other. */
function resultOf(solving: Promise<Result>): Promise<Result> {
  return solving.catch((failure: ConvergenceError) => failure.result ?? Promise.reject(failure));
}

const norm = (vector: Float64Array): number =>
  Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0));

/**
 * The power method on one cycle. That is affine, so a difference of two cycles acts on the error
 * alone. Null if rounding swamps that difference.
 */
async function asymptoticFactor(task: Task): Promise<number | null> {
  const problem = problemOf({ ...task, source: 'random' });
  const { solution: base } = await resultOf(solve(problem, { threads: 1 }));
  const oneCycle = { ...task.method, maxIterations: 1, tolerance: 0, precision: 'double' } as const;
  const solver = await createSolver(problem, oneCycle);
  try {
    const cycle = async (guess: Float64Array): Promise<Float64Array> =>
      (await resultOf(solver.solve(undefined, { guess }))).solution;
    const image = await cycle(base);
    const propagate = async (error: Float64Array, size: number): Promise<Float64Array> => {
      const scale = (size * norm(base)) / (norm(error) || 1);
      const moved = await cycle(base.map((value, at) => value + scale * error[at]));
      return moved.map((value, at) => value - image[at]);
    };
    const gain = (error: Float64Array, size: number): number => norm(error) / (size * norm(base));

    let error = randomValues(base.length, task.seed + 1);
    let factor = 1;
    for (let step = POWER_STEPS; step > 0; step--) {
      error = await propagate(error, ERROR_SIZE);
      if (step <= AVERAGED_STEPS) factor *= gain(error, ERROR_SIZE) ** (1 / AVERAGED_STEPS);
    }
    const gains = [];
    for (const size of [ERROR_SIZE, 4 * ERROR_SIZE])
      gains.push(gain(await propagate(error, size), size));
    return Math.abs(gains[0] - gains[1]) < LINEARITY ? factor : null;
  } finally {
    solver.dispose();
  }
}

const MEASURES: { [Name in Measure]: (task: Task) => Promise<Finding<Name>> } = {
  async solve(task) {
    const problem = problemOf(task);
    const usual = task.version === 1 && { stop: stopOfVersion1(problem, task.method) };
    const result = await resultOf(solve(problem, { ...usual, ...task.method }));
    const { status, iterations, residual, history, levels, method, warnings, seconds } = result;
    const { centering, spacing } = result;
    const rate = iterations > 0 ? residual ** (1 / iterations) : null;
    const unknowns = result.solution.length;
    return {
      values: { iterations, rate, status, residual, levels: levels.length, unknowns },
      history,
      solver: { method, levels, centering, spacing },
      warnings,
      seconds: seconds.setup + seconds.solve,
    };
  },

  async predict({ problem, method }) {
    const { twoGridFactor, smoothingFactor, workPerDigit, optimal } = predict(problem, method);
    return { values: { twoGridFactor, smoothingFactor, workPerDigit, optimal } };
  },

  async cycle({ problem, method, coarsenings = USUAL_COARSENINGS }) {
    const { cycleFactor, workPerDigit } = predict(problem, method, { levels: coarsenings + 1 });
    return { values: { cycleFactor: cycleFactor!, cycleWorkPerDigit: workPerDigit } };
  },

  async factor(task) {
    const measuredFactor = await asymptoticFactor(task);
    const warnings =
      measuredFactor === null ? ['Rounding hides the factor on a grid this fine.'] : [];
    return { values: { measuredFactor }, warnings };
  },

  async mask(task) {
    const scheme = toGeneralScheme(task.scheme as GeneralSource);
    const { nonzeros, interpolatory, generationDegree, reproductionDegree } = writtenProperties(
      task.scheme as GeneralSource,
    );
    const dilation = hasFactors(scheme) ? scheme.dilation.join('×') : String(dilationOf(scheme));
    return { values: { nonzeros, dilation, interpolatory, generationDegree, reproductionDegree } };
  },

  async regularity({ scheme, timeLimit }) {
    const result = await regularity(scheme!, { timeLimit });
    const { exponent, convergent, proved, axes, radii, paperExponent, notes, status } = result;
    const [radius = null, radius0 = null, radius1 = null] = radii.map(({ upper }) => upper);
    return {
      values: {
        exponentLower: exponent?.lower ?? null,
        exponentUpper: exponent?.upper ?? null,
        convergent,
        proved,
        radius,
        radius0,
        radius1,
        paperExponent: paperExponent?.lower ?? null,
      },
      exactRadii: radii.map(({ exact }) => exact),
      axes: axes.map(({ lower, upper }) => ({ lower, upper })),
      warnings: status === 'closed' ? notes : [...notes, `The bounds did not meet (${status}).`],
    };
  },

  async sobolev({ scheme, timeLimit }) {
    const { sobolev, sobolevAxes, sharp, notes, status } = await sobolevExponent(scheme!, {
      timeLimit,
    });
    const [sobolev0 = null, sobolev1 = null] = sobolevAxes;
    return {
      values: { sobolev, sobolev0, sobolev1, sharp },
      warnings: status === 'closed' ? notes : [...notes, `The exponent was not found (${status}).`],
    };
  },
};

/** Throws whatever the packages would object to in the task, without doing its work. */
export async function checkTask(task: Task): Promise<void> {
  const { measures, problem, method, scheme, timeLimit } = task;
  if (measures.includes('solve') || measures.includes('factor')) {
    const source = measures.includes('factor') ? 'random' : task.source;
    await resultOf(solve(problemOf({ ...task, source }), { ...method, maxIterations: 0 }));
  }
  if (measures.includes('predict') || measures.includes('cycle')) errorSymbol(problem, method, 1);
  if (measures.includes('mask')) toGeneralScheme(scheme as GeneralSource);
  const stopped = { timeLimit, signal: AbortSignal.abort() };
  if (measures.includes('regularity')) await regularity(scheme!, stopped);
  if (measures.includes('sobolev')) await sobolevExponent(scheme!, stopped);
}

/** Takes each of the task's measures. */
export async function performTask(task: Task): Promise<Outcome> {
  let outcome: Outcome = { values: {}, warnings: [], seconds: 0 };
  for (const measure of task.measures) {
    const startedAt = performance.now();
    const found = await MEASURES[measure](task);
    outcome = {
      ...outcome,
      ...found,
      values: { ...outcome.values, ...found.values },
      warnings: [...outcome.warnings, ...(found.warnings ?? [])],
      seconds: outcome.seconds + (found.seconds ?? (performance.now() - startedAt) / 1000),
    };
  }
  return outcome;
}
