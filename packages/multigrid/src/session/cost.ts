// What a call will take of the machine's memory, and into how many slabs it must be split.
import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { formatBytes, freeMemory } from '@anisogrid/ranks/internal';
import { singleRank } from '@anisogrid/simd/internal';
import type { Plan } from '../plan/plan.js';
import { formatShape, valueAt } from '../problem/checks.js';
import { type Description, isClosedCell } from '../problem/description.js';
import type { NamedMethod } from '../problem/method.js';
import { isImage } from '../system/stored/magnitudes.js';
import { idleBytes } from './pool.js';
import { maxFieldPoints, MAX_POINTS } from './run.js';

/** The most that a workspace holds at once, in bytes for each point and for each open one, as measured in 3D. */
const BYTES = {
  operator: { point: 60, open: 0 },
  constant: { point: 28, open: 0 },
  structured: { point: 135, open: 0 },
  graph: { point: 60, open: 250 },
  cells: { point: 8, open: 245 },
  /** The links of an image are exact in float32. */
  cellsOfImage: { point: 8, open: 175 },
  boxes: { point: 88, open: 12 },
  /** The rest have a byte for each link. */
  flowThroughPhases: { point: 44, open: 20 },

  image: { point: 46, open: 18 },
  flowThroughImage: { point: 28, open: 18 },
  partsOfImage: { point: 12, open: 0 },
};

/** No problem of one solve takes more for a point. */
export const MOST_BYTES = 600;

// Slabs differ, and a workspace reserves more than it touches.
const SLAB_BYTES = 0.8 * 2 ** 32;
// Sparse fields and a forest take addresses that get few pages or none.
const SPARE_BYTES = 28;
const SAMPLES = 20_000;
const MOST_PHASES = 11;

const sampledCells = ({ shape }: Description): number[] =>
  Array.from({ length: SAMPLES }, (_, k) =>
    Math.floor(((k * 0.618033988749895) % 1) * product(shape)),
  );

const openShare = (description: Description): number =>
  sampledCells(description).filter((cell) => !isClosedCell(description, cell)).length / SAMPLES;

/** Whether the links between them are likely to fit the palette. */
function hasFewPhases(description: Description): boolean {
  const cells = sampledCells(description);
  return description.axes.every(
    ({ coefficient, spacing }) =>
      typeof spacing === 'number' &&
      new Set(cells.map((cell) => valueAt(coefficient, cell))).size <= MOST_PHASES,
  );
}

/** What a call builds: the levels of a plan, the operator alone, or only its connected parts. */
export type Work = Plan | 'operator' | 'parts';

function kindOf(description: Description, plan: Work): keyof typeof BYTES {
  const isFlags = isImage(description, singleRank);
  if (typeof plan === 'string') return plan === 'parts' && isFlags ? 'partsOfImage' : 'operator';
  if (plan.levelKind === 'boxes') {
    if (isFlags) return plan.dropsPockets ? 'flowThroughImage' : 'image';
    return plan.dropsPockets && hasFewPhases(description) ? 'flowThroughPhases' : 'boxes';
  }
  if (
    plan.levelKind === 'cells' &&
    isFlags &&
    description.axes.every(({ spacing }) => spacing === 1)
  )
    return 'cellsOfImage';
  if (plan.levelKind === 'graph' || plan.levelKind === 'cells') return plan.levelKind;
  return plan.form === 'diffusion' ? 'structured' : 'constant';
}

/** The bytes in workspaces, with so many more fields of float64 there.  */
export function workspaceBytes(description: Description, plan: Work, fields: number): number {
  const { point, open } = BYTES[kindOf(description, plan)];
  const floating = description.terminals?.filter(({ total }) => total !== undefined).length ?? 0;
  return (
    product(description.shape) * (point + 8 * (fields + floating) + open * openShare(description))
  );
}

/** It follows from the problem alone, so that the bits of a result depend on neither the threads nor the machine. */
export function slabsFor(shape: readonly number[], hasFields: boolean, bytes: number): number {
  const most = hasFields ? maxFieldPoints(shape) : MAX_POINTS;
  const share = Math.max(
    (bytes + Number(hasFields) * SPARE_BYTES * product(shape)) / SLAB_BYTES,
    product(shape) / most,
  );
  // Cores mostly come in pairs, and slabs wait for each other.
  return share <= 1 ? 1 : 2 * Math.ceil(share / 2);
}

/** What a call may take. The memory of idle solvers is used again, or given up. */
export const allowanceOf = ({ memory }: NamedMethod): number =>
  memory ?? freeMemory() + idleBytes();

/** `need` is in words. */
export const lackOfMemory = (
  shape: readonly number[],
  need: string,
  { memory }: NamedMethod,
  allowed: number,
): InputError =>
  new InputError(
    `This problem on ${formatShape(shape)} points needs ${need} of memory, but ` +
      (memory === undefined
        ? `the machine has ${formatBytes(allowed)} free. Take a part of it, or split it across machines with MPI.`
        : `"memory" allows ${formatBytes(allowed)}.`),
  );

/** Refuses, by its shape alone, a grid that cannot fit whatever its values are. */
export function checkMayFit(shape: readonly number[], named: NamedMethod): void {
  const [least, allowed] = [product(shape) * (BYTES.cells.point + 1), allowanceOf(named)];
  if (least > allowed) throw lackOfMemory(shape, `at least ${formatBytes(least)}`, named, allowed);
}
