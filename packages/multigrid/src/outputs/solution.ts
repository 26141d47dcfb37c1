import type { Unknowns } from '../iteration/measures.js';
import { maskHeldCells, shiftFrequency } from '../iteration/right-hand-side.js';
import type { System } from '../operator/system.js';
import { inProblemOrder } from '../plan/axis-order.js';
import { product } from '../problem/checks.js';
import type { Result, SolutionArray } from '../types.js';
import { measureInflow } from './inflow.js';

/** The solution in the caller's order, and what flows through the sides. */
export function unloadSolution(
  system: System,
  { x, b, stencil }: Unknowns,
  out?: SolutionArray,
): Pick<Result<SolutionArray>, 'solution' | 'solutionImaginary' | 'inflow' | 'connected'> {
  const { frame, walls, held, parts, scale } = system;
  x.forEach((view, part) =>
    maskHeldCells(system, view, { held: part === 0 ? held?.fixed?.value : undefined }),
  );
  const inflow = walls && measureInflow(frame, walls, x[0], scale, { stencil, b: b[0] });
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
    inflow,
    connected,
  };
}
