import { fill, runOnce, share } from '@anisogrid/grid/internal';
import { normalisingScale, type System } from '../operator/system.js';
import { checkField } from '../problem/checks.js';
import type { Request } from '../problem/request.js';
import type { Field } from '../types.js';
import type { Iteration } from './iteration.js';
import { startInLayers } from './layered-start.js';
import { centreFloatingParts, raise, settleRestingParts, startAtBestConstants } from './level.js';
import type { Unknowns } from './measures.js';
import { loadRightHandSide, maskHeldCells, shiftFrequency } from './right-hand-side.js';

// A guess that is this much worse than zero only costs iterations and digits.
export const USELESS_GUESS = 1e6;
// Constants that fit this well may be the solution.
const NEARLY_AT_REST = 1e-10;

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

/** Where an iteration starts. The norms are scaled by `unit`. */
export interface Start {
  readonly datum: number;
  readonly unit: number;
  /** ‖b‖ of the problem as it was given. */
  readonly sizeOfB: number;
  /** ‖b‖ of the problem for u less the datum. */
  readonly sizeOfLoad: number;
  readonly sizeOfR: number;
  readonly hasSources: boolean;
  /** Set if nothing flows anywhere, and x is exact. */
  readonly isSolved: boolean;
}

function loadGuess(system: System, { x }: Unknowns, guess: Field, datum: number): void {
  const { frame, parts } = system;
  frame.load(x[0], guess);
  maskHeldCells(system, x[0]);
  if (datum !== 0) raise(system, x, -datum);
  // The second pass removes what rounding has left of a large constant.
  if (parts.anyFloats) for (let pass = 0; pass < 2; pass++) centreFloatingParts(system, x);
  shiftFrequency(system, x, -1);
  runOnce(...x.map((view) => share(frame.grid, view)));
}

/** Loads b, moves x from zero to where it starts, and starts the iteration. */
export function loadUnknowns(
  system: System,
  unknowns: Unknowns,
  iteration: Iteration,
  { sources, guess, removeMean }: Request,
  datum: number,
  mayStartInLayers: boolean,
): Start {
  const { frame } = system;
  const { x, b } = unknowns;
  const { size, hasSources } = loadRightHandSide(system, b, sources, removeMean);
  const unit = normalisingScale(size || Math.abs(datum));
  frame.grid.setScalar(unknowns.unit, unit);
  frame.grid.setScalar(unknowns.inverseUnit, 1 / unit);
  if (guess !== undefined) checkField('guess', guess, frame.region, 'finite');
  let sizeOfGiven = 0;
  if (datum !== 0) {
    // The given b is the residual at u = 0.
    raise(system, x, -datum);
    sizeOfGiven = iteration.start();
    clearSolution(unknowns);
  }
  const triesLayers = mayStartInLayers && guess === undefined && !hasSources && size > 0;
  const isLayered = triesLayers && startInLayers(system, x[0]);
  const staysZero = guess === undefined && !system.held && !isLayered;
  const sizeOfLoad = staysZero ? iteration.start(true) : iteration.sizeOfB();
  const sizes = { datum, unit, sizeOfB: sizeOfGiven || sizeOfLoad, sizeOfLoad, hasSources };
  if (staysZero) return { ...sizes, sizeOfR: sizeOfLoad, isSolved: sizeOfLoad === 0 };
  if (isLayered) return { ...sizes, sizeOfR: iteration.start(), isSolved: false };
  if (sizeOfLoad === 0) return { ...sizes, sizeOfR: iteration.start(true), isSolved: true };

  if (guess !== undefined) {
    loadGuess(system, unknowns, guess, datum);
    const isSolved = settleRestingParts(system, x, b);
    const sizeOfR = iteration.start();
    if (sizeOfR < USELESS_GUESS * sizeOfLoad) return { ...sizes, sizeOfR, isSolved };
    clearSolution(unknowns);
  }
  startAtBestConstants(system, x, b);
  const sizeOfR = iteration.start();
  if (sizeOfR <= NEARLY_AT_REST * sizeOfLoad) {
    const isSolved = settleRestingParts(system, x, b);
    return { ...sizes, sizeOfR: iteration.start(), isSolved };
  }
  if (sizeOfR < USELESS_GUESS * sizeOfLoad) return { ...sizes, sizeOfR, isSolved: false };
  clearSolution(unknowns);
  return { ...sizes, sizeOfR: iteration.start(true), isSolved: false };
}
