import { describeValue, InputError, product } from '@anisogrid/basics/internal';
import type { Medium } from '@anisogrid/multigrid';
import { checkChoice, checkInteger, checkKeys, wantedAxes } from '@anisogrid/multigrid/internal';
import { type Cells, type Grid, phasesOf, readCells, shareOf } from './sample/cells.js';
import { countWith, PORE, spanning } from './sample/clusters.js';
import { AXES, fillVolumes, isCubic, stridesOf } from './sample/lattice.js';
import type { Memory } from './sample/memory.js';
import {
  type Demands,
  type Domain,
  endsFor,
  findDomains,
  outOfIterations,
  poresOf,
  readDemands,
  runStudy,
  STUDY_KEYS,
  type StudyOptions,
} from './sample/study.js';
import { dot } from './sample/vectors.js';
import { departureOf, fillVelocity, pressureOf } from './stokes/fields.js';
import { type Flow, solveFlow } from './stokes/flow.js';
import { type Force, StokesSystem } from './stokes/system.js';

const METRES = { m: 1, cm: 1e-2, mm: 1e-3, um: 1e-6, µm: 1e-6, μm: 1e-6, nm: 1e-9 } as const;
const DARCY = 9.869232667160128e-13;

// Bytes: for a cell, and for each of a pore's unknowns, which take less between cubes and more for a tensor.
const BYTES = { cell: 16, cubic: 115, unknown: 155, tensor: 20 };

export const NO_SOLID =
  'The sample has no solid, so nothing holds the flow back. Every value above 0 is a pore; give labels, as in 1=1,*=0, to choose them.';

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
  status: 'converged' | 'rounding-limit' | 'max-iterations';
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
  readonly options: PermeabilityOptions;
  readonly demands: Demands;
}

/** A cluster that does not span the axis stays at rest, and so is left without force. */
function forceAlong(
  { cells }: Study,
  { reach }: Domain,
  system: StokesSystem,
  axis: number,
): Force {
  const component = system.components[axis - cells.firstAxis];
  const { lattice } = component;
  const strides = stridesOf(cells.shape);
  const values = new (isCubic(lattice) ? Float32Array : Float64Array)(lattice.size);
  fillVolumes(values, lattice);
  lattice.forNodes((face, _, at) => {
    const after = at[0] * strides[0] + at[1] * strides[1] + at[2];
    const cell = at[axis] < cells.shape[axis] ? after : after - strides[axis];
    if (!(reach[cell] & spanning(axis))) values[face] = 0;
  });
  return { component, values };
}

/** Turns a power into a permeability. */
const scaleOf = ({ unit, lengths }: Cells): number => unit ** 2 / product(lengths);

/** Without `solved`, no pores span the axis. */
function describeAxis(
  { cells, options }: Study,
  { reach }: Domain,
  axis: number,
  solved?: { system: StokesSystem; flow: Flow },
): AxisPermeability {
  const [lower, upper] = (solved?.flow.bounds ?? [0, 0]).map((power) => power * scaleOf(cells));
  const found: AxisPermeability = {
    axis: axis - cells.firstAxis,
    permeability: (lower + upper) / 2,
    permeabilityBounds: [lower, upper],
    connected: solved !== undefined,
    connectedPorosity: shareOf(cells, (cell) => (reach[cell] & spanning(axis)) !== 0),
    status: solved?.flow.status ?? 'converged',
    iterations: solved?.flow.iterations ?? 0,
  };
  if (options.unit) found.darcies = (found.permeability * METRES[options.unit] ** 2) / DARCY;
  if (options.velocity) {
    found.velocity = new Float64Array(cells.grid.shape.length * reach.length);
    if (solved) fillVelocity(found.velocity, cells, solved.system, solved.flow.x);
  }
  if (options.pressure)
    found.pressure = pressureOf(
      cells,
      reach,
      axis,
      solved && departureOf(solved.system, solved.flow.x),
    );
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
  memory: Memory,
  domain: Domain,
): Generator<PermeabilityProgress, { axes: AxisPermeability[]; tensor: number[][] }> {
  const { cells } = study;
  const axes = AXES.filter((axis) => domain.bits & spanning(axis));
  const found: AxisPermeability[] = [];
  const tensor = axes.map(() => axes.map(() => 0));
  const earlier: { row: number; force: Force; parts: Float64Array[] }[] = [];
  let system: StokesSystem | undefined;
  for (const [row, axis] of axes.entries()) {
    if (countWith(domain.reach, spanning(axis)) === 0) {
      found.push(describeAxis(study, domain, axis));
      continue;
    }
    const stokes = (system ??= new StokesSystem(
      memory,
      poresOf(cells, domain),
      AXES.slice(cells.firstAxis),
    ));
    const release = memory.mark();
    const force = forceAlong(study, domain, stokes, axis);
    const flow = yield* flowAlong(study, stokes, force);
    found.push(describeAxis(study, domain, axis, { system: stokes, flow }));
    tensor[row][row] = found[row].permeability;
    for (const other of earlier) {
      let power =
        dot(other.force.values, stokes.values(flow.x, other.force.component)) +
        dot(force.values, other.parts[row]);
      stokes.forDrags(flow.x, (drags, own) => {
        power -= dot(drags, other.parts[own.axis - cells.firstAxis]);
      });
      tensor[row][other.row] = tensor[other.row][row] = power * scaleOf(cells);
    }
    if (row < axes.length - 1) {
      const parts = stokes.components.map((own) => stokes.values(flow.x, own).slice());
      earlier.push({ row, force, parts });
    }
    release();
  }
  return { axes: found, tensor };
}

/** Refuses a sample that is too large along any axis, before it solves along the first. */
function* flowsThrough(
  study: Study,
  memory: Memory,
  phases: Uint8Array,
  wanted: readonly number[],
): Generator<PermeabilityProgress, { axes: AxisPermeability[]; tensor?: number[][] }> {
  const { cells, options } = study;
  const { periodic, velocity, pressure } = options;
  const solved = periodic ? AXES.slice(cells.firstAxis) : wanted;
  const { length: dimension } = cells.grid.shape;
  const fields = solved.length * ((velocity ? dimension : 0) + (pressure ? 1 : 0));
  const forCells = (BYTES.cell + 8 * fields) * phases.length;
  memory.check(0, forCells);
  const domains = findDomains(
    memory,
    cells,
    phases,
    periodic
      ? [
          {
            ends: AXES.map(() => 'periodic'),
            bits: solved.reduce<number>((all, axis) => all | spanning(axis), 0),
          },
        ]
      : solved.map((axis) => ({ ends: endsFor(options, axis, 'held'), bits: spanning(axis) })),
  );
  const pores = Math.max(0, ...domains.map(({ reach, bits }) => countWith(reach, bits)));
  const areCubes = cells.widths.every((own) => own.every((width) => width === 1));
  const forPore =
    (dimension + 1) * ((areCubes ? BYTES.cubic : BYTES.unknown) + (periodic ? BYTES.tensor : 0));
  memory.check(pores, forCells + forPore * pores);
  const axes: AxisPermeability[] = [];
  const release = memory.mark();
  for (const domain of domains) {
    const found = yield* flowsAlong(study, memory, domain);
    if (periodic) return found;
    axes.push(...found.axes);
    release();
  }
  return { axes };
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
  if (periodic && options.sides !== undefined)
    throw new InputError('sides cannot be combined with periodic, which joins all faces.');
  if (unit !== undefined) checkChoice('unit', unit, Object.keys(METRES));
  if (budget !== undefined) checkInteger('budget', budget, 0, 1e9);
  const demands = readDemands(options);
  const { cells, fields } = readCells(medium, options, 'nonnegative');
  const wanted = wantedAxes(options.axes, cells.grid.shape).map((axis) => axis + cells.firstAxis);
  const phases = phasesOf(cells, fields, (value) => (value > 0 ? PORE : 0));
  if (!phases.includes(0)) throw new InputError(NO_SOLID);
  const study = { cells, options, demands };
  const { axes, tensor } = await runStudy(
    cells,
    options,
    (memory) => flowsThrough(study, memory, phases, wanted),
    onIteration,
  );
  return {
    ...cells.grid,
    porosity: shareOf(cells, (cell) => phases[cell] === PORE),
    axes,
    ...(tensor && { tensor }),
    ...(options.velocity && { solid: phases.map((phase) => Number(phase !== PORE)) }),
    warnings: warningsOf(axes, demands.accuracy),
  };
}
