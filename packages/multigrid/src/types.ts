import type { Mask, Scheme } from '@anisogrid/subdivision';
import type { Smoother } from './smoothers/names.js';
import type { Field, NumericArray } from './field.js';
import type {
  Contacts,
  Exchange,
  Faces,
  Flows,
  Probe,
  Schedule,
  Source,
  Terminals,
  Transient,
} from './flow-types.js';

export type { Field, NumericArray };

/** Neumann prescribes k ∂u/∂n, outward, and Robin k ∂u/∂n + alpha·u. Bare names mean the value 0. */
export type Condition =
  | 'dirichlet'
  | 'neumann'
  | { dirichlet: Field | Schedule }
  | { neumann: Field | Schedule }
  | { robin: { alpha: Field; value?: Field | Schedule } };

/** The conditions at the two ends of one axis. */
export type AxisBoundary = Condition | 'periodic' | { low: Condition; high: Condition };

/** Lists nested one deep per axis. */
export type NestedList = NumericArray | readonly NestedList[];

/** A square matrix in compressed sparse rows, with both triangles stored. */
export interface SparseMatrix {
  rowPointers: NumericArray;
  columnIndices: NumericArray;
  values: NumericArray;
}

/** The equation −Σᵢ ∂ᵢ(kᵢ ∂ᵢu) + c·u = f on a grid of 1 to 3 axes. */
export interface Problem {
  /** The format version, 2. Version 1 has no medium, and so keeps vertices in the unit box. */
  version?: number;
  /** Unknowns per axis. */
  shape: readonly number[];
  /** Where unknowns lie. Default: `cell` for a medium, which has an array as k or has terminals; else `vertex`. */
  centering?: 'vertex' | 'cell';
  /**
   * One step, or per axis a step or a list of cell widths. Default: for a medium, equal steps that make
   * the box's longest side 1; else `unit-box`, which makes every side 1.
   */
  spacing?: number | readonly Field[] | 'unit-box';
  /** f. */
  rhs?: Field;
  /** The imaginary part of f. */
  rhsImaginary?: Field;
  /** k: one field, a list of one field per axis, or a constant tensor. Zero closes a cell. */
  coefficient?: Field | readonly Field[] | { tensor: readonly (readonly number[])[] };
  /** c ≥ 0. */
  reaction?: Field;
  /** One condition for all sides, or one entry per axis. */
  boundary?: AxisBoundary | readonly AxisBoundary[];
  /** Unknowns at which `where` is not 0 are held at `value`. */
  fixed?: { where: Field; value: Field | Schedule };
  /** Total rates into single cells, beside `rhs`. */
  sources?: readonly Source[];
  /** Conductors and wells, by label. They need `cell` centring. */
  terminals?: Terminals;
  /** Factors and resistances on the faces between cells. */
  faces?: Faces;
  /** Resistances between the phases of a labelled image. */
  contacts?: Contacts;
  /** The condition on every face between an open and a closed cell. Its fields cover the grid. */
  surface?: Condition;
  /** Rivers and leaks. */
  exchanges?: readonly Exchange[];
  /** Cells whose u the result gives by name. */
  probes?: readonly Probe[];
  /** For `evolve`. A solve gives the steady state. */
  transient?: Transient;
  /** Where nothing fixes the level of u, subtract the imbalance of f and do not refuse it. */
  removeMean?: boolean;
  /** 2q, for the Toeplitz matrix of the symbol Σᵢ kᵢ(2 − 2cos xᵢ)^q / hᵢ^(2q). */
  order?: number;
  /** α, between 0 and 2, for the full Toeplitz matrix of the symbol Σᵢ kᵢ(2 − 2cos xᵢ)^(α/2) / hᵢ^α + c. */
  fractional?: number;
  /** A centred Hermitian positive definite stencil, as wide as the matrix at most: A[i, j] = stencil[i − j], and b = `rhs`. */
  stencil?: NestedList;
  /** The imaginary part of `stencil`. */
  stencilImaginary?: NestedList;
  /** Any symmetric positive semidefinite matrix, with b = `rhs`. `shape` is then only a hint. */
  matrix?: SparseMatrix;
  /** The method, for problems read from files. The second argument of `solve` overrides it. */
  method?: Method;
}

/** A problem whose matrix needs no grid. */
export interface MatrixProblem extends Omit<Problem, 'shape' | 'matrix'> {
  matrix: SparseMatrix;
  shape?: readonly number[];
}

/** A scheme's name, a mask, or a scheme from `@anisogrid/subdivision`. */
export type Transfer = string | Mask | Scheme;

export type { Smoother };

/** Sweeps before and after the coarse correction. */
export type Sweeps = number | { before: number; after: number };

/** What is named runs as named, and the rest is chosen. */
export interface Method {
  /** One transfer for every level, or a list from the finest down. The planner's follow while a level is large. */
  transfers?: Transfer | readonly Transfer[];
  /** A mask of unequal factors. It faces the strong axis until the anisotropy is nearest to 1; dilation 2 follows. */
  anisotropic?: Transfer;
  /** So many coarsenings, and then an exact solve. */
  coarsenings?: number;
  smoother?: Smoother;
  /** The relaxation factor. */
  weight?: number;
  /** For all levels, or a list by level whose last entry repeats. */
  sweeps?: Sweeps | readonly Sweeps[];
  cycle?: 'V' | 'W' | 'F';
  start?: 'zero' | 'full-multigrid';
  coarse?: 'rediscretize' | 'galerkin';
  accelerator?: 'none' | 'cg';
  /** `mixed` runs the cycle in float32 inside a float64 iteration. */
  precision?: 'mixed' | 'double';
  /** `error`, the default, also waits for the estimated errors of u and its flows. */
  stop?: 'residual' | 'error';
  /** Default 1e-8. */
  tolerance?: number;
  /** Default 500. */
  maxIterations?: number;
  /** Default: as many as pay. The result's bits do not depend on it. */
  threads?: number;
  /** The most that a solve may take: bytes, or a size such as `'16G'`. Default: what the machine has free. */
  memory?: number | string;
  /** So many slabs along axis 0, each with a thread and a memory of its own. Default: as few as hold the problem. */
  slabs?: number;
}

/** What `onIteration` hears after each iteration. */
export interface Progress {
  iteration: number;
  residual: number;
}

/** What can receive a solution. */
export type SolutionArray = Float64Array | Float32Array;

/** Options of one solve. */
export interface SolveOptions<Out extends SolutionArray = Float64Array> {
  /** The imaginary part of the right-hand side. */
  rhsImaginary?: Field;
  /** Where the iteration starts. */
  guess?: Field;
  /** Receives the solution; a `Float32Array` receives it rounded. */
  out?: Out;
  /** Without `out`, false leaves the solution empty, for a caller who wants only the flows. */
  solution?: boolean;
  /** Takes the place of the method's tolerance. */
  tolerance?: number;
  /** At most this many iterations. The solve then resolves, with the status `max-iterations`. */
  budget?: number;
  /** Rejects the solve with the signal's reason. */
  signal?: AbortSignal;
  onIteration?: (progress: Progress) => void;
}

/** Options of `solveMany`. They hold for each of its solves. */
export interface SolveManyOptions extends Omit<SolveOptions, 'rhsImaginary' | 'guess' | 'out'> {
  /** The imaginary part of each right-hand side. */
  rhsImaginary?: readonly Field[];
}

/** Why the iteration stopped. The last three reject with a `ConvergenceError`. */
export type Status = 'converged' | 'rounding-limit' | 'max-iterations' | 'stagnated' | 'diverged';

/** One grid of the hierarchy. The coarsest has no dilation or transfer. */
export interface LevelSummary {
  /** On a graph, the first level has the grid's shape, and the others `[nodes]`. */
  shape: number[];
  /** Set on a graph: the level's unknowns. */
  nodes?: number;
  dilation: number[] | null;
  transfer: string | null;
  /** `direct` on the coarsest level, and where nodes are eliminated exactly. `circulant` where that replaces a wide stencil's cycle. */
  smoother: Smoother | 'direct' | 'circulant';
  sweeps?: { before: number; after: number };
  /** Set where the planner has made a V-cycle visit the next level twice. */
  visitsTwice?: boolean;
  /** For the `line` smoother: the axes along which its lines run. */
  lineAxes?: number[];
}

/** The grid on which a problem was solved, with the defaults filled in. */
export interface Geometry {
  centering: 'vertex' | 'cell';
  /** Per axis, the step or the cells' widths. Null for a `matrix` or a `stencil`, which have none. */
  spacing: (number | number[])[] | null;
}

/** A solution, and how far it can be trusted. */
export interface Result<Out extends SolutionArray = Float64Array> extends Flows, Geometry {
  status: Status;
  solution: Out;
  solutionImaginary?: Float64Array;
  /** ‖b − Au‖₂/‖b‖₂, recomputed in float64 from `solution`, before any rounding to float32. */
  residual: number;
  /** With `stop: 'error'`: the estimated error of u and its flows, each relative to the largest. */
  errorEstimate?: number;
  iterations: number;
  /** One relative residual per iteration. */
  history: number[];
  levels: LevelSummary[];
  /** The choices that hold for all levels, named or planned. */
  method: Required<Pick<Method, 'cycle' | 'coarse' | 'accelerator' | 'precision' | 'stop'>>;
  /** Per axis, the flux into the domain through its low and high sides; null without sides. */
  inflow: [number, number][] | null;
  /** Per axis, whether cells that are neither closed nor fixed join its two sides; null without sides. */
  connected: boolean[] | null;
  warnings: string[];
  threads: number;
  seconds: { setup: number; solve: number };
}

/** What can change without a new solver. */
export type ProblemUpdate = Pick<
  Problem,
  | 'matrix'
  | 'coefficient'
  | 'reaction'
  | 'boundary'
  | 'fixed'
  | 'sources'
  | 'terminals'
  | 'faces'
  | 'contacts'
  | 'surface'
  | 'exchanges'
>;

/** The derivatives of one number by each cell's value. They are 0 in closed cells and terminals. */
export interface Gradient {
  /** A list, by axis, if the problem's coefficient is one. */
  coefficient: Float64Array | Float64Array[];
  reaction: Float64Array;
  rhs: Float64Array;
}

/** One set-up, for many right-hand sides. Overlapping calls queue. */
export interface Solver {
  /** Solves for `rhs`, or for the problem's own right-hand side. */
  solve<Out extends SolutionArray = Float64Array>(
    rhs?: Field,
    options?: SolveOptions<Out>,
  ): Promise<Result<Out>>;
  /** One result for each right-hand side. All are checked first, and one that fails rejects the call. */
  solveMany(list: readonly Field[], options?: SolveManyOptions): Promise<Result[]>;
  /** Replaces the given parts of the problem, and computes anew only what depends on them. */
  update(changes: ProblemUpdate): Promise<void>;
  /** Au, with rows integrated over cells. It is 0 at closed cells, fixed ones and terminals, where u counts as 0. */
  apply(u: Field): Promise<Float64Array>;
  /** One cycle on Az = r. As a function of r it is linear, symmetric and positive. */
  precondition(r: Field): Promise<Float64Array>;
  /** The derivatives of Σ weights·u, for one more solve. u must solve the problem as it now is, for any f. */
  gradient(u: Field, weights: Field): Promise<Gradient>;
  /** Frees the memory once the queued calls have ended. */
  dispose(): void;
}
