import type { Field, SparseMatrix } from '../types.js';
import type { Side, Sides } from './boundary.js';
import { type Region, valueAt } from './checks.js';
import type { Contacts, Exchange } from './faces.js';
import type { MatrixPattern } from './matrix.js';
import type { PlacedProbe, PointSource } from './places.js';
import type { Terminal } from './terminals.js';
import type { GivenStencil } from './toeplitz-stencil.js';

export interface Axis {
  readonly length: number;
  /** The step, or the cells' widths. */
  readonly spacing: Field;
  readonly coefficient: Field;
  /** Of the face after each cell. */
  readonly factor: Field;
  readonly resistance: Field;
  readonly sides: Sides;
}

/** How the operator is given, which decides how it is stored and coarsened. */
export type OperatorKind =
  | { readonly kind: 'constant' }
  | { readonly kind: 'field'; readonly tensor: readonly (readonly number[])[] | null }
  | { readonly kind: 'higher-order'; readonly order: number }
  | { readonly kind: 'fractional'; readonly alpha: number }
  | GivenStencil
  | {
      readonly kind: 'matrix';
      readonly matrix: SparseMatrix;
      readonly pattern: MatrixPattern | null;
    };

/** What a problem in time holds at the start. */
export interface Store {
  readonly capacity: Field;
  readonly initial: Field;
  /** 1 over the span of an implicit step, which adds rate·capacity to the reaction; 0 in a steady state. */
  readonly rate: number;
}

/** A problem after checking, with every default filled in. It borrows the caller's arrays. */
export interface Description {
  readonly shape: readonly number[];
  /** What this rank's arrays cover. */
  readonly region: Region;
  readonly isCellCentred: boolean;
  readonly axes: readonly Axis[];
  readonly reaction: Field;
  readonly removeMean: boolean;
  readonly operator: OperatorKind;
  /** The label of each cell's terminal, or 0. */
  readonly terminalLabels: Field;
  // Each of these is null if the problem lacks its key.
  readonly fixed: {
    readonly where: Field;
    readonly value: Field;
    readonly cells: readonly number[];
  } | null;
  readonly terminals: readonly Terminal[] | null;
  readonly sources: readonly PointSource[] | null;
  readonly contacts: Contacts | null;
  /** Its fields cover the grid, and are read at the open cell. */
  readonly surface: Side | null;
  readonly exchanges: readonly Exchange[] | null;
  readonly probes: readonly PlacedProbe[] | null;
  readonly storage: Store | null;
  readonly warnings: readonly string[];
}

/** Whether the operator is the diffusion equation, with its sides and flows. */
export const isDiffusion = ({ operator }: Description): boolean =>
  operator.kind === 'constant' || operator.kind === 'field';

/** Whether its matrix is full, and so is applied by FFT. */
export const isWide = ({ operator }: Description): boolean =>
  operator.kind === 'wide' || operator.kind === 'fractional';

export const isClosedCell = ({ axes }: Description, cell: number): boolean =>
  axes.every(({ coefficient }) => valueAt(coefficient, cell) === 0);

export const isInTerminal = ({ terminalLabels }: Description, cell: number): boolean =>
  valueAt(terminalLabels, cell) !== 0;

/** Whether a cell's u is an unknown of its own. */
export const isFreeCell = (description: Description, cell: number): boolean =>
  !isClosedCell(description, cell) &&
  !isInTerminal(description, cell) &&
  valueAt(description.fixed?.where ?? 0, cell) === 0;

export const hasFaces = ({ axes, contacts }: Pick<Description, 'axes' | 'contacts'>): boolean =>
  contacts !== null || axes.some(({ factor, resistance }) => factor !== 1 || resistance !== 0);

/** With constant coefficients: c, and the storage over a time step. */
export const constantReaction = ({ reaction, storage }: Description): number =>
  valueAt(reaction, 0) + (storage?.rate ? storage.rate * valueAt(storage.capacity, 0) : 0);
