import type { Graph, GraphLevel } from '@anisogrid/graph/internal';
import type { Grid, Stencil, StoredStencil } from '@anisogrid/grid/internal';
import type { Precision, Triple, View } from '@anisogrid/simd/internal';
import type { Field } from '../field.js';
import type { MaskCoarsening } from '../plan/transfers.js';
import type { Description } from '../problem/description.js';
import { Frame, type Layout, type Volumes } from './frame.js';
import type { HeldCells, Links } from './links.js';
import { Parts } from './parts/parts.js';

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

/** A problem as the linear system Au = b in float64, times a `scale` that makes its entries suit float32. */
interface AnySystem {
  readonly frame: Layout;
  readonly scale: number;
  /** They turn f into the scaled b. */
  readonly volumes: Volumes;
  /** All that leads out of the unknowns. */
  readonly links: readonly Links[];
  readonly held: readonly HeldCells[];
  /** 1 at the unknowns and 0 at closed and held cells, whose rows and columns are empty. Null if all are unknowns. */
  readonly isFree: View | null;
  /** A's row sums, where they are stored. */
  readonly leak: View | null;
  /** Null if the unknowns are known to be one part, and something holds its level. */
  readonly parts: Parts | null;
  /** Per axis of the problem, whether unknowns join its two ends. Null for an operator without sides. */
  readonly connected: readonly boolean[] | null;
  /** The largest conductance over the smallest, or a bound on it. */
  readonly contrast: number;
  /** A bound on the weakest link or leak that a point's best path to a held value must take. */
  readonly weakest: number;
  /** Set for a user's matrix, whose definiteness nothing has settled. */
  readonly mayBeIndefinite?: boolean;
  /** Set if its cycle is blind to some error: the most that a unit of residual may then hide. */
  readonly amplification?: number;
  /** Set where the stored operator is only near a user's matrix: that times u, in the caller's unknowns, as vectors to be added. It takes scratch. */
  multiply?(u: View): View[];
  /** Set if the operator is W·A·W and the unknown u/w: w, which is about 1 at most, and 1/w. */
  readonly weights?: Record<'view' | 'inverse', View> & {
    /** Loads values as they are, where the frame would weight them. */
    load(target: View, field: Field): number;
  };
  /** Room for a b that is zero but at the sides, and takes pages only there. */
  readonly sparseB?: View;
  /** Whether f or a side may feed an open cell that is no unknown, since it lies in a sealed pocket. */
  lacksNodes?(rhs: Field): boolean;
  /** The same operator with other values at its sides, held cells and sources. */
  withValues?(description: Description): Pick<AnySystem, 'links' | 'held'>;
}

export interface GridSystem extends AnySystem {
  readonly storage: 'grid';
  readonly frame: Frame;
  readonly stencil: Stencil;
  /** The stencil without what `links`, the reaction and the storage add to it. It may take scratch. */
  inner(): Stencil;
  /** By the kind of coarse operator, where there is such a form. */
  readonly equations?: { readonly rediscretize?: Equation; readonly galerkin?: Equation };
  /** If set, the stencil is that of the unknown e^(−i·frequency·j)·u[j]. */
  readonly frequency?: Triple;
  /** Takes another operator of the same plan into the same memory. Null if it needs other fields. */
  refill?(description: Description): GridSystem | null;
}

export type StoredSystem = GridSystem & { readonly stencil: StoredStencil };

/** A graph with its levels, which have rearranged its rows. */
export interface GraphLevels {
  readonly graph: Graph;
  readonly levels: readonly GraphLevel[];
  /** Of the conductances on the coarser levels. */
  readonly precision: Precision;
}

export interface GraphSystem extends AnySystem, GraphLevels {
  readonly storage: 'graph';
}

export type System = GridSystem | GraphSystem;

/** The power of two that brings a size close to 1. */
export function normalisingScale(size: number): number {
  return size > 0 ? 2 ** Math.max(-1000, Math.min(1000, -Math.round(Math.log2(size)))) : 1;
}
