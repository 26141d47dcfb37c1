import { ALLOWANCE } from '../krylov/iterate.js';
import type { Ending } from '../krylov/stopping.js';
import type { System } from '../system/system.js';
import type { Result, Status } from '../types.js';

/** Where rounding leaves more than this, u is not called right. */
const ACCEPTABLE_ERROR = 1e-6;

/** What holds for the u that is returned, however its iteration has ended. `reason` says why, if rounding has failed it. */
export function statusOf(
  ending: Ending,
  { residual, errorEstimate: error }: Pick<Result, 'residual' | 'errorEstimate'>,
  tolerance: number,
  subject = 'u',
): { status: Status; reason?: string } {
  if (ending !== 'converged' && ending !== 'rounding-limit')
    return { status: ending === 'slow' ? 'stagnated' : ending };
  const allowed = ALLOWANCE * tolerance;
  if (error !== undefined && !(error <= Math.max(ACCEPTABLE_ERROR, allowed))) {
    const reason = `The problem is too ill-conditioned for float64: refining ${subject} gained nothing more.`;
    return { status: 'stagnated', reason };
  }
  const isAccurate = error === undefined || Math.max(error, Number.EPSILON) <= allowed;
  return { status: residual <= tolerance && isAccurate ? 'converged' : 'rounding-limit' };
}

/** The likely cause of a failure in a medium whose conductances span more digits than a refined u has to spare. */
export function blameFaintness(status: Status, { weakest, connected }: System): string | undefined {
  if (!connected || weakest > 1e-20 || (status !== 'stagnated' && status !== 'diverged')) return;
  return (
    `A coefficient, reaction or film conducts only about ${weakest.toExponential(0)} of the strongest link, ` +
    'which float64 cannot resolve here. If it stands for nothing, make it 0.'
  );
}
