import type { Triple, View } from '@anisogrid/simd/internal';
import { combine, type Grid, type Stencil } from '@anisogrid/toeplitz/internal';
import type { Chain } from './chain.js';
import type { Frame } from './frame.js';
import type { Parts } from './parts.js';
import type { Wall } from './walls.js';

/** The closed and fixed cells. Their rows and columns of the stencil are empty. */
export interface HeldCells {
  /** 1 at the unknowns, and 0 at closed and fixed cells. */
  readonly isFree: View;
  /** The fixed values, and what they add to the right-hand sides of their neighbours. */
  readonly fixed: {
    readonly value: View;
    readonly source: View;
  } | null;
}

/** A coarsening by a mask, in the order of memory. */
export interface MaskCoarsening {
  readonly dilation: Triple;
  /** Per axis: the mask summed over the other axes, and scaled to be a mask of one variable. */
  readonly marginals: readonly ReadonlyMap<number, number>[];
  /** Set if the mask is the tensor product of its marginals. */
  readonly isSeparable: boolean;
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
