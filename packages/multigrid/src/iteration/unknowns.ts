import { fill, runOnce, share } from '@anisogrid/toeplitz/internal';
import { inProblemOrder } from '../operator/frame.js';
import { measureInflow } from '../operator/inflow.js';
import { normalisingScale, type System } from '../operator/system.js';
import { checkField, product } from '../problem/checks.js';
import type { Field, Result } from '../types.js';
import type { Iteration } from './iteration.js';
import type { Unknowns } from './measures.js';
import {
  centreFloatingParts,
  loadRightHandSide,
  maskHeldCells,
  shiftFrequency,
  startAtBestConstants,
} from './right-hand-side.js';

// A guess that is this much worse than zero only costs iterations and digits.
const USELESS_GUESS = 1e6;

export interface Request {
  /** The real part of f and, if it is complex, the imaginary part. */
  readonly sources: readonly Field[];
  readonly guess?: Field;
  readonly out?: Float64Array;
}

/** x is zero, and b undefined. */
export function allocateUnknowns({ stencil }: System, isComplex: boolean): Unknowns {
  const { grid } = stencil;
  const parts = isComplex ? [0, 1] : [0];
  return {
    stencil,
    x: parts.map(() => grid.field('f64')),
    b: parts.map(() => grid.field('f64', false)),
    unit: grid.scalar(1),
    inverseUnit: grid.scalar(1),
  };
}

export function clearSolution({ stencil: { grid }, x }: Unknowns): void {
  grid.workspace.withScratch(() => runOnce(...x.map((view) => fill(grid, view, 0))));
}

/** Loads b, moves x from zero to where it starts, and starts the iteration. Returns ‖b‖ and ‖b − Ax‖. */
export function loadUnknowns(
  system: System,
  unknowns: Unknowns,
  iteration: Iteration,
  { sources, guess }: Request,
  removeMean: boolean,
): [number, number] {
  const { frame } = system;
  const { x, b, unit, inverseUnit } = unknowns;
  const scale = normalisingScale(loadRightHandSide(system, b, sources, removeMean));
  frame.grid.setScalar(unit, scale);
  frame.grid.setScalar(inverseUnit, 1 / scale);
  if (guess !== undefined) checkField('guess', guess, frame.region, 'finite');
  const staysZero = guess === undefined && !system.held;
  const sizeOfB = staysZero ? iteration.start(true) : iteration.sizeOfB();
  if (staysZero || sizeOfB === 0) return [sizeOfB, sizeOfB];

  if (guess === undefined) {
    startAtBestConstants(system, x, b);
  } else {
    frame.load(x[0], guess);
    maskHeldCells(system, x[0]);
    // The second pass removes what rounding has left of a large constant.
    if (system.parts.anyFloats) for (let pass = 0; pass < 2; pass++) centreFloatingParts(system, x);
    shiftFrequency(system, x, -1);
    for (const view of x) share(frame.grid, view)();
  }
  const sizeOfR = iteration.start();
  if (sizeOfR < USELESS_GUESS * sizeOfB) return [sizeOfB, sizeOfR];
  clearSolution(unknowns);
  return [sizeOfB, iteration.start(true)];
}

/** The solution in the caller's order, and what flows through the sides. */
export function unloadSolution(
  system: System,
  { x, b, stencil }: Unknowns,
  out?: Float64Array,
): Pick<Result, 'solution' | 'solutionImaginary' | 'inflow' | 'connected'> {
  const { frame, walls, held, parts, scale } = system;
  x.forEach((view, part) =>
    maskHeldCells(system, view, { held: part === 0 ? held?.fixed?.value : undefined }),
  );
  if (held) share(frame.grid, x[0])();
  const inflow = walls && measureInflow(frame, walls, x[0], scale, { stencil, b: b[0] });
  shiftFrequency(system, x, 1);
  const [solution, solutionImaginary] = x.map((view, part) => {
    const target = (part === 0 && out) || new Float64Array(product(frame.region.shape));
    frame.unload(view, target);
    return target;
  });
  const connected = walls && inProblemOrder(frame.order, parts.connected);
  return { solution, ...(solutionImaginary && { solutionImaginary }), inflow, connected };
}
