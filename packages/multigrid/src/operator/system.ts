import { combine, type Triple, type View } from '@anisogrid/simd/internal';
import type { Grid, Stencil, StoredStencil } from '@anisogrid/grid/internal';
import type { Parts } from '../parts/parts.js';
import type { MaskCoarsening } from '../plan/transfers.js';
import type { Frame } from './frame.js';
import type { Wall } from './sides/walls.js';

export interface FixedCells {
  /** 1 at the fixed cells that are open, and 0 elsewhere. */
  readonly isFixed: View;
  /** Their values, and 0 elsewhere. */
  readonly value: View;
  /** The stencil with its links to fixed cells, through which their values enter b. */
  readonly uncut: StoredStencil;
}

/** The closed and fixed cells. Their rows and columns of the stencil are empty. */
export interface HeldCells {
  /** 1 at the unknowns, and 0 at closed and fixed cells. */
  readonly isFree: View;
  readonly fixed: FixedCells | null;
}

/** One axis of a constant-coefficient operator: points with widths, joined by resistors. */
export interface Chain {
  readonly widths: Float64Array;
  /** Entry i lies before point i. The two ends lead to the sides, or are both the periodic seam. */
  readonly resistances: Float64Array;
  readonly periodic: boolean;
}

/** An operator with constant coefficients, in a form that gives its coarse levels directly. */
export interface Equation {
  /** For the second order: its axes, which also give the transfers' rows at the sides. */
  readonly chains?: readonly (Chain | null)[];
  stencilOn(grid: Grid): Stencil;
  /** PᵀAP or a stand-in of its scale; undefined if this form cannot give it. */
  coarsened(coarsening: MaskCoarsening): Equation | undefined;
}

/** A problem as the linear system Au = b on the finest grid, in float64. */
export interface System {
  readonly frame: Frame;
  /** A, scaled by a power of two so that its entries suit float32. */
  readonly stencil: Stencil;
  readonly scale: number;
  /** By the kind of coarse operator, where there is such a form. */
  readonly equations?: { readonly rediscretize?: Equation; readonly galerkin?: Equation };
  /** Set for a user's matrix, whose definiteness nothing has settled. */
  readonly mayBeIndefinite?: boolean;
  /** Per axis of memory: their product at a point turns f into the scaled b. */
  readonly rowFactors: readonly Float64Array[];
  /** Null where the problem has no sides. */
  readonly walls: readonly Wall[] | null;
  readonly held: HeldCells | null;
  readonly parts: Parts;
  /** The largest conductance over the smallest, or a bound on it. */
  readonly contrast: number;
  /** If set, the stencil is that of the unknown e^(−i·frequency·j)·u[j]. */
  readonly frequency?: Triple;
}

/** The power of two that brings a size close to 1. */
export function normalisingScale(size: number): number {
  return size > 0 ? 2 ** Math.max(-1000, Math.min(1000, -Math.round(Math.log2(size)))) : 1;
}

/** Whether a side has a value or a flux of its own, on any rank. */
export function hasSideValues({ frame, walls }: System): boolean {
  const own = walls?.some(({ sources }) => sources !== null) ?? false;
  return combine(frame.grid.ranks, [Number(own)])[0] > 0;
}
