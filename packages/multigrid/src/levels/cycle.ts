import type { Box } from '@anisogrid/simd/internal';
import {
  group,
  onRedPoints,
  prolong,
  redBoxes,
  residual,
  restrict,
  type Step,
  type Transfer,
  type Vector,
} from '@anisogrid/grid/internal';
import type { Hierarchy } from '../levels/hierarchy.js';
import type { Level, SmoothedLevel } from '../levels/level.js';
import { VISITS, type Settings } from '../plan/settings.js';
import { sharpen } from './sharpen.js';

type Shape = Settings['cycle'];

/**
 * A red-black sweep of weight 1 leaves no residual at the black points, and run backward it
 * begins by overwriting them. Next to such a sweep, a transfer needs only the red ones.
 */
function redHalf({
  stencil,
  transfer,
  plan: { smoother, scheme },
}: SmoothedLevel): { transfer: Transfer; boxes: Box[] } | null {
  if (scheme || smoother.name !== 'red-black' || smoother.weights.at(-1) !== 1) return null;
  const [red, boxes] = [onRedPoints(transfer), redBoxes(stencil)];
  return red && boxes && { transfer: red, boxes };
}

const scaled = (transfer: Transfer, by = 1): Transfer =>
  by === 1
    ? transfer
    : { ...transfer, taps: transfer.taps.map((tap) => ({ ...tap, factor: by * tap.factor })) };

/** One cycle from u = 0 on the finest level. */
export interface Cycle {
  /** Its first stages, which can share a pass with whatever writes b. */
  readonly descent: readonly Step[];
  readonly rest: readonly Step[];
}

/** The steps that approximate u = A⁻¹b on the finest level: one cycle, or one full-multigrid pass. */
export function cycleSteps(
  { levels, coarsest }: Hierarchy,
  settings: Settings,
): { cycle: () => Cycle; fullMultigrid: () => Step[] } {
  const returnsBackward = settings.accelerator === 'cg';
  const below = (depth: number): Level => levels[depth + 1] ?? coarsest;
  const down = (depth: number, source: Vector, transfer = levels[depth].transfer): Step[] =>
    source.flatMap((view, part) => restrict(transfer, below(depth).b[part], view));
  const up = (depth: number, adding: boolean, transfer = levels[depth].transfer): Step[] =>
    levels[depth].u.map((view, part) => prolong(transfer, view, below(depth).u[part], adding));

  function cycle(depth: number, shape: Shape, fromZero: boolean): Cycle {
    if (depth === levels.length) return { descent: [], rest: coarsest.solve };
    const { stencil, u, b, scratch, sweep, plan, transfer } = levels[depth];
    const { sweeps, visitsTwice, overshoot } = plan;
    const smooth = (count: number, backward: boolean, isZero: boolean): Step[] =>
      Array.from({ length: count }, (_, k) =>
        sweep({ backward, fromZero: isZero && k === 0 }, backward ? count - 1 - k : k),
      ).flat();
    const half = returnsBackward && sweeps.after > 0 ? redHalf(levels[depth]) : null;
    const smoothed = sweeps.before > 0 ? half : null;
    const staysZero = fromZero && sweeps.before === 0;
    const visits =
      depth + 1 === levels.length ? [shape] : visitsTwice ? [shape, shape] : VISITS[shape];
    const before = smooth(sweeps.before, false, fromZero);
    const descent = [
      ...before,
      ...(staysZero
        ? down(depth, b)
        : [
            residual(stencil, scratch, b, u, smoothed?.boxes),
            ...down(depth, scratch, smoothed?.transfer),
          ]),
    ];
    const rest = [
      ...visits.map((visit, k) => visitOf(depth + 1, visit, k === 0)),
      ...(plan.sharpening ? [sharpen(below(depth), plan.sharpening)] : []),
      ...up(depth, !staysZero, scaled(half?.transfer ?? transfer, overshoot)),
      ...smooth(sweeps.after, returnsBackward, false),
    ];
    // A descent is wasted after the last iteration, so it is split off only if it can be fused.
    const isFused = before.every(({ kind }) => kind === 'stage');
    return isFused ? { descent, rest } : { descent: [], rest: [...descent, ...rest] };
  }

  const groups = new Map<string, Step>();
  function visitOf(depth: number, shape: Shape, fromZero: boolean): Step {
    const key = `${depth} ${shape} ${fromZero}`;
    let visit = groups.get(key);
    if (!visit) {
      const { descent, rest } = cycle(depth, shape, fromZero);
      groups.set(key, (visit = group([...descent, ...rest])));
    }
    return visit;
  }

  function fullMultigrid(depth: number): Step[] {
    if (depth === levels.length) return [...coarsest.solve];
    return [
      ...down(depth, levels[depth].b),
      ...fullMultigrid(depth + 1),
      ...up(depth, false),
      visitOf(depth, settings.cycle, false),
    ];
  }

  return { cycle: () => cycle(0, settings.cycle, true), fullMultigrid: () => fullMultigrid(0) };
}
