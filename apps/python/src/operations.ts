import { totalmem } from 'node:os';
import {
  conductance,
  effective,
  evolve,
  solve,
  upscale,
  type Crop,
  type Medium,
  type Method,
  type Problem,
  type UpscaleOptions,
} from '@anisogrid/multigrid';
import { onDisk as disk } from '@anisogrid/disk/internal';
import { InputError } from '@anisogrid/laurent';
import {
  applyLabels,
  converted,
  findFaceFlows,
  findFluxDensity,
  toLabels,
} from '@anisogrid/multigrid/internal';
import { loadArray } from '@anisogrid/problem-file';
import { isRecord, resolvePath } from '@anisogrid/problem-file/internal';
import type { Call, Keys } from './call.js';
import { fieldsOf, problemOf, withLists } from './inputs.js';
import { Shaped } from './pipes.js';
import { stacked } from './results.js';
import {
  gradient,
  productOf,
  openSolver,
  solveAgain,
  solveMany,
  solveOptionsOf,
  updateSolver,
} from './solvers.js';

/** A segmented image taken as coefficients would give a plausible answer that means nothing. */
function looksLabelled(given: unknown): boolean {
  if (!ArrayBuffer.isView(given)) return false;
  const field = given as Float64Array;
  const seen = new Uint8Array(256);
  for (let cell = 0; cell < field.length; cell++) {
    if (field[cell] !== (field[cell] & 255)) return false;
    seen[field[cell]] = 1;
  }
  return seen[0] === 1 && seen.lastIndexOf(1) > 1 && seen.reduce((sum, mark) => sum + mark) <= 8;
}

/** NumPy's `...` stands for all the axes that a crop does not name. */
function wholeCrop(crop: unknown, axes: number): Crop {
  if (!Array.isArray(crop) || !crop.includes('...')) return crop as Crop;
  const unnamed = Array.from({ length: axes - crop.length + 1 }, () => null);
  return crop.toSpliced(crop.indexOf('...'), 1, ...unnamed);
}

/** Labels as text or as a dictionary. The library has the words for anything else. */
function pairsOf(labels: unknown): unknown[][] | undefined {
  if (typeof labels === 'string') return labels.split(',').map((pair) => pair.split('='));
  return isRecord(labels) ? Object.entries(labels) : undefined;
}

/** A file takes its labels and resistances as it is read, where its colours and its cells with no data are known. */
function withValuesInFile({ keys, options }: Call['request']): void {
  const { labels, reciprocal, contacts } = options;
  // Contacts lie between the file's own labels.
  if (contacts) return;
  const given =
    typeof keys.coefficient === 'string' ? { file: keys.coefficient } : keys.coefficient;
  if (!isRecord(given) || !('file' in given) || given.labels || !(labels ?? reciprocal)) return;
  const table = typeof labels === 'string' ? Object.fromEntries(pairsOf(labels)!) : labels;
  keys.coefficient = {
    ...given,
    ...(table && { labels: table }),
    ...(reciprocal === true && { reciprocal }),
  };
  delete options.labels;
  if (reciprocal === true) delete options.reciprocal;
}

async function mediumOf(call: Call): Promise<{ medium: Medium; options: { method?: Method } }> {
  withValuesInFile(call.request);
  const { keys } = call.request;
  const { crop, ...options } = withLists(call.request.options);
  const cropOf = crop === undefined ? undefined : (axes: number) => wholeCrop(crop, axes);
  const { method, shape, coefficient, faces, spacing = 1 } = await problemOf(call, {}, cropOf);
  const medium = { shape, coefficient, spacing, faces };
  const hasLabels = options.labels ?? (keys.coefficient as Keys | undefined)?.labels;
  if (
    !hasLabels &&
    !['readMedium', 'electrode'].includes(call.request.operation) &&
    looksLabelled(medium.coefficient)
  ) {
    call.warnings.add(
      'the values are taken as coefficients; if they are labels, give each its value, as in labels={0: 1, "*": 0}',
    );
  }
  const pairs = pairsOf(options.labels);
  if (pairs && !options.contacts && coefficient instanceof Uint8Array) {
    // These bytes are this process's own, so a scan takes its values in place.
    const labels = toLabels(pairs, 'labels');
    medium.coefficient = converted(
      coefficient,
      (data) => applyLabels(data, labels, 'coefficient'),
      true,
    );
    delete options.labels;
  }
  return { medium: medium as Medium, options: { ...options, method } };
}

/** A problem, and a solution of it that may be all that shows the grid. */
async function solvedOf(call: Call): Promise<[Problem, Float64Array]> {
  const given = call.request.options.solution as Partial<Shaped> | undefined;
  if (!given?.shape) throw new InputError('solution must be an array');
  const problem = await problemOf(call, { shape: given.shape });
  return [problem, (await fieldsOf(call, ['solution'])).fields.solution as Float64Array];
}

async function upscaled(call: Call, solveBlocks: typeof upscale): Promise<unknown> {
  const { medium, options } = await mediumOf(call);
  const onProgress = (fraction: number): void => call.report({ fraction });
  const found = await solveBlocks(medium, { ...options, onProgress } as UpscaleOptions);
  const porosity = new Shaped(found.shape, found.porosity);
  return { ...found, coefficient: stacked(found.coefficient, found.shape), porosity };
}

/** What Python may ask. Keys and options pass through to the library, which judges them. */
export const operations: Record<string, (call: Call) => unknown> = {
  // The most values of an array: no solve takes less than this for each.
  greet: () => Math.min(2 ** 32, totalmem() / 8),

  async solve(call) {
    const problem = await problemOf(call);
    return solve(problem, undefined, await solveOptionsOf(call));
  },

  openSolver,
  solveAgain,
  solveMany,
  updateSolver,
  apply: productOf('apply', 'u'),
  precondition: productOf('precondition', 'r'),
  gradient,

  async conductance(call) {
    return conductance(await problemOf(call), undefined, { onIteration: call.report });
  },

  async evolve(call) {
    const evolution = await evolve(await problemOf(call), undefined, { onStep: call.report });
    return { ...evolution, solution: stacked(evolution.solution, call.shape) };
  },

  async fluxDensity(call) {
    return stacked(await findFluxDensity(...(await solvedOf(call))), call.shape);
  },

  async faceFlows(call) {
    return (await findFaceFlows(...(await solvedOf(call)))).map(
      (flows, axis) => new Shaped(call.shape.with(axis, call.shape[axis] + 1), flows),
    );
  },

  async effective(call) {
    const { medium, options } = await mediumOf(call);
    const found = await effective(medium, { ...options, onIteration: call.report });
    call.shape = found.shape;
    return found;
  },

  async permeability(call) {
    const { medium, options } = await mediumOf(call);
    return (await import('./pores.js')).permeabilityOf(call, medium, options);
  },

  async electrode(call) {
    const { medium, options } = await mediumOf(call);
    return (await import('./pores.js')).electrodeOf(call, medium, options);
  },

  upscale: (call) => upscaled(call, upscale),

  upscalePermeability: async (call) =>
    upscaled(call, (await import('@anisogrid/pores')).upscalePermeability),

  plot: async (call) => (await import('./pictures.js')).plotField(call),

  async readMedium(call) {
    const { shape, coefficient, spacing, faces } = (await mediumOf(call)).medium;
    if (faces)
      throw new InputError(
        'the deck has multipliers or faults, which its arrays alone would lose; pass its path as the coefficient, or name them in ignore',
      );
    const shaped = (field: unknown): unknown =>
      field instanceof Float64Array ? new Shaped(shape, field) : field;
    const fields = Array.isArray(coefficient) ? coefficient.map(shaped) : shaped(coefficient);
    return { shape, coefficient: fields, spacing };
  },

  async readArray({ request, warnings }) {
    const { fill = NaN, ...options } = withLists(request.options);
    if (typeof fill !== 'number' && fill !== 'keep')
      throw new InputError('fill must be a number or "keep"');
    const array = await loadArray(resolvePath(request.path!, request.folder), disk, options);
    const { applyFacts } = await import('@anisogrid/formats');
    const meant = applyFacts(array, { role: 'values', fill, inPlace: true });
    // A bare array has no other place for notes.
    for (const remark of [...meant.notes, ...meant.warnings]) warnings.add(remark);
    return new Shaped(array.shape, meant.data, array.imaginary);
  },
};
