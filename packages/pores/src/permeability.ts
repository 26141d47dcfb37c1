import { describeValue, InputError, product } from '@anisogrid/basics/internal';
import type { Medium } from '@anisogrid/multigrid';
import { checkChoice, checkInteger, checkKeys, wantedAxes } from '@anisogrid/multigrid/internal';
import type { Workspace } from '@anisogrid/simd/internal';
import { type Cells, type Grid, phasesOf, readCells, shareOf } from './sample/cells.js';
import { type Clusters, findClusters, PORE } from './sample/clusters.js';
import { AXES, cellLine, type Ends, forSites } from './sample/lattice.js';
import { type Lattice, latticeOf } from './sample/network.js';
import {
  type Demands,
  outOfIterations,
  readDemands,
  runStudy,
  STUDY_KEYS,
  type StudyOptions,
} from './sample/study.js';
import { dot } from './sample/vectors.js';
import { type Force, forDrags } from './stokes/bounds.js';
import { facesOf } from './stokes/faces.js';
import { fillVelocity, pressureOf } from './stokes/fields.js';
import { type Flow, solveFlow } from './stokes/flow.js';
import { StokesSystem, volumesOf } from './stokes/system.js';

const METRES = { m: 1, cm: 1e-2, mm: 1e-3, um: 1e-6, µm: 1e-6, μm: 1e-6, nm: 1e-9 } as const;
const DARCY = 9.869232667160128e-13;

// Bytes, as measured in 3D: for a cell, and for a pore in all and among the vectors of the iteration.
const BYTES = { cell: 40, pore: 830, vectors: 240 };
// Past this, each network has a workspace of its own.
const MOST_SHARED_BYTES = 2 ** 31;

/** Options of `permeability`. */
export interface PermeabilityOptions extends StudyOptions {
  /** Take the sample as one period, and give the `tensor`. It solves along every axis. */
  periodic?: boolean;
  /** The unit of the spacing. With it, each axis has `darcies`. */
  unit?: keyof typeof METRES;
  /** At most this many iterations along each axis. The bounds hold for what they reach. */
  budget?: number;
  /** Give each axis its `velocity`. */
  velocity?: boolean;
  /** Give each axis its `pressure`. */
  pressure?: boolean;
  onIteration?: (progress: PermeabilityProgress) => void;
}

/** The bounds are the closest so far. They are proved only when the accuracy seems to be reached. */
export interface PermeabilityProgress {
  axis: number;
  iteration: number;
  residual: number;
  permeabilityBounds: [number, number];
}

/** The flow along one axis, for a unit viscosity and a unit fall of pressure per length. */
export interface AxisPermeability {
  axis: number;
  /** The mean velocity over all cells, in the spacing's unit squared: the middle of its bounds. */
  permeability: number;
  /** That of the exact discrete solution lies between these. */
  permeabilityBounds: [number, number];
  darcies?: number;
  /** Whether pores lead from end to end. If not, the permeability is 0. */
  connected: boolean;
  /** The share of the volume in pores that do. */
  connectedPorosity: number;
  status: Flow['status'];
  iterations: number;
  /** With the shape (axes, …shape). */
  velocity?: Float64Array;
  pressure?: Float64Array;
}

/** What `permeability` finds. */
export interface Permeability extends Grid {
  porosity: number;
  axes: AxisPermeability[];
  /** With `periodic`. Entry (a, b) is the mean velocity along a, for a force along b. */
  tensor?: number[][];
  /** With `velocity`: 1 in each solid cell, and 0 in a pore. */
  solid?: Uint8Array;
  warnings: string[];
}

const SWITCHES = ['periodic', 'velocity', 'pressure'] as const;

interface Study {
  readonly cells: Cells;
  readonly clusters: Clusters;
  readonly options: PermeabilityOptions;
  readonly demands: Demands;
}

/** The pores that carry a flow along any of some axes. */
function flowingPores({ cells, clusters, options }: Study, axes: readonly number[]): Lattice {
  const endsOf = (axis: number): Ends => {
    if (options.periodic) return 'periodic';
    return axes.includes(axis) ? 'held' : 'sealed';
  };
  const bits = axes.reduce((all, axis) => all | (1 << axis), 0);
  return latticeOf(
    cells.widths.map((widths, axis) => cellLine(widths, endsOf(axis))),
    (cell) => (clusters.spans[clusters.labels[cell]] & bits) !== 0,
  );
}

/** A cluster that does not span the axis stays at rest, and so is left without force. */
function forceAlong(study: Study, pores: Lattice, system: StokesSystem, axis: number): Force {
  const { labels, spans } = study.clusters;
  const faces = facesOf(pores, axis);
  const values = volumesOf(faces);
  if (study.options.periodic) {
    forSites(study.cells.shape, (cell) => {
      const face = faces.nodes[cell];
      if (face >= 0 && !(spans[labels[cell]] & (1 << axis))) values[face] = 0;
    });
  }
  return { component: system.components[axis - study.cells.firstAxis], values };
}

/** Turns a power into a permeability. */
const scaleOf = ({ unit, lengths }: Cells): number => unit ** 2 / product(lengths);

/** Without `solved`, no pores span the axis. */
function describeAxis(
  { cells, clusters, options }: Study,
  axis: number,
  solved?: { pores: Lattice; system: StokesSystem; flow: Flow },
): AxisPermeability {
  const { labels, spans } = clusters;
  const [lower, upper] = (solved?.flow.bounds ?? [0, 0]).map((power) => power * scaleOf(cells));
  const found: AxisPermeability = {
    axis: axis - cells.firstAxis,
    permeability: (lower + upper) / 2,
    permeabilityBounds: [lower, upper],
    connected: solved !== undefined,
    connectedPorosity: shareOf(cells, (cell) => (spans[labels[cell]] & (1 << axis)) !== 0),
    status: solved?.flow.status ?? 'converged',
    iterations: solved?.flow.iterations ?? 0,
  };
  if (options.unit) found.darcies = (found.permeability * METRES[options.unit] ** 2) / DARCY;
  if (options.velocity) {
    found.velocity = new Float64Array(cells.grid.shape.length * labels.length);
    if (solved)
      fillVelocity(found.velocity, cells, solved.pores, solved.system, solved.flow.velocity);
  }
  if (options.pressure) {
    const values = solved?.system.values(solved.flow.x, solved.system.pressure);
    found.pressure = pressureOf(cells, clusters, axis, options.periodic ?? false, (cell) =>
      solved && values ? values[solved.pores.nodes[cell]] : 0,
    );
  }
  return found;
}

function* flowAlong(
  { cells, options, demands }: Study,
  system: StokesSystem,
  force: Force,
): Generator<PermeabilityProgress, Flow> {
  const { budget = Infinity } = options;
  const maxIterations = Math.min(budget, demands.maxIterations);
  const steps = solveFlow(system, force, { ...demands, maxIterations });
  const history: number[] = [];
  for (;;) {
    const { done, value } = steps.next();
    const [lower, upper] = value.bounds.map((power) => power * scaleOf(cells));
    if (done && value.status === 'max-iterations' && value.iterations < budget)
      throw outOfIterations(cells, history, 1 - lower / upper);
    if (done) return value;
    history.push(value.residual);
    yield {
      axis: force.component.axis - cells.firstAxis,
      iteration: value.iterations,
      residual: value.residual,
      permeabilityBounds: [lower, upper],
    };
  }
}

/**
 * The flows along some axes that share their pores and ends. Off the diagonal, the tensor is
 * fₐᵀv_b + f_bᵀvₐ − vₐᵀAv_b, whose error is the product of those of the two velocities.
 */
function* flowsAlong(
  study: Study,
  borrow: () => Workspace,
  pores: Lattice,
  axes: readonly number[],
): Generator<PermeabilityProgress, { axes: AxisPermeability[]; tensor: number[][] }> {
  const { cells, clusters } = study;
  const found: AxisPermeability[] = [];
  const tensor = axes.map(() => axes.map(() => 0));
  const earlier: { row: number; force: Force; parts: Float64Array[] }[] = [];
  const workspace = borrow();
  const next = BYTES.pore * pores.size > MOST_SHARED_BYTES ? borrow : (): Workspace => workspace;
  let system: StokesSystem | undefined;
  for (const [row, axis] of axes.entries()) {
    if (!clusters.spans.some((bits) => bits & (1 << axis))) {
      found.push(describeAxis(study, axis));
      continue;
    }
    const stokes = (system ??= new StokesSystem(
      workspace,
      next,
      pores,
      AXES.slice(cells.firstAxis),
    ));
    const mark = workspace.mark();
    const force = forceAlong(study, pores, stokes, axis);
    const flow = yield* flowAlong(study, stokes, force);
    found.push(describeAxis(study, axis, { pores, system: stokes, flow }));
    tensor[row][row] = found[row].permeability;
    for (const other of earlier) {
      let power =
        dot(other.force.values, stokes.values(flow.velocity, other.force.component)) +
        dot(force.values, other.parts[row]);
      forDrags(stokes, flow.velocity, (drags, own) => {
        power -= dot(drags, other.parts[own.axis - cells.firstAxis]);
      });
      tensor[row][other.row] = tensor[other.row][row] = power * scaleOf(cells);
    }
    if (row < axes.length - 1) {
      const parts = stokes.components.map((own) => stokes.values(flow.velocity, own).slice());
      earlier.push({ row, force, parts });
    }
    workspace.release(mark);
  }
  return { axes: found, tensor };
}

function warningsOf(axes: readonly AxisPermeability[], accuracy: number): string[] {
  return axes.flatMap(({ axis, connected, status, permeabilityBounds: [lower, upper] }) => {
    if (!connected) return `No pores lead along axis ${axis}, so its permeability is 0.`;
    if (status !== 'rounding-limit') return [];
    const width = (upper / lower - 1).toExponential(2);
    return `Rounding in float64 keeps the bounds of axis ${axis} ${width} apart, short of the accuracy ${accuracy}.`;
  });
}

/**
 * Solves Stokes's equations in the cells whose value is above 0, and bounds the permeability along each axis.
 *
 * @example const { axes } = await permeability({ shape, coefficient: scan }, { labels: '0=1,*=0' });
 */
export async function permeability(
  medium: Medium,
  options: PermeabilityOptions = {},
): Promise<Permeability> {
  const keys = [...STUDY_KEYS, ...SWITCHES, 'unit', 'budget', 'onIteration'];
  checkKeys('the options of permeability', options, keys);
  for (const key of SWITCHES) {
    if (typeof (options[key] ?? false) !== 'boolean')
      throw new InputError(`${key} must be true or false, got ${describeValue(options[key])}.`);
  }
  const { periodic = false, unit, budget, onIteration } = options;
  if (unit !== undefined) checkChoice('unit', unit, Object.keys(METRES));
  if (budget !== undefined) checkInteger('budget', budget, 0, 1e9);
  const demands = readDemands(options);
  const { cells, fields } = readCells(medium, options, 'nonnegative');
  const wanted = wantedAxes(options.axes, cells.grid.shape).map((axis) => axis + cells.firstAxis);
  const phases = phasesOf(cells, fields, (value) => (value > 0 ? PORE : 0));
  if (!phases.includes(0)) {
    throw new InputError(
      'The sample has no solid, so nothing holds the flow back. Every value above 0 is a pore; give labels, as in 1=1,*=0, to choose them.',
    );
  }
  const study = { cells, options, demands, clusters: findClusters(cells.shape, phases, periodic) };
  const axes: AxisPermeability[] = [];
  let tensor: number[][] | undefined;
  for (const group of periodic ? [AXES.slice(cells.firstAxis)] : wanted.map((axis) => [axis])) {
    const pores = flowingPores(study, group);
    const need = {
      total: BYTES.cell * phases.length + BYTES.pore * pores.size,
      fullest: BYTES.vectors * pores.size,
    };
    const found = await runStudy(
      cells,
      options,
      need,
      (borrow) => flowsAlong(study, borrow, pores, group),
      onIteration,
    );
    axes.push(...found.axes);
    tensor = found.tensor;
  }
  return {
    ...cells.grid,
    porosity: shareOf(cells, (cell) => phases[cell] === PORE),
    axes,
    ...(periodic && { tensor }),
    ...(options.velocity && { solid: phases.map((phase) => Number(phase !== PORE)) }),
    warnings: warningsOf(axes, demands.accuracy),
  };
}
