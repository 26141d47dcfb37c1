import {
  add,
  atOnce,
  type Box,
  defineKernel,
  type Expression,
  here,
  type Kernel,
  load,
  type Loops,
  multiply,
  one,
  shifted,
  store,
  subtract,
  type View,
  type Wave,
  zero,
} from '@anisogrid/simd/internal';
import { exchangeSlices, wrapColumns, wrapRows } from '../grid/ghosts.js';
import { AXES, boxOf, isEmpty, lattice } from '../grid/grid.js';
import { everywhere, type Stage, type Step } from '../grid/stage.js';
import { colour, type Colour } from './colours.js';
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
}

export interface SweepOrder {
  readonly backward: boolean;
  /** Set if u is to be taken as zero, whatever it holds. */
  readonly fromZero: boolean;
}

function pointKernel(
  { stencil, u, b, weight }: Relaxation,
  loops: Pick<Loops, 'columnStep' | 'scalarOrder'>,
  fromZero = false,
): Kernel {
  const views = [...u, ...b, ...stencil.views, ...(weight ? [weight] : [])];
  const name = `relax ${fromZero} ${weight !== null} ${stencil.signature}`;
  return defineKernel(
    stencil.grid.workspace,
    name,
    { ...loops, views, precision: u[0].precision },
    () => {
      const omega = weight ? load(weight) : one;
      const step = multiply(omega, reciprocal(diagonalOf(stencil)));
      // One point at a time, each waits for the point before it. So that one comes last in the sum.
      const latest = stencil.couplings.find(
        ({ offset }) => loops.scalarOrder && `${offset}` === `0,0,${-loops.columnStep}`,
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
  const { grid, radius } = stencil;
  const colours = colour(
    grid,
    stencil.couplings.map(({ offset }) => offset),
  );
  if (backward) colours.reverse();
  const loops = { columnStep: radius[2] + 1 };
  const kernel = pointKernel(relaxation, loops);
  const first = fromZero ? pointKernel(relaxation, loops, true) : kernel;
  const stages = colours.map(({ boxes }, k) => ({
    grid,
    parts: boxes
      .filter((box) => !isEmpty(box))
      .map((box) => ({ call: (k === 0 ? first : kernel)(box) })),
    reach: radius,
    shares: u,
  }));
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
  const { workspace, shape, periodic } = grid;
  const step = backward ? -1 : 1;
  const kernel = pointKernel(relaxation, { columnStep: step, scalarOrder: AXES });
  const ordered = (box: Box): Box =>
    boxOf((axis) => ({
      ...box[axis],
      step,
      start: backward ? shape[axis] - 1 - box[axis].start : box[axis].start,
    }));
  const whole = boxOf((axis) => lattice(0, shape[axis]));
  const start = fromZero ? u.map((view) => fill(grid, view, 0)) : [];
  if (!periodic.includes(true)) {
    const job = workspace.createJob([[atOnce(kernel(ordered(whole)))]]);
    return [...start, () => workspace.run(job)];
  }

  // The last points of a periodic axis must see the new values of its first ones.
  const seam = periodic[2] ? Math.max(1, shape[2] - radius[2]) : shape[2];
  const pieces = [
    lattice(0, seam),
    ...Array.from({ length: shape[2] - seam }, (_, k) => lattice(seam + k, seam + k + 1)),
  ].map((columns) => kernel(ordered([whole[0], whole[1], columns])));
  const columnWraps = u.flatMap((view) => wrapColumns(grid, view));
  const rowWraps = u.flatMap((view) => wrapRows(grid, view));
  const sliceWraps = u.map((view) => exchangeSlices(grid, view));
  const isNearEnd = (axis: number, k: number): boolean =>
    Math.min(k, shape[axis] - 1 - k) < grid.halo[axis];
  const sweeps = Array.from({ length: shape[0] }, (_, k) => {
    const slice = backward ? shape[0] - 1 - k : k;
    const task: Wave[] = [];
    for (let j = 0; j < shape[1]; j++) {
      const row = backward ? shape[1] - 1 - j : j;
      for (const piece of pieces) {
        task.push(atOnce(piece, [k, k + 1], [j, j + 1]));
        for (const wrap of columnWraps) task.push(atOnce(wrap, [slice, slice + 1], [row, row + 1]));
      }
      if (!isNearEnd(1, j)) continue;
      for (const wrap of rowWraps) task.push(atOnce(wrap, [slice, slice + 1]));
    }
    const job = workspace.createJob([task]);
    return () => {
      workspace.run(job);
      if (isNearEnd(0, k)) for (const wrap of sliceWraps) wrap();
    };
  });
  return [...start, ...sweeps];
}

/** u += weight·(b − Au), divided by the diagonal for Jacobi, and as it is for Richardson. */
export function simultaneousSweep(
  { stencil, u, b, weight }: Relaxation,
  { fromZero }: SweepOrder,
  scratch: Vector,
  byDiagonal: boolean,
): Step[] {
  const { grid } = stencil;
  const r = fromZero ? b : scratch;
  const views = [...u, ...r, ...stencil.views, ...(weight ? [weight] : [])];
  const name = `simultaneous ${fromZero} ${byDiagonal} ${weight !== null} ${stencil.signature}`;
  const correct = everywhere(grid, name, { views, precision: u[0].precision, shares: u }, () => {
    const scale: Expression = byDiagonal ? reciprocal(diagonalOf(stencil)) : one;
    return u.map((view, part) => {
      const correction = multiply(multiply(weight ? load(weight) : one, scale), load(r[part]));
      return store(view, fromZero ? correction : add(load(view), correction));
    });
  });
  return fromZero ? [correct] : [residual(stencil, scratch, b, u), correct];
}
