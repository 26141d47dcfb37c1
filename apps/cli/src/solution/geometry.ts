import type { VtkOptions } from '@anisogrid/formats';
import type { AxisBoundary, Condition, Problem } from '@anisogrid/multigrid';

function dirichletSides(boundary: AxisBoundary): boolean[] {
  const isDirichlet = (side: Condition | 'periodic'): boolean =>
    side === 'dirichlet' || (typeof side === 'object' && 'dirichlet' in side);
  const sides =
    typeof boundary === 'object' && 'low' in boundary
      ? [boundary.low, boundary.high]
      : [boundary, boundary];
  return sides.map(isDirichlet);
}

/** Where the unknowns lie, if the low corner of the domain is at 0. */
export function geometryOf(problem: Problem): Required<Omit<VtkOptions, 'kind' | 'fields'>> {
  const { shape, centering = 'vertex', spacing, boundary = 'dirichlet' } = problem;
  if (problem.matrix || problem.stencil)
    return { centering, spacing: shape.map(() => 1), origin: shape.map(() => 0) };
  const axes = shape.map((length, axis) => {
    const sides: AxisBoundary = Array.isArray(boundary) ? boundary[axis] : boundary;
    const [low, high] = centering === 'cell' ? [0, 0] : dirichletSides(sides).map(Number);
    const intervals =
      centering === 'cell' || sides === 'periodic' ? length : Math.max(1, length - 1 + low + high);
    const step = (typeof spacing === 'object' ? spacing[axis] : spacing) ?? 1 / intervals;
    return { step, start: typeof step === 'number' ? low * step : 0 };
  });
  return {
    centering,
    spacing: axes.map(({ step }) => step),
    origin: axes.map(({ start }) => start),
  };
}
