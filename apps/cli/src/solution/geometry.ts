import type { VtkOptions } from '@anisogrid/formats';
import type { Problem } from '@anisogrid/multigrid';
import * as solver from '@anisogrid/multigrid/internal';

/** Where the unknowns lie, if the low corner of the domain is at 0. */
export function geometryOf(
  problem: Problem,
  ranks?: solver.Ranks,
): Required<Pick<VtkOptions, 'centering' | 'spacing' | 'origin'>> {
  const description = solver.describeProblem(problem, ranks);
  const { centering, spacing } = solver.geometryOf(description);
  const origin = description.axes.map(({ sides }, axis) =>
    spacing && centering === 'vertex' && sides?.[0].isDirichlet ? Number(spacing[axis]) : 0,
  );
  return { centering, spacing: spacing ?? problem.shape.map(() => 1), origin };
}
