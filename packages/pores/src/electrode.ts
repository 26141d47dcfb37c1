import { describeValue, InputError, product } from '@anisogrid/basics/internal';
import type { Field, Medium } from '@anisogrid/multigrid';
import {
  applyLabels,
  checkKeys,
  checkNumber,
  converted,
  toLabels,
  wantedAxes,
} from '@anisogrid/multigrid/internal';
import { LEAST_ACCURACY } from './electrode/layer.js';
import { respond } from './electrode/response.js';
import { ACTIVE, forActiveFaces, smoothArea } from './electrode/surface.js';
import { type Cells, type Grid, phasesOf, readCells, shareOf } from './sample/cells.js';
import { countWith, PORE, touchingLow } from './sample/clusters.js';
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

// Bytes: for a cell, for a pore, and for a pore in the model of the impedance.
const BYTES = { cell: 16, pore: 170, model: 200 };

/** A label, several, or text such as `'0,2-4'`. */
export type Phase = number | readonly number[] | string;

/** Options of `electrode`. Cells that are neither pores nor active are inert, as a binder is. */
export interface ElectrodeOptions extends StudyOptions {
  pores: Phase;
  active: Phase;
  /** Angular frequencies, in units of conductivity / (capacitance per area · the spacing's unit). */
  omega?: readonly number[];
  onIteration?: (progress: { axis: number; iteration: number }) => void;
}

/** For a unit conductivity, and a unit capacitance per area. */
export interface Impedance {
  omega: number;
  real: number;
  imaginary: number;
}

/** The electrode with its separator at the low face of one axis. */
export interface AxisElectrode {
  axis: number;
  /** The share of the volume in pores that reach the separator. */
  connectedPorosity: number;
  /** 1 for straight pores. Null if none that reaches the separator touches an active cell. */
  electrodeTortuosity: number | null;
  /** With `omega`, in its order. Empty where the tortuosity is null. */
  impedance?: Impedance[];
  iterations: number;
}

/** What `electrode` finds. */
export interface Electrode extends Grid {
  porosity: number;
  activeFraction: number;
  /** An estimate of the smooth area between pores and active cells. In 2D, a length. */
  surfaceArea: number;
  /** That area over the sample's volume. */
  specificSurfaceArea: number;
  axes: AxisElectrode[];
  warnings: string[];
}

function labelPairs(name: string, given: unknown, phase: number): [string, number][] {
  if (typeof given !== 'number' && typeof given !== 'string' && !Array.isArray(given)) {
    throw new InputError(
      `${name} must give the labels of those cells, as in 0 or "0,2-4", got ${describeValue(given)}.`,
    );
  }
  return String(given)
    .split(',')
    .map((label) => [label, phase]);
}

function readPhases(cells: Cells, fields: readonly Field[], options: ElectrodeOptions): Uint8Array {
  const pairs = [
    ...labelPairs('pores', options.pores, PORE),
    ...labelPairs('active', options.active, ACTIVE),
  ];
  const labels = { other: 0, ...toLabels(pairs, 'The list of pores and active cells') };
  const labelled = fields.map((field) => {
    const values = converted(typeof field === 'number' ? [field] : field, (data) =>
      applyLabels(data, labels, 'coefficient'),
    );
    return typeof field === 'number' ? values[0] : values;
  });
  const phases = phasesOf(cells, labelled, (phase) => phase);
  for (const [name, phase] of [['pores', PORE] as const, ['active', ACTIVE] as const]) {
    if (!phases.includes(phase))
      throw new InputError(`No cell has a label that is given as ${name}.`);
  }
  return phases;
}

function readFrequencies(omega: unknown): number[] | undefined {
  if (omega === undefined) return undefined;
  if (!Array.isArray(omega) && !(omega instanceof Float64Array))
    throw new InputError(`omega must be a list of frequencies, got ${describeValue(omega)}.`);
  return Array.from(omega, (value: unknown, k) => checkNumber(`omega[${k}]`, value, 'positive'));
}

interface Study {
  readonly cells: Cells;
  readonly phases: Uint8Array;
  readonly demands: Demands;
  readonly omega: readonly number[] | undefined;
}

function* responseAlong(
  { cells, phases, demands, omega }: Study,
  memory: Memory,
  domain: Domain,
  given: number,
): Generator<{ axis: number; iteration: number }, AxisElectrode> {
  const { unit, lengths, firstAxis } = cells;
  const axis = given + firstAxis;
  const pores = poresOf(cells, domain);
  const areas = new Float64Array(pores.size);
  const isPeriodic = pores.lines.map((line) => line.isPeriodic);
  forActiveFaces(cells, phases, isPeriodic, (cell, area) => {
    const pore = pores.nodeAt(cell);
    if (pore >= 0) areas[pore] += area;
  });
  const connectedPorosity = shareOf(cells, (cell) => pores.nodeAt(cell) >= 0);
  const found = { axis: given, connectedPorosity };
  if (!areas.some((area) => area > 0))
    return { ...found, electrodeTortuosity: null, ...(omega && { impedance: [] }), iterations: 0 };

  const steps = respond(
    memory,
    { pores, areas, axis },
    omega?.map((own) => own * unit) ?? [],
    demands.accuracy,
  );
  let [step, iterations] = [steps.next(), 0];
  for (; !step.done; step = steps.next()) {
    if (step.value > demands.maxIterations)
      throw outOfIterations(cells, new Array<number>(iterations).fill(1), 1);
    yield { axis: given, iteration: ++iterations };
  }
  const { resistance, impedances } = step.value;
  const conductance = unit ** (1 - firstAxis);
  const impedance = omega?.map((own, k) => {
    const { real, imaginary } = impedances[k];
    return { omega: own, real: real / conductance, imaginary: imaginary / conductance };
  });
  return {
    ...found,
    electrodeTortuosity:
      (3 * resistance * connectedPorosity * product(lengths)) / lengths[axis] ** 2,
    ...(impedance && { impedance }),
    iterations,
  };
}

/** Refuses a sample that is too large along any axis, before it solves along the first. */
function* responsesOf(
  study: Study,
  memory: Memory,
  options: ElectrodeOptions,
  wanted: readonly number[],
): Generator<{ axis: number; iteration: number }, AxisElectrode[]> {
  const { cells, phases, omega } = study;
  const forCells = BYTES.cell * phases.length;
  memory.check(0, forCells);
  const domains = findDomains(
    memory,
    cells,
    phases,
    wanted
      .map((axis) => axis + cells.firstAxis)
      .map((axis) => ({ ends: endsFor(options, axis, 'held-low'), bits: touchingLow(axis) })),
  );
  const pores = Math.max(0, ...domains.map(({ reach, bits }) => countWith(reach, bits)));
  memory.check(pores, forCells + (BYTES.pore + (omega ? BYTES.model : 0)) * pores);
  const axes: AxisElectrode[] = [];
  const release = memory.mark();
  for (const [k, axis] of wanted.entries()) {
    axes.push(yield* responseAlong(study, memory, domains[k], axis));
    release();
  }
  return axes;
}

/**
 * The porosities, surface area, electrode tortuosity and impedance of a blocking electrode.
 *
 * @example const { axes } = await electrode({ shape, coefficient: scan }, { pores: 0, active: 1 });
 */
export async function electrode(medium: Medium, options: ElectrodeOptions): Promise<Electrode> {
  const keys = [...STUDY_KEYS, 'pores', 'active', 'omega', 'onIteration'];
  checkKeys('the options of electrode', options, keys);
  const [demands, omega] = [readDemands(options), readFrequencies(options.omega)];
  if (demands.accuracy < LEAST_ACCURACY)
    throw new InputError(
      `An electrode's accuracy must be at least ${LEAST_ACCURACY}, got ${demands.accuracy}.`,
    );
  const { cells, fields } = readCells(medium, options, 'finite');
  const wanted = wantedAxes(options.axes, cells.grid.shape);
  const phases = readPhases(cells, fields, options);
  const study = { cells, phases, demands, omega };
  const axes = await runStudy(
    cells,
    options,
    (memory) => responsesOf(study, memory, options, wanted),
    options.onIteration,
  );
  const area = smoothArea(cells, phases);
  return {
    ...cells.grid,
    porosity: shareOf(cells, (cell) => phases[cell] === PORE),
    activeFraction: shareOf(cells, (cell) => phases[cell] === ACTIVE),
    surfaceArea: area * cells.unit ** (2 - cells.firstAxis),
    specificSurfaceArea: area / product(cells.lengths) / cells.unit,
    axes,
    warnings: axes
      .filter(({ electrodeTortuosity }) => electrodeTortuosity === null)
      .map(
        ({ axis }) =>
          `No pore leads from the low face of axis ${axis} to an active cell, so it has no tortuosity or impedance.`,
      ),
  };
}
