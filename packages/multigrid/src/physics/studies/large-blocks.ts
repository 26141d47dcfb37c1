import { availableThreads } from '@anisogrid/simd/internal';
import type { Medium } from '../../effective.js';
import { product } from '../../problem/checks.js';
import type { Method } from '../../types.js';
import { createSolver } from '../front.js';
import { findGroups } from '../network/groups.js';
import { createNetwork, forEachRunOfLinks, type Network } from '../network/network.js';
import {
  type BlockJob,
  type BlockOutcome,
  type BlockStudy,
  claimTasks,
  describeJob,
} from './block-job.js';
import { throughFlowProblem } from './sample.js';

/** Each task is one layer of blocks across one axis. */
export interface LayerJob extends BlockJob {
  readonly method: Method;
}

/** Starts a thread that calls `helpWithLayers`, which only an app knows how to load. Returns its end. */
export type StartHelper = (job: LayerJob) => () => void;

/** One layer of blocks, as a medium in which closed planes keep them apart. */
interface Layer {
  readonly medium: Medium;
  /** Per cell; −1 in the closed planes. */
  readonly blockOf: Int32Array;
  /** Per block, what its k was divided by, so that a weak block counts as much as a strong one. */
  readonly units: Float64Array;
}

// A helper compiles its own kernels, which takes about as long as this many cells take to solve.
const CELLS_PER_HELPER = 500_000;
// Larger layers keep the solver's own threads busy, and need their memory only once.
const LARGEST_HELPED_LAYER = 2_000_000;
// The error of an energy is the square of the field's, so a loose solve mostly serves.
const TOLERANCES = [1e-6, 1e-8, 1e-10, 1e-12];
const AGREEMENT = 1e-5;

const countsOf = ({ shape, block }: BlockJob): number[] =>
  shape.map((length, axis) => Math.ceil(length / block[axis]));

function layerOf(job: BlockJob, axis: number, place: number): Layer {
  const { shape, block, coefficients, widths } = job;
  const counts = countsOf(job);
  const indices = shape.map((length, along) => {
    const all = Array.from({ length }, (_, index) => index);
    if (along === axis) return all.slice(place * block[axis], (place + 1) * block[axis]);
    return all.flatMap((index) => (index > 0 && index % block[along] === 0 ? [-1, index] : index));
  });
  const size = product(indices.map(({ length }) => length));
  const [origins, blockOf] = [0, 1].map(() => new Int32Array(size).fill(-1));
  const units = new Float64Array(product(counts));
  let at = -1;
  for (const i of indices[0]) {
    for (const j of indices[1]) {
      const firstBlock =
        (Math.floor(i / block[0]) * counts[1] + Math.floor(j / block[1])) * counts[2];
      for (const l of indices[2]) {
        at++;
        if (i < 0 || j < 0 || l < 0) continue;
        origins[at] = (i * shape[1] + j) * shape[2] + l;
        blockOf[at] = firstBlock + Math.floor(l / block[2]);
        units[blockOf[at]] = Math.max(units[blockOf[at]], coefficients[axis][origins[at]]);
      }
    }
  }
  const fields = new Map<Float64Array, Float64Array>();
  for (const whole of new Set(coefficients)) {
    const k = new Float64Array(size);
    for (let cell = 0; cell < size; cell++) {
      if (blockOf[cell] >= 0 && units[blockOf[cell]] > 0)
        k[cell] = whole[origins[cell]] / units[blockOf[cell]];
    }
    fields.set(whole, k);
  }
  const medium = {
    shape: indices.map(({ length }) => length),
    coefficient: coefficients.map((whole) => fields.get(whole) ?? 0),
    spacing: widths.map((all, along) =>
      all.every((width) => width === all[0])
        ? all[0]
        : indices[along].map((index) => all[Math.max(0, index)]),
    ),
  };
  return { medium, blockOf, units };
}

/** Per cell, its block if its group joins the two sides, and else −1. */
function conductingBlocks(network: Network, blockOf: Int32Array): Int32Array {
  const { groupOf, windings } = findGroups(network);
  const touched = new Uint8Array(windings.length);
  for (const { cells, conductances, end } of network.sides) {
    cells.forEach((cell, place) => {
      if (conductances[place] > 0) touched[groupOf[cell]] |= 1 << end;
    });
  }
  return blockOf.map((block, cell) => (block >= 0 && touched[groupOf[cell]] === 3 ? block : -1));
}

/** For a drop of 1, each block's energy and its outflow. Both are its conductance if u is exact. */
function measureBlocks(
  network: Network,
  blockOf: Int32Array,
  count: number,
  u: Float64Array,
): Float64Array[] {
  const [energies, outflows] = [0, 1].map(() => new Float64Array(count));
  network.links.forEach((links, axis) =>
    forEachRunOfLinks(network, axis, (from, to, shift) => {
      for (let cell = from; cell < to; cell++) {
        if (blockOf[cell] >= 0)
          energies[blockOf[cell]] += links[cell] * (u[cell] - u[cell + shift]) ** 2;
      }
    }),
  );
  for (const { cells, conductances, values, end } of network.sides) {
    cells.forEach((cell, place) => {
      if (blockOf[cell] < 0) return;
      energies[blockOf[cell]] += conductances[place] * (values[place] - u[cell]) ** 2;
      if (end === 1) outflows[blockOf[cell]] += conductances[place] * u[cell];
    });
  }
  return [energies, outflows];
}

/** Returns the threads that the solver used. */
async function solveLayer(job: LayerJob, task: number, signal?: AbortSignal): Promise<number> {
  const counts = countsOf(job);
  const [position, place] = job.axes.flatMap((axis, position) =>
    Array.from({ length: counts[axis] }, (_, place) => [position, place]),
  )[task];
  const { medium, blockOf, units } = layerOf(job, job.axes[position], place);
  const problem = throughFlowProblem(medium, job.axes[position]);
  const network = createNetwork(problem, 'upscale');
  const conducting = conductingBlocks(network, blockOf);
  const solver = await createSolver(problem, { stop: 'error', ...job.method });
  const tolerances = job.method.tolerance === undefined ? [...TOLERANCES] : [job.method.tolerance];
  try {
    for (let guess: Float64Array | undefined; ;) {
      const result = await solver.solve(undefined, {
        signal,
        guess,
        tolerance: tolerances.shift(),
      });
      guess = result.solution;
      const [energies, outflows] = measureBlocks(network, conducting, units.length, guess);
      // The solver judges the layer as a whole, in which a block that hardly conducts does not show.
      const agree = energies.every(
        (energy, block) => Math.abs(energy - outflows[block]) <= AGREEMENT * energy,
      );
      if (!agree && tolerances.length > 0 && result.status === 'converged') continue;
      energies.forEach((energy, block) => {
        if (energy > 0) job.conductances[position * units.length + block] = units[block] * energy;
      });
      Atomics.store(job.progress, 1 + task, 1);
      return result.threads;
    }
  } finally {
    solver.dispose();
  }
}

/** What a helper thread does. */
export async function helpWithLayers(job: LayerJob): Promise<void> {
  for (const task of claimTasks(job, false)) await solveLayer(job, task);
}

/** The conductance of each block along each axis, by multigrid on a whole layer of blocks at a time. */
export async function solveLayers(
  study: BlockStudy,
  method: Method = {},
  startHelper?: StartHelper,
): Promise<BlockOutcome> {
  const { description, counts, axes, signal, onProgress } = study;
  const size = product(description.shape);
  const tasks = axes.reduce((sum, axis) => sum + counts[axis], 0);
  // A scheme cannot be sent to a thread.
  const canHelp =
    startHelper &&
    !method.transfers &&
    axes.every((axis) => size / counts[axis] <= LARGEST_HELPED_LAYER);
  const wanted = method.threads ?? Math.floor((axes.length * size) / CELLS_PER_HELPER);
  const sharers = canHelp ? Math.max(1, Math.min(availableThreads(), wanted, tasks)) : 1;
  const job = {
    ...describeJob(study, tasks, sharers > 1),
    method: sharers > 1 ? { ...method, threads: 1 } : method,
  };
  const stops = Array.from({ length: sharers - 1 }, () => startHelper?.(job));
  let threads = sharers;
  try {
    for (const task of claimTasks(job, true)) {
      onProgress?.(job.progress.subarray(1).reduce((done, flag) => done + flag) / tasks);
      threads = Math.max(threads, await solveLayer(job, task, signal));
    }
    return { conductances: Float64Array.from(job.conductances), threads };
  } finally {
    for (const stop of stops) stop?.();
  }
}
