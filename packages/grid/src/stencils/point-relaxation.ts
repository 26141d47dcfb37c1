import {
  add,
  type Box,
  defineKernel,
  type Expression,
  here,
  load,
  multiply,
  one,
  type Precision,
  shifted,
  store,
  subtract,
  type View,
  zero,
} from '@anisogrid/simd/internal';
import { exchangeSlices } from '../layout/ghosts.js';
import { AXES, boxOf, lattice } from '../layout/lattice.js';
import {
  everywhere,
  onHost,
  type Part,
  type Piece,
  type Stage,
  type Step,
} from '../program/steps.js';
import { wrapColumns, wrapRows } from '../program/wraps.js';
import { type Colour, coloursOf } from './colours.js';
import {
  coefficientAt,
  diagonalOf,
  neighbourSum,
  reciprocal,
  skewSum,
  type Stencil,
  type Vector,
} from './stencil.js';
import { fill, residual } from './vectors.js';

/** The system Au = b to be relaxed. */
export interface Relaxation {
  readonly stencil: Stencil;
  readonly u: Vector;
  readonly b: Vector;
  /** The scalar relaxation factor, or null for 1. */
  readonly weight: View | null;
  /** From `invertDiagonal`, to spare a sweep of colours that work. */
  readonly inverseDiagonal?: View;
}

export interface SweepOrder {
  readonly backward: boolean;
  /** Set if u is to be taken as zero, whatever it holds. */
  readonly fromZero: boolean;
}

/** `direction` is that of a sweep that takes one point at a time, or else 0. */
const relax = defineKernel(
  'relax',
  ({
    stencil,
    u,
    b,
    weight,
    inverseDiagonal,
    fromZero,
    direction,
  }: Relaxation & { fromZero: boolean; direction: number }) => {
    const omega = weight ? load(weight) : one;
    const step = multiply(
      omega,
      inverseDiagonal ? load(inverseDiagonal) : reciprocal(diagonalOf(stencil)),
    );
    // One point at a time, each waits for the point before it. So that one comes last in the sum.
    const latest = stencil.couplings.find(
      ({ offset }) => direction !== 0 && `${offset}` === `0,0,${-direction}`,
    );
    const others = stencil.couplings.filter((coupling) => coupling !== latest);
    return u.map((view, part) => {
      if (fromZero) return store(view, multiply(step, load(b[part])));
      const source = subtract(load(b[part]), skewSum(stencil, u, part));
      const solved = multiply(step, add(source, neighbourSum(others, view)));
      const relaxed = weight ? add(solved, multiply(subtract(one, omega), load(view))) : solved;
      const last = latest
        ? multiply(
            multiply(step, coefficientAt(latest.conductance)),
            load(view, shifted(here, latest.offset)),
          )
        : zero;
      return store(view, add(relaxed, last));
    });
  },
);

const invert = defineKernel(
  'invert diagonal',
  ({ stencil, target }: { stencil: Stencil; target: View }) => [
    store(target, reciprocal(diagonalOf(stencil))),
  ],
);

/** A field for the reciprocal of a stencil's diagonal, and the steps that compute it. */
export function invertDiagonal(
  stencil: Stencil,
  precision: Precision,
): { inverseDiagonal: View; setUp: Step[] } {
  const target = stencil.grid.pointField(precision);
  return {
    inverseDiagonal: target,
    setUp: [everywhere(stencil.grid, invert({ stencil, target }), { precision, runsOnce: true })],
  };
}

/** Joins the stages of colours that can share a visit to their slices. */
export function mergeColours(colours: readonly Colour[], stages: readonly Stage[]): Stage[] {
  const merged: Stage[] = [];
  stages.forEach((stage, k) => {
    const { periodic } = stage.grid;
    const { group } = colours[k];
    const previous = merged.at(-1);
    if (
      previous &&
      group !== null &&
      group === colours[k - 1].group &&
      !periodic[1] &&
      !periodic[2]
    ) {
      const parts = [...previous.parts, ...stage.parts];
      merged[merged.length - 1] = { ...stage, parts, wholeSlices: true };
    } else {
      merged.push(stage);
    }
  });
  return merged;
}

/** One sweep of red-black Gauss–Seidel, with more colours where two would race. */
export function colouredSweep(relaxation: Relaxation, { backward, fromZero }: SweepOrder): Step[] {
  const { stencil, u, weight } = relaxation;
  const { grid } = stencil;
  const colours = backward ? coloursOf(stencil).toReversed() : coloursOf(stencil);
  const kernel = relax({ ...relaxation, fromZero: false, direction: 0 });
  const first = fromZero ? relax({ ...relaxation, fromZero, direction: 0 }) : kernel;
  const loops = { precision: u[0].precision };
  const stages = colours.map(({ boxes }, k) =>
    everywhere(grid, k === 0 ? first : kernel, loops, boxes),
  );
  const readsOldValues = colours.length > 2 || weight !== null;
  return [
    ...(fromZero && readsOldValues ? u.map((view) => fill(grid, view, 0)) : []),
    ...mergeColours(colours, stages),
  ];
}

/** One sweep of Gauss–Seidel in row-major order, on one thread. */
export function lexicographicSweep(
  relaxation: Relaxation,
  { backward, fromZero }: SweepOrder,
): Step[] {
  const { stencil, u } = relaxation;
  const { grid, radius } = stencil;
  const { shape, periodic } = grid;
  const step = backward ? -1 : 1;
  const kernel = relax({ ...relaxation, fromZero: false, direction: step });
  const inOrder = (box: Box): Part => ({
    kernel,
    loops: { precision: u[0].precision, scalarOrder: AXES },
    box: boxOf((axis) => ({
      ...box[axis],
      step,
      start: backward ? shape[axis] - 1 - box[axis].start : box[axis].start,
    })),
  });
  const whole = boxOf((axis) => lattice(0, shape[axis]));
  const start = fromZero ? u.map((view) => fill(grid, view, 0)) : [];
  if (!periodic.includes(true))
    return [...start, { kind: 'tasks', grid, tasks: [[{ part: inOrder(whole) }]] }];

  // The last points of a periodic axis must see the new values of its first ones.
  const seam = periodic[2] ? Math.max(1, shape[2] - radius[2]) : shape[2];
  const pieces = [
    lattice(0, seam),
    ...Array.from({ length: shape[2] - seam }, (_, k) => lattice(seam + k, seam + k + 1)),
  ].map((columns) => inOrder([whole[0], whole[1], columns]));
  const columnWraps = u.flatMap((view) => wrapColumns(grid, view));
  const rowWraps = u.flatMap((view) => wrapRows(grid, view));
  const sliceWraps = u.map((view) => onHost(exchangeSlices(grid, view)));
  const isNearEnd = (axis: number, k: number): boolean =>
    Math.min(k, shape[axis] - 1 - k) < grid.halo[axis];
  const sweeps = Array.from({ length: shape[0] }, (_, k): Step[] => {
    const slice = backward ? shape[0] - 1 - k : k;
    const slices = [slice, slice + 1] as const;
    const task: Piece[] = [];
    for (let j = 0; j < shape[1]; j++) {
      const row = backward ? shape[1] - 1 - j : j;
      for (const piece of pieces) {
        task.push({ part: piece, slices: [k, k + 1], rows: [j, j + 1] });
        for (const part of columnWraps) task.push({ part, slices, rows: [row, row + 1] });
      }
      if (isNearEnd(1, j)) for (const part of rowWraps) task.push({ part, slices });
    }
    return [{ kind: 'tasks', grid, tasks: [task] }, ...(isNearEnd(0, k) ? sliceWraps : [])];
  });
  return [...start, ...sweeps.flat()];
}

const addResidual = defineKernel(
  'simultaneous',
  ({
    stencil,
    u,
    b: r,
    weight,
    fromZero,
    byDiagonal,
  }: Relaxation & Record<'fromZero' | 'byDiagonal', boolean>) => {
    const scale: Expression = byDiagonal ? reciprocal(diagonalOf(stencil)) : one;
    return u.map((view, part) => {
      const correction = multiply(multiply(weight ? load(weight) : one, scale), load(r[part]));
      return store(view, fromZero ? correction : add(load(view), correction));
    });
  },
);

/** u += weight·(b − Au), divided by the diagonal for Jacobi, and as it is for Richardson. */
export function simultaneousSweep(
  relaxation: Relaxation,
  { fromZero }: SweepOrder,
  scratch: Vector,
  byDiagonal: boolean,
): Step[] {
  const { stencil, u, b } = relaxation;
  const kernel = addResidual({ ...relaxation, b: fromZero ? b : scratch, fromZero, byDiagonal });
  const correct = everywhere(stencil.grid, kernel, { precision: u[0].precision });
  return fromZero ? [correct] : [residual(stencil, scratch, b, u), correct];
}
