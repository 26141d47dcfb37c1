import { noteInput } from '@anisogrid/disk/internal';
import { effectiveEach, type EffectiveOptions, type SampleOutcome } from '@anisogrid/multigrid';
import { csvTable, remarkCells, type Cell } from '../csv-table.js';
import { exitStatus } from '../failure.js';
import { isStream, writeOutputs } from '../files.js';
import { describeProblem } from '../problem/describe.js';
import { withProgress } from '../progress.js';
import { alignColumns, remarks, report, warn, type Remarks } from '../report.js';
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
    formationFactor: flow.formationFactor,
  }));
}

/** The table of `--table`. */
export function sampleTable(samples: readonly (SampleOutcome & Remarks)[]): string {
  const rows = samples.flatMap((sample) =>
    rowsOf(sample).map((row) => ({ ...row, ...remarkCells(sample) })),
  );
  return csvTable(rows, ['notes', 'warnings', 'error']);
}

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
  // The table is first written before the later samples are read.
  files.forEach(noteInput);
  const { method } = await describeProblem(undefined, { ...flags, labels: undefined });
  const samples: (SampleOutcome & Remarks)[] = [];
  let earlier = remarks();
  await withProgress('solving', (show) =>
    effectiveEach(
      files.map((name) => ({
        name,
        medium: async () => {
          show(samples.length / files.length, name);
          return (await loadMedium([name], flags)).medium;
        },
      })),
      {
        ...optionsOf(flags, method as EffectiveOptions['method']),
        onSample: async (outcome) => {
          if (outcome.error !== undefined)
            process.stderr.write(`error: sample ${outcome.name}: ${outcome.error}\n`);
          for (const { axis, result } of outcome.error === undefined ? outcome.axes : [])
            result.warnings.forEach((warning) => warn(`${outcome.name}, axis ${axis}: ${warning}`));
          samples.push({ ...outcome, ...remarks(earlier) });
          earlier = remarks();
          const isDue = samples.length === files.length || !isStream(table ?? '');
          if (table && isDue) await writeOutputs([{ path: table, content: sampleTable(samples) }]);
        },
      },
    ),
  );
  const documents = samples.map((outcome) =>
    outcome.error === undefined ? { ...outcome, axes: outcome.axes.map(axisDocument) } : outcome,
  );
  report(flags, { samples: documents, ...remarks() }, () => [
    ...summary(samples, flags.accuracy),
    ...(table ? [`wrote ${table}`] : []),
  ]);
  const reasons = samples.flatMap((outcome) => (outcome.error === undefined ? [] : outcome.reason));
  if (reasons.length > 0)
    process.exitCode = reasons.includes('input') ? exitStatus.badInput : exitStatus.noAnswer;
}
