import { fill, runOnce, share } from '@anisogrid/grid/internal';
import { normalisingScale, type System } from '../operator/system.js';
import { checkField } from '../problem/checks.js';
import type { Request } from '../problem/request.js';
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

/** x is zero, and b undefined. */
export function allocateUnknowns({ stencil }: System, isComplex: boolean): Unknowns {
  const { grid } = stencil;
  const parts = isComplex ? [0, 1] : [0];
  return {
    stencil,
    x: parts.map(() => grid.field('f64')),
    b: parts.map(() => grid.pointField('f64')),
    unit: grid.scalar(1),
    inverseUnit: grid.scalar(1),
  };
}

export function clearSolution({ stencil: { grid }, x }: Unknowns): void {
  runOnce(...x.map((view) => fill(grid, view, 0)));
}

/** Loads b, moves x from zero to where it starts, and starts the iteration. Returns ‖b‖ and ‖b − Ax‖. */
export function loadUnknowns(
  system: System,
  unknowns: Unknowns,
  iteration: Iteration,
  { sources, guess, removeMean }: Request,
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
    runOnce(...x.map((view) => share(frame.grid, view)));
  }
  const sizeOfR = iteration.start();
  if (sizeOfR < USELESS_GUESS * sizeOfB) return [sizeOfB, sizeOfR];
  clearSolution(unknowns);
  return [sizeOfB, iteration.start(true)];
}
