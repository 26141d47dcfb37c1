import {
  ConvergenceError,
  errorSymbol,
  predict,
  solve,
  type Method,
  type Problem,
} from '@anisogrid/multigrid';
import { colourScale, fieldPixels } from '@anisogrid/plots';
import { toScheme, toTransfer, type Scheme } from '@anisogrid/subdivision';
import { legendOf } from '../../figures/legend.js';
import type { Picture } from '../../figures/picture.js';
import type { TaskContext } from '../../work/protocol.js';
import type { Comparison, Cycle, CycleSettings, SweepPoint } from '../model.js';
import { load } from './load.js';

// The paper's Tables 3 and 4 use 127×127 points for the dilation (2, 2), and 127×71 for (2, 3).
const [PAPER_STEPS, FEWER_STEPS] = [128, 72];
// A multiple of every factor up to 6.
const COMMON_STEPS = 120;
const MOST_CYCLES = 60;
const AVERAGED_CYCLES = 5;
const FREQUENCIES = 96;
const SWEPT_POWERS = [0, -4, -2, -1, -3, -0.5, -1.5, -2.5, -3.5];

async function transferOf({ text }: CycleSettings): Promise<Scheme> {
  const scheme = toTransfer((await load(text)).source);
  if (scheme.dilation.length > 2)
    throw new Error('The studio tries transfers on two axes. For three, use anisogrid predict.');
  return scheme;
}

const methodOf = ({ smoother, sweeps }: CycleSettings, scheme: Scheme): Method => ({
  transfers: [scheme],
  smoother,
  sweeps,
  coarse: 'rediscretize',
  accelerator: 'none',
});

/** The paper's −ε·u₀₀ − u₁₁ on the unit square, on a grid that nests. */
function problemOf({ grid }: CycleSettings, { dilation }: Scheme, epsilon: number): Problem {
  const factors = [dilation[0], dilation[dilation.length - 1]];
  const shape = factors.map((factor) => {
    const steps =
      grid === 'same' ? COMMON_STEPS : factor > Math.min(...factors) ? FEWER_STEPS : PAPER_STEPS;
    return factor * Math.max(2, Math.round(steps / factor)) - 1;
  });
  return { shape, coefficient: [epsilon, 1] };
}

async function runCycle(settings: CycleSettings, scheme: Scheme, epsilon: number): Promise<Cycle> {
  const [problem, method] = [problemOf(settings, scheme, epsilon), methodOf(settings, scheme)];
  const shape = [...problem.shape];
  // Noise holds every frequency, so the slowest one shows.
  let seed = 1;
  const rhs = Float64Array.from(
    { length: shape[0] * shape[1] },
    () => (seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5,
  );
  const { history, warnings } = await solve(
    { ...problem, rhs },
    { ...method, coarsenings: 1, tolerance: 1e-11, maxIterations: MOST_CYCLES },
  ).catch((error: unknown) =>
    error instanceof ConvergenceError ? error.result : Promise.reject(error),
  );
  const last = [1, ...history].slice(-1 - AVERAGED_CYCLES);
  const measuredFactor = (last[last.length - 1] / last[0]) ** (1 / (last.length - 1));
  return { prediction: predict(problem, method), shape, history, measuredFactor, warnings };
}

function spectrumOf(problem: Problem, method: Method): Picture {
  const { shape, amplification } = errorSymbol(problem, method, FREQUENCIES);
  // A scale that seldom changes lets the eye compare as ε moves.
  const top = [0.03, 0.1, 0.3].find((limit) => !amplification.some((left) => left > limit)) ?? 1;
  const colours = colourScale(amplification, { range: [0, top] });
  const [down, across] = shape.map((_, axis) => ({
    label: `frequency along axis ${axis}, over π`,
    range: [-1, 1] as const,
  }));
  return {
    raster: {
      width: shape[1],
      height: shape[0],
      pixels: fieldPixels({ shape, data: amplification }, { colours }),
    },
    down,
    across,
    legend: legendOf(colours, 'error left by one cycle'),
    keys: [],
  };
}

/** Predicts and runs a two-grid cycle with the scheme, and with bilinear interpolation. */
export async function compare(settings: CycleSettings & { epsilon: number }): Promise<Comparison> {
  const { epsilon, smoother, sweeps, text } = settings;
  const scheme = await transferOf(settings);
  const own = await runCycle(settings, scheme, epsilon);
  const [argument, ...flags] = (await load(text)).words;
  return {
    spectrum: spectrumOf(problemOf(settings, scheme, epsilon), methodOf(settings, scheme)),
    own,
    bilinear:
      scheme.name === 'bilinear'
        ? undefined
        : await runCycle(settings, toScheme('bilinear'), epsilon),
    words: [
      ...['predict', '--transfers', argument, ...flags, '--shape', own.shape.join('x')],
      ...['--coefficient', `${epsilon},1`, '--smoother', smoother, '--sweeps', String(sweeps)],
      ...['--coarse', 'rediscretize', '--accelerator', 'none'],
    ],
  };
}

/** Predictions over the whole range of ε, reported as they come. */
export async function sweep(
  settings: CycleSettings,
  { report }: TaskContext<SweepPoint[]>,
): Promise<SweepPoint[]> {
  const schemes = [await transferOf(settings), toScheme('bilinear')];
  const points: SweepPoint[] = [];
  for (const power of SWEPT_POWERS) {
    const epsilon = 10 ** power;
    const [own, bilinear] = schemes.map((scheme) =>
      predict(problemOf(settings, scheme, epsilon), methodOf(settings, scheme)),
    );
    points.push({ epsilon, own, bilinear });
    report(points.sort((a, b) => a.epsilon - b.epsilon));
  }
  return points;
}
