import { raise, raiseWhere } from '../iteration/level.js';
import type { Unknowns } from '../iteration/measures.js';
import { maskHeldCells, shiftFrequency } from '../iteration/right-hand-side.js';
import type { System } from '../operator/system.js';
import { inProblemOrder } from '../plan/axis-order.js';
import { product } from '../problem/checks.js';
import type { Result, SolutionArray } from '../types.js';
import { measureInflow } from './inflow.js';

/** What flows in through the sides. With `isSourceFree`, nothing enters or leaves in any other way. */
export function inflowOf(
  system: System,
  { x, b, stencil }: Unknowns,
  isSourceFree: boolean,
): Result['inflow'] {
  const { frame, walls, held, scale } = system;
  if (!walls) return null;
  // No row of the stencil reads these cells, but the sides do.
  if (held?.fixed) maskHeldCells(system, x[0], { held: held.fixed.value });
  return measureInflow(frame, walls, x[0], scale, { stencil, b: b[0], isSourceFree });
}

/** The solution in the caller's order. */
export function unloadSolution(
  system: System,
  { x }: Unknowns,
  datum: number,
  out?: SolutionArray,
): Pick<Result<SolutionArray>, 'solution' | 'solutionImaginary' | 'connected'> {
  const { frame, walls, held, parts } = system;
  x.forEach((view, part) =>
    maskHeldCells(system, view, { held: part === 0 ? held?.fixed?.value : undefined }),
  );
  if (datum !== 0) {
    raise(system, x, datum);
    if (held?.fixed) raiseWhere(system, x[0], datum, held.fixed.isFixed);
  }
  shiftFrequency(system, x, 1);
  const unloaded = <T extends SolutionArray>(part: number, target: T): T => {
    frame.unload(x[part], target);
    return target;
  };
  const fresh = (): Float64Array => new Float64Array(product(frame.region.shape));
  const solution = unloaded(0, out ?? fresh());
  const connected = walls && inProblemOrder(frame.order, parts.connected);
  return {
    solution,
    ...(x.length > 1 && { solutionImaginary: unloaded(1, fresh()) }),
    connected,
  };
}
