import { effectiveEach, type EffectiveOptions, type SampleOutcome } from '@anisogrid/multigrid';
import { csvTable, type Cell } from '../csv-table.js';
import { exitStatus } from '../failure.js';
import { checkOutput, isStream, writeOutputs } from '../files.js';
import { describeProblem } from '../problem/describe.js';
import { withProgress } from '../progress.js';
import { alignColumns, report, warn } from '../report.js';
import { formatGrid, formatNumber } from '../solution-report.js';
import { loadMedium, optionsOf, type EffectiveFlags } from './medium.js';
import { axisDocument } from './summary.js';
import { formatTortuosity } from './uncertainty.js';

/** One row for each axis of a sample, or one that says why it has none. */
function rowsOf(outcome: SampleOutcome): Record<string, Cell>[] {
  if (outcome.error !== undefined) return [{ sample: outcome.name, error: outcome.error }];
  return outcome.axes.map((flow) => ({
    sample: outcome.name,
    shape: outcome.shape.join('x'),
    axis: flow.axis,
    flux: flow.flux,
    effectiveCoefficient: flow.effectiveCoefficient,
    meanCoefficient: flow.meanCoefficient,
    tortuosity: flow.tortuosity,
    connected: flow.connected,
    ...Object.fromEntries(
      outcome.tensor?.[flow.axis].map((entry, other) => [`tensor${other}`, entry]) ?? [],
    ),
    fluxLower: flow.fluxBounds?.[0] ?? null,
    fluxUpper: flow.fluxBounds?.[1] ?? null,
    iterations: flow.result.iterations,
  }));
}

export const sampleTable = (samples: readonly SampleOutcome[]): string =>
  csvTable(samples.flatMap(rowsOf), ['error']);

function summary(samples: readonly SampleOutcome[], accuracy?: number): string[] {
  const rows = samples.flatMap((outcome) =>
    outcome.error !== undefined
      ? [[outcome.name, 'failed']]
      : outcome.axes.map(({ axis, effectiveCoefficient, meanCoefficient, ...flow }) => [
          outcome.name,
          formatGrid(outcome.shape, outcome),
          axis,
          formatNumber(effectiveCoefficient),
          formatNumber(meanCoefficient),
          formatTortuosity(flow, accuracy),
        ]),
  );
  return alignColumns([
    ['sample', 'grid', 'axis', 'effective coefficient', 'mean', 'tortuosity'],
    ...rows,
  ]);
}

/** `effective --each`. The table is written again after each sample, so a stopped run keeps its rows. */
export async function runSamples(files: string[], flags: EffectiveFlags): Promise<void> {
  const { table } = flags;
  checkOutput(table, ['.csv']);
  const { method } = await describeProblem(undefined, { ...flags, labels: undefined });
  const done: SampleOutcome[] = [];
  const { samples } = await withProgress('solving', (show) =>
    effectiveEach(
      files.map((name) => ({
        name,
        medium: async () => {
          show(done.length / files.length, name);
          return (await loadMedium([name], flags)).medium;
        },
      })),
      {
        ...optionsOf(flags, method as EffectiveOptions['method']),
        onSample: async (outcome) => {
          done.push(outcome);
          if (outcome.error !== undefined)
            process.stderr.write(`error: sample ${outcome.name}: ${outcome.error}\n`);
          for (const { axis, result } of outcome.error === undefined ? outcome.axes : [])
            result.warnings.forEach((warning) => warn(`${outcome.name}, axis ${axis}: ${warning}`));
          const isDue = done.length === files.length || !isStream(table ?? '');
          if (table && isDue) await writeOutputs([{ path: table, content: sampleTable(done) }]);
        },
      },
    ),
  );
  const documents = samples.map((outcome) =>
    outcome.error === undefined ? { ...outcome, axes: outcome.axes.map(axisDocument) } : outcome,
  );
  report(flags, { samples: documents }, () => [
    ...summary(samples, flags.accuracy),
    ...(table ? [`wrote ${table}`] : []),
  ]);
  const reasons = samples.flatMap((outcome) => (outcome.error === undefined ? [] : outcome.reason));
  if (reasons.length > 0)
    process.exitCode = reasons.includes('input') ? exitStatus.badInput : exitStatus.noAnswer;
}
