import {
  bestWeight,
  errorSymbol,
  minimizeWork,
  predict,
  rankSchemes,
  type AnalysedLevel,
  type BestPrediction,
  type Prediction,
  type Problem,
} from '@anisogrid/multigrid';
import { withTransferParameters } from '@anisogrid/multigrid/internal';
import { loadDescription } from '@anisogrid/problem-file/internal';
import type { Command } from 'commander';
import { checkOutput, writeOutputs } from '../files.js';
import { countFlag, rangeFlag } from '../flag-values.js';
import { describeProblem } from '../problem/describe.js';
import { addProblemFlags, type ProblemFlags } from '../problem/flags.js';
import { alignColumns, note, report, warn, type ReportFlags } from '../report.js';

interface PredictFlags extends ProblemFlags, ReportFlags {
  bestWeight?: boolean;
  rank?: boolean;
  plot?: string;
  levels?: number;
  minimize?: Parameters<typeof minimizeWork>[2];
}

const problemKeys = [
  'shape',
  'centering',
  'spacing',
  'coefficient',
  'reaction',
  'boundary',
  'order',
  'fractional',
  'stencil',
  'stencilImaginary',
];

/** Four decimals, or more where a factor just below 1 would round to it. */
function factorText(factor: number): string {
  if (factor >= 1000) return factor.toExponential(2);
  return factor.toFixed(factor > 0.999 && factor < 1 ? 7 : 4);
}

function workText(work: number): string {
  return Number.isFinite(work) ? work.toFixed(1) : 'no convergence';
}

function smootherText({ smoother, weights, sweeps, lineAxes, sharpening }: AnalysedLevel): string {
  const list = weights.map((weight) => Number(weight.toPrecision(4))).join(' ');
  return (
    `${smoother}${lineAxes ? ` along ${lineAxes}` : ''}, ${weights.length > 1 ? 'weights' : 'weight'} ${list}, ` +
    `sweeps ${sweeps.before} before and ${sweeps.after} after` +
    (sharpening ? `, sharpening ${sharpening}` : '')
  );
}

function summaryRows(prediction: Prediction & Partial<BestPrediction>): string[][] {
  const { method, order, failures, worstFrequency, workPerCycle, workPerDigit } = prediction;
  const { levels = [], cycleFactor, parameters = {}, exactParameters = {} } = prediction;
  return [
    ...Object.entries(parameters).map(([name, value]) => [
      `best ${name}`,
      `${Number(value.toPrecision(6))} (${exactParameters[name]})`,
    ]),
    ['transfer', `${method.transfer}, dilation ${method.dilation}`],
    ['smoother', smootherText(method)],
    ...levels
      .slice(1)
      .map((level, depth) => [
        `level ${depth + 1}`,
        `${level.transfer}; ${smootherText(level)}${level.visitsTwice ? '; two cycles below' : ''}`,
      ]),
    ['coarse operator', method.coarse],
    ...(method.accelerator === 'cg'
      ? [['accelerator', 'cg, which does better than the cycle alone']]
      : []),
    ['smoothing factor', factorText(prediction.smoothingFactor)],
    ['two-grid factor', factorText(prediction.twoGridFactor)],
    ...(cycleFactor === undefined
      ? []
      : [[`${method.cycle}-cycle on ${levels.length + 1} grids`, factorText(cycleFactor)]]),
    ['proved', 'no: the factors are sampled maxima, on an infinite grid'],
    [
      'worst frequency',
      `(${worstFrequency.map((angle) => Number((angle / Math.PI).toFixed(3))).join(', ')})·π`,
    ],
    ['work per cycle', `${workText(workPerCycle)} matrix products`],
    ['work per digit', workText(workPerDigit)],
    ['optimal', `${prediction.optimal ? 'yes' : 'no'}, for order ${order}`],
    ...failures.map((failure) => ['', `fails ${failure}`]),
  ];
}

function rankingLines(ranking: readonly Prediction[]): string[] {
  const hasCycles = ranking.some(({ cycleFactor }) => cycleFactor !== undefined);
  return alignColumns([
    [
      'scheme',
      'dilation',
      'smoothing',
      'two-grid',
      ...(hasCycles ? ['cycle'] : []),
      'optimal',
      'work per digit',
    ],
    ...ranking.map(
      ({ method, smoothingFactor, twoGridFactor, cycleFactor, optimal, workPerDigit }) => [
        method.transfer,
        String(method.dilation),
        factorText(smoothingFactor),
        factorText(twoGridFactor),
        ...(cycleFactor === undefined ? [] : [factorText(cycleFactor)]),
        optimal ? 'yes' : 'no',
        workText(workPerDigit),
      ],
    ),
  ]);
}

async function picture(problem: Partial<Problem>, { method }: Prediction): Promise<Uint8Array> {
  const { fieldPng } = await import('@anisogrid/plots');
  const { shape, spectralRadius } = errorSymbol(problem);
  return fieldPng(
    { shape, data: spectralRadius },
    {
      title: `Two-grid error: ${method.transfer}, ${method.smoother}`,
      label: 'spectral radius',
      origin: shape.map((length) => 1 / length - 1),
      spacing: shape.map((length) => 2 / length),
      axisLabels: shape.map((_, axis) => `frequency ${axis} / pi`),
    },
  );
}

async function run(path: string | undefined, flags: PredictFlags): Promise<void> {
  checkOutput(flags.plot, ['.png']);
  const given = await loadDescription(await describeProblem(path, flags), {
    onNote: note,
    onWarning: warn,
  });
  const options = { levels: flags.levels };
  const found = flags.minimize && (await minimizeWork(given, {}, flags.minimize, options));
  const problem = found
    ? { ...given, method: withTransferParameters(given.method ?? {}, found.exactParameters) }
    : given;
  const prediction = found ?? predict(problem, {}, options);
  const best = flags.bestWeight ? bestWeight(problem) : undefined;
  const ranking = flags.rank ? rankSchemes(problem, {}, undefined, options) : undefined;
  if (flags.plot)
    await writeOutputs([{ path: flags.plot, content: await picture(problem, prediction) }]);
  report(flags, { ...prediction, bestWeight: best, ranking }, () => {
    const rows = summaryRows(prediction);
    if (best) {
      const factor = factorText(best.twoGridFactor);
      rows.push(['best weight', `${best.weight.toFixed(3)}, with a two-grid factor of ${factor}`]);
    }
    return [...alignColumns(rows), ...(ranking ? ['', ...rankingLines(ranking)] : [])];
  });
}

/** `anisogrid predict`. */
export function define(command: Command): void {
  command
    .description(
      'Predict how a method converges, by local Fourier analysis of its finest grids. The ' +
        'problem needs constant coefficients; without one, it is the five-point Laplacian.',
    )
    .argument('[problem]', 'a problem file (JSON)')
    .option('--levels <count>', 'also analyse the V-, W- or F-cycle on this many grids', countFlag)
    .option(
      '--minimize <name=low:high>',
      "find the value of a mask's parameter with the least work per digit",
      rangeFlag,
    )
    .option('--best-weight', 'also find the relaxation weight with the smallest two-grid factor')
    .option('--rank', 'also rank the known schemes by work per digit')
    .option('--plot <file.png>', "draw the error's symbol");
  addProblemFlags(command, problemKeys).action(run);
}
