import { combine, type Ranks } from '@anisogrid/simd/internal';
import { cellWidths } from '../operator/sides/geometry.js';
import { product, valueAt } from '../problem/checks.js';
import type { Description } from '../problem/describe.js';
import type { Request } from '../problem/request.js';
import type { Field, Geometry, Problem, Progress, Result, SolutionArray } from '../types.js';
import { sumOf, withImbalance } from './balance.js';
import { closedFixedWarnings, fixedInflowOf } from './fixed-cells.js';
import { isClosedCell, placeSources, withSources } from './sources.js';

const RESOLVED = 1e-8;

/** The integrals of f and of −c·u over this rank's free cells. */
function integrals(description: Description, rhs: Field, u: ArrayLike<number>): [number, number] {
  const { axes, region, isCellCentred, fixed, reaction } = description;
  const widths = axes.map((axis) => cellWidths(axis, isCellCentred));
  widths[0] = widths[0].subarray(region.firstIndex ?? 0).subarray(0, region.shape[0]);
  let [cell, sources, reacted] = [0, 0, 0];
  const visit = (axis: number, area: number): void => {
    for (const width of widths[axis]) {
      if (axis < widths.length - 1) visit(axis + 1, area * width);
      else {
        const [f, c] = [valueAt(rhs, cell), valueAt(reaction, cell)];
        if (
          (f !== 0 || c !== 0) &&
          valueAt(fixed?.where ?? 0, cell) === 0 &&
          !isClosedCell(description, cell)
        ) {
          sources += f * area * width;
          reacted -= c * u[cell] * area * width;
        }
        cell++;
      }
    }
  };
  visit(0, 1);
  return [sources, reacted];
}

type Outcome = Omit<Result<SolutionArray>, 'seconds' | keyof Geometry>;

/**
 * A solve with its point sources, and with the flow out of its fixed cells and its balance. The links
 * between two slabs are not at hand here, so across ranks a problem with fixed cells gets neither.
 */
export function* solveWithTotals(
  setUp: { solve(request: Request): Generator<Progress, Outcome> },
  description: Description,
  pointSources: Problem['sources'],
  request: Request,
  ranks: Ranks,
): Generator<Progress, Outcome> {
  if (pointSources === undefined && !description.fixed) return yield* setUp.solve(request);
  const placed = pointSources && placeSources(pointSources, description);
  const rhs = placed
    ? withSources(request.sources[0], placed, product(description.region.shape))
    : request.sources[0];
  // The flows need all of u's digits.
  const rounded = request.out?.BYTES_PER_ELEMENT === 4 ? request.out : undefined;
  const result = yield* setUp.solve({
    ...request,
    sources: request.sources.with(0, rhs),
    out: rounded ? undefined : request.out,
  });
  const { inflow, solution } = result;
  rounded?.set(solution);
  result.solution = rounded ?? solution;
  if (!inflow || (description.fixed && ranks.size > 1)) return result;
  if (description.fixed) {
    const { flow, rounding } = fixedInflowOf(description, solution);
    result.fixedInflow = flow;
    // Beside cells held at 300, a weak flow shows only in the last digits of u. The balance of the
    // other flows has more of them, and is taken if those last digits agree with it.
    if (rounding > RESOLVED * Math.abs(flow)) {
      const balancing = 0 - sumOf([...inflow.flat(), ...integrals(description, rhs, solution)]);
      if (Math.abs(balancing - flow) <= 2 * rounding) result.fixedInflow = balancing;
    }
    result.warnings = [...result.warnings, ...closedFixedWarnings(description)];
  }
  if (placed) {
    const [sources, reaction] = combine(ranks, integrals(description, rhs, solution));
    const fixed = result.fixedInflow ?? 0;
    result.balance = withImbalance({
      sides: sumOf(inflow.flat()),
      terminals: 0,
      fixed,
      sources,
      reaction,
    });
  }
  return result;
}
