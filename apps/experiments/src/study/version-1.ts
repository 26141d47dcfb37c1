import type { Field, Method, Problem } from '@anisogrid/multigrid';
import { describeProblem } from '@anisogrid/multigrid/internal';

const STIFF_SIDE = 1e4;
const SOFT_SHARE = 1e-8;
const CYCLE_KEYS = [
  'transfers',
  'anisotropic',
  'smoother',
  'weight',
  'sweeps',
  'cycle',
  'start',
  'coarse',
  'accelerator',
];

/**
 * The stopping rule of a version 1 study that names none. It was the residual, but for fields,
 * matrices, stiff Robin sides, and planned solves in which some error is nearly free.
 */
export function stopOfVersion1(problem: Problem, method: Method): Required<Method>['stop'] {
  const { operator, axes, reaction, isCellCentred } = describeProblem(problem);
  if (operator.kind === 'field' || operator.kind === 'matrix') return 'error';
  if (operator.kind !== 'constant') return 'residual';

  const over = (field: Field, step: Field, power: number): number =>
    Number(field) / Number(step) ** power;
  const strongest = Math.max(...axes.map((axis) => over(axis.coefficient, axis.spacing, 2)));
  const waves = axes.map((axis) => over(axis.coefficient, axis.spacing, 2) / axis.length ** 2);
  const sides = axes.flatMap(({ sides, spacing, length }, axis) =>
    (sides ?? []).map(({ isDirichlet, alpha }) => {
      const stiffness = over(alpha, spacing, 1);
      return {
        stiffness,
        hold: Math.min(waves[axis], isDirichlet ? Infinity : stiffness / length),
      };
    }),
  );
  const isStiff =
    !isCellCentred && sides.some(({ stiffness }) => stiffness > STIFF_SIDE * strongest);
  const softest =
    Math.max(Number(reaction), ...sides.map(({ hold }) => hold)) ||
    Math.min(...waves.filter((_, axis) => axes[axis].length > 1));
  const isSoft = softest * Math.max(...problem.shape) ** 2 < SOFT_SHARE * strongest;
  const isPlanned = !CYCLE_KEYS.some((key) => key in method);
  return isStiff || (isSoft && isPlanned) ? 'error' : 'residual';
}
