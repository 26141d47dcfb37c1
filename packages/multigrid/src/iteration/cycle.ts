import type { Box } from '@anisogrid/simd/internal';
import {
  onRedPoints,
  prolong,
  redBoxes,
  residual,
  restrict,
  schedule,
  type Step,
  type Transfer,
  type Vector,
} from '@anisogrid/toeplitz/internal';
import type { Hierarchy, SmoothedLevel } from '../levels/hierarchy.js';
import type { Settings } from '../plan/settings.js';

type Shape = Settings['cycle'];

/** The cycles by which each shape solves the next coarser level. */
const VISITS: Record<Shape, readonly Shape[]> = { V: ['V'], W: ['W', 'W'], F: ['F', 'V'] };

/**
 * A red-black sweep of weight 1 leaves no residual at the black points, and run backward it
 * begins by overwriting them. Between two such sweeps, the transfers need only the red ones.
 */
function redHalf({
  stencil,
  transfer,
  plan,
}: SmoothedLevel): { transfer: Transfer; boxes: Box[] } | null {
  const { smoother, sweeps, scheme } = plan;
  if (
    scheme ||
    smoother.name !== 'red-black' ||
    smoother.weights.at(-1) !== 1 ||
    sweeps.before === 0
  )
    return null;
  const [red, boxes] = [onRedPoints(transfer), redBoxes(stencil)];
  return red && boxes && { transfer: red, boxes };
}

/** The steps that approximate u = A⁻¹b on the finest level: one cycle, or one full-multigrid pass. */
export function cycleSteps(
  { levels, coarsest }: Hierarchy,
  settings: Settings,
): { cycle: () => Step[]; fullMultigrid: () => Step[] } {
  const isSymmetric = settings.accelerator === 'cg';
  const below = (depth: number): { u: Vector; b: Vector } => levels[depth + 1] ?? coarsest;
  const down = (depth: number, source: Vector, transfer = levels[depth].transfer): Step[] =>
    source.flatMap((view, part) => restrict(transfer, below(depth).b[part], view));
  const up = (depth: number, adding: boolean, transfer = levels[depth].transfer): Step[] =>
    levels[depth].u.map((view, part) => prolong(transfer, view, below(depth).u[part], adding));

  function cycle(depth: number, shape: Shape, fromZero: boolean): Step[] {
    if (depth === levels.length) return [coarsest.solve];
    const { stencil, u, b, scratch, sweep, plan } = levels[depth];
    const { sweeps, visitsTwice } = plan;
    const smooth = (count: number, backward: boolean, isZero: boolean): Step[] =>
      Array.from({ length: count }, (_, k) =>
        sweep({ backward, fromZero: isZero && k === 0 }, backward ? count - 1 - k : k),
      ).flat();
    const half = isSymmetric ? redHalf(levels[depth]) : null;
    const staysZero = fromZero && sweeps.before === 0;
    const visits =
      depth + 1 === levels.length ? [shape] : visitsTwice ? [shape, shape] : VISITS[shape];
    return [
      ...smooth(sweeps.before, false, fromZero),
      ...(staysZero
        ? down(depth, b)
        : [residual(stencil, scratch, b, u, half?.boxes), ...down(depth, scratch, half?.transfer)]),
      ...visits.map((visit, k) => prepared(depth + 1, visit, k === 0)),
      ...up(depth, !staysZero, half?.transfer),
      ...smooth(sweeps.after, isSymmetric, false),
    ];
  }

  const programs = new Map<string, () => void>();
  function prepared(depth: number, shape: Shape, fromZero: boolean): () => void {
    const key = `${depth} ${shape} ${fromZero}`;
    const program = programs.get(key) ?? schedule(cycle(depth, shape, fromZero));
    programs.set(key, program);
    return program;
  }

  function fullMultigrid(depth: number): Step[] {
    if (depth === levels.length) return [coarsest.solve];
    return [
      ...down(depth, levels[depth].b),
      ...fullMultigrid(depth + 1),
      ...up(depth, false),
      prepared(depth, settings.cycle, false),
    ];
  }

  return { cycle: () => cycle(0, settings.cycle, true), fullMultigrid: () => fullMultigrid(0) };
}
