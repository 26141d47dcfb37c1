import { InputError } from '@anisogrid/laurent';
import type { Description } from '../problem/describe.js';
import type { NamedMethod, SweepCounts } from '../problem/method.js';
import type { Method, Smoother } from '../types.js';
import type { Traits } from './operator-traits.js';

/** The method with every choice made that does not need the operator's values. */
export interface Settings extends Required<
  Pick<
    Method,
    'cycle' | 'start' | 'coarse' | 'accelerator' | 'stop' | 'tolerance' | 'maxIterations'
  >
> {
  /** Linear with exact rows at the sides, following the operator, or by a mask that is cut off. */
  readonly interpolation: 'linear' | 'operator' | 'mask';
  /** Null where each level's operator decides between points and lines. */
  readonly smoother: Smoother | null;
  readonly weight: number;
  /** By level; the last entry repeats. */
  readonly sweeps: readonly SweepCounts[];
  /** Set where each level's dilation decides its sweeps and their weights instead. */
  readonly hasTunedSweeps: boolean;
  /** Set where a residual that passes is not enough while the inflow still changes. */
  readonly settlesInflow: boolean;
  /** Null where the contrast decides. */
  readonly precision: Method['precision'] | null;
}

// What a red-black cycle on constant coefficients takes if only its sweeps or its weight are named.
const POISSON = { weight: 1.16, sweeps: { before: 1, after: 2 } };

function whyUnsymmetric({ smoother, sweeps, cycle }: NamedMethod): string | null {
  if (smoother === 'gauss-seidel')
    return '"gauss-seidel" runs forward both times; use "symmetric-gauss-seidel"';
  if (sweeps?.some(({ before, after }) => before !== after))
    return 'the sweeps before and after differ';
  return cycle === 'F' ? 'an F-cycle is not; use V or W' : null;
}

function refuseImpossible(named: NamedMethod, description: Description, traits: Traits): void {
  const { kind } = description.operator;
  const unsymmetric = whyUnsymmetric(named);
  if (named.accelerator === 'cg' && unsymmetric) {
    throw new InputError(`Conjugate gradients needs a symmetric cycle, but ${unsymmetric}.`);
  }
  if (named.coarse === 'rediscretize' && kind !== 'constant' && kind !== 'higher-order') {
    throw new InputError(
      'Only an equation with constant coefficients can be rediscretised on coarser grids. Use "coarse": "galerkin".',
    );
  }
  if (named.sweeps && named.sweeps[0].before + named.sweeps[0].after === 0) {
    throw new InputError('A cycle cannot converge without a sweep on the finest level.');
  }
  if (named.smoother === 'line' && traits.isComplex) {
    throw new InputError('The "line" smoother needs a real stencil.');
  }
  if (named.smoother === 'line' && Math.max(...traits.radius) > 1) {
    throw new InputError(
      'The "line" smoother solves tridiagonal systems, but this operator reaches further than one point.',
    );
  }
  if (named.weight !== undefined && named.weight >= 2 && named.smoother !== 'richardson') {
    throw new InputError(
      `A relaxation factor must be below 2 to converge, but weight is ${named.weight}.`,
    );
  }
}

export function chooseSettings(
  description: Description,
  traits: Traits,
  named: NamedMethod,
): Settings {
  refuseImpossible(named, description, traits);
  const { kind } = description.operator;
  // A named mask fits a rediscretised operator only on the paper's kind of grid.
  const hasPlainSides = description.axes.every(
    ({ sides }) =>
      !sides || (!description.isCellCentred && sides.every((side) => side.isDirichlet)),
  );
  const coarse =
    named.coarse ??
    (kind === 'constant' && (hasPlainSides || !named.transfers) ? 'rediscretize' : 'galerkin');
  const needsMask =
    named.transfers !== undefined || kind === 'stencil' || Math.max(...traits.radius) > 1;
  const interpolation = needsMask ? 'mask' : coarse === 'galerkin' ? 'operator' : 'linear';
  const wantsCg = (coarse === 'galerkin' || traits.order > 2) && !whyUnsymmetric(named);
  const accelerator = named.accelerator ?? (wantsCg ? 'cg' : 'none');
  const smoother = named.smoother ?? (interpolation === 'operator' ? null : 'red-black');

  const isPlainPoisson = interpolation === 'linear' && accelerator === 'none' && !named.smoother;
  const each = traits.order > 2 && !named.smoother ? 2 : 1;
  const axes = description.shape.filter((length) => length > 1).length;
  const sweeps = named.sweeps ?? [isPlainPoisson ? POISSON.sweeps : { before: each, after: each }];
  const jacobiWeight = (2 * axes) / (2 * axes + 1) || 1;
  const usualWeight = smoother === 'jacobi' ? jacobiWeight : isPlainPoisson ? POISSON.weight : 1;

  // A study of a named method should see that method, and not the rounding of float32.
  const isStudy = named.transfers !== undefined || named.smoother !== undefined;
  const needsDouble = traits.order > 2 || isStudy;
  const stop = named.stop ?? (kind === 'field' || kind === 'matrix' ? 'error' : 'residual');
  return {
    interpolation,
    coarse,
    accelerator,
    smoother,
    sweeps,
    weight: named.weight ?? usualWeight,
    hasTunedSweeps: isPlainPoisson && !named.sweeps && named.weight === undefined,
    cycle: named.cycle ?? 'V',
    start: named.start ?? 'zero',
    precision: named.precision ?? (needsDouble ? 'double' : null),
    stop,
    settlesInflow: stop === 'residual' && !named.stop && !isStudy,
    tolerance: named.tolerance ?? 1e-8,
    maxIterations: named.maxIterations ?? 500,
  };
}
