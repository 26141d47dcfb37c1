import { effective, type Progress, type Result } from '@anisogrid/multigrid';
import type { TaskContext } from '../../work/protocol.js';
import { throttled } from '../../work/throttle.js';
import type { AxisSummary, Setup, SolveSummary } from '../model.js';
import { mediumOf, sheetOf } from './medium.js';

/** A result without the solution, which is too large to send. */
export function summaryOf(result: Result): SolveSummary {
  const summary: SolveSummary & Partial<Result> = { ...result };
  delete summary.solution;
  return summary;
}

/** The effective properties, reported axis by axis. */
export async function measure(
  setup: Setup,
  { signal, report }: TaskContext<{ axes: AxisSummary[]; progress?: Progress }>,
): Promise<AxisSummary[]> {
  const medium = mediumOf(await sheetOf(setup), setup);
  const axes: AxisSummary[] = [];
  for (const axis of medium.shape.keys()) {
    const onIteration = throttled((progress: Progress) => report({ axes, progress }));
    const [flow] = (await effective(medium, { axes: [axis], signal, onIteration })).axes;
    axes.push({ ...flow, result: summaryOf(flow.result) });
    report({ axes });
  }
  return axes;
}
