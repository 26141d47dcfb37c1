import { InputError } from '@anisogrid/laurent';
import type { Description } from '../problem/description.js';
import { type NamedMethod, namesLevels, namesParts } from '../problem/method.js';
import { smootherNamed } from '../smoothers/names.js';
import type { Method } from '../types.js';
import type { Traits } from './operator-traits.js';

/** The choices that hold for all levels. */
export interface Settings extends Required<
  Pick<
    Method,
    'cycle' | 'start' | 'coarse' | 'accelerator' | 'stop' | 'tolerance' | 'maxIterations'
  >
> {
  /** Linear with exact rows at the sides, following the operator, or by a mask that is cut off. */
  readonly interpolation: 'linear' | 'operator' | 'mask';
  /** Set where an equation of higher order keeps its cross on every level, and is smoothed by a polynomial. */
  readonly keepsCross: boolean;
  /** Set where the method asks for structured levels, which are then given up only if they fail. */
  readonly namesLevels: boolean;
  /** Null where the contrast decides. */
  readonly precision: Method['precision'] | null;
}

export const DEFAULT_TOLERANCE = 1e-8;
export const MAX_ITERATIONS = 500;

// At order 4 the rounding of a float32 correction grows with the square of the length.
const MAX_FLOAT32_BEAM = 2100;

/** The cycles by which each shape solves the next coarser level. */
export const VISITS: Record<Settings['cycle'], readonly Settings['cycle'][]> = {
  V: ['V'],
  W: ['W', 'W'],
  F: ['F', 'V'],
};

function whyUnsymmetric({ smoother, sweeps, cycle }: NamedMethod): string | null {
  const unsymmetric = smoother && smootherNamed(smoother).unsymmetric;
  if (unsymmetric) return unsymmetric;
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
  if (
    named.coarse === 'rediscretize' &&
    (traits.isRough || kind === 'stencil' || kind === 'wide')
  ) {
    throw new InputError(
      'Only an equation with constant coefficients can be rediscretised on coarser grids. Use "coarse": "galerkin".',
    );
  }
  if (named.sweeps && named.sweeps[0].before + named.sweeps[0].after === 0) {
    throw new InputError('A cycle cannot converge without a sweep on the finest level.');
  }
  const smoother = named.smoother && smootherNamed(named.smoother);
  const refusal = smoother?.refusal?.(traits);
  if (refusal) throw new InputError(refusal);
  if (named.weight !== undefined && named.weight >= 2 && !smoother?.takesAnyWeight) {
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

  const keepsCross = kind === 'higher-order' && !namesParts(named) && named.coarse !== 'galerkin';
  const coarse =
    named.coarse ??
    (keepsCross || (kind === 'constant' && !traits.isRough && (hasPlainSides || !named.transfers))
      ? 'rediscretize'
      : 'galerkin');
  const needsMask =
    named.transfers !== undefined || kind === 'stencil' || Math.max(...traits.radius) > 1;
  const interpolation = needsMask ? 'mask' : coarse === 'galerkin' ? 'operator' : 'linear';
  const wantsCg =
    (coarse === 'galerkin' || traits.order > 2 || named.anisotropic) && !whyUnsymmetric(named);
  const accelerator = named.accelerator ?? (wantsCg ? 'cg' : 'none');

  // A study of a named method should see that method, and not the rounding of float32.
  const isStudy = named.transfers !== undefined || named.smoother !== undefined;
  const suitsFloat32 =
    keepsCross && traits.order === 4 && Math.max(...description.shape) <= MAX_FLOAT32_BEAM;
  // A stencil's entries cancel at a zero away from the origin.
  const hasSeveralZeros = (traits.stencil?.zeros.length ?? 1) > 1;
  const needsDouble = (traits.order > 2 && !suitsFloat32) || isStudy || hasSeveralZeros;

  return {
    interpolation,
    coarse,
    accelerator,
    keepsCross,
    cycle: named.cycle ?? 'V',
    start: named.start ?? 'zero',
    precision: named.precision ?? (needsDouble ? 'double' : null),
    stop: named.stop ?? 'error',
    namesLevels: namesLevels(named),
    tolerance: named.tolerance ?? DEFAULT_TOLERANCE,
    maxIterations: named.maxIterations ?? MAX_ITERATIONS,
  };
}

/** The settings of one solve that has limits of its own. */
export function withLimits(
  settings: Settings,
  { tolerance, budget }: { tolerance?: number; budget?: number },
): Settings {
  return {
    ...settings,
    tolerance: tolerance ?? settings.tolerance,
    maxIterations: budget ?? settings.maxIterations,
  };
}
