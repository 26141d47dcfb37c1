import { perAxis, radiusOf } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import { type Ranks, singleRank, type Triple } from '@anisogrid/simd/internal';
import { valueAt } from '../problem/checks.js';
import { isSame } from '../problem/compare.js';
import { type Description, isWide } from '../problem/description.js';
import type { NamedMethod } from '../problem/method.js';
import { smootherNamed } from '../smoothers/names.js';
import {
  type AxisOrder,
  fastOrder,
  inMemoryOrder,
  rowMajor,
  sparseOrder,
  splitOrder,
} from './axis-order.js';
import { linearDilations, planSchemes } from './coarsenings.js';
import { chooseLevelKind, type LevelKind } from './level-kind.js';
import { type MaskSmoothing, maskSmoothing } from './mask-smoothing.js';
import { type Traits, traitsOf } from './operator-traits.js';
import { threadsFor } from './resources.js';

import { chooseSettings, type Settings } from './settings.js';
import { judgedLevels, slownessWarnings } from './optimality.js';
import { finestStage } from './stage.js';
import { hatTransfer, type PlannedTransfer, plannedTransfer } from './transfers.js';

/** Everything that is decided before any memory is touched. */
export interface Plan {
  readonly shape: readonly number[];
  readonly named: NamedMethod;
  /** How the operator is held: as profiles, as a conductance per face, or as it was given. */
  readonly form: 'constant' | 'diffusion' | 'given';
  readonly levelKind: LevelKind;
  /** Set if the cells of sealed pockets need not be unknowns. */
  readonly dropsPockets: boolean;
  readonly threads: number;
  readonly traits: Traits;
  readonly settings: Settings;
  readonly order: AxisOrder;
  /** Null where each level's operator decides. */
  readonly transfers: readonly PlannedTransfer[] | null;
  /** Per level of a mask, what suits it unless a smoother is named. */
  readonly smoothing: readonly MaskSmoothing[] | null;
  /** The ghost layers of each level; the last entry repeats. */
  readonly halos: readonly Triple[];
  /** Per axis of memory, low and high: whether a side leaves u free. Only masks need it. */
  readonly freeSides: readonly (readonly boolean[])[];
  readonly warnings: readonly string[];
}

const MAX_GALERKIN_TERMS = 6e4;
const MAX_STENCIL_ENTRIES = 4000;
const STRENGTH_SAMPLES = 500;

/** The axis that couples much more strongly than the others at many points, if there is one. */
function dominantAxis({ axes, region }: Description, traits: Traits): number | null {
  const size = region.shape.reduce((a, b) => a * b);
  const votes = axes.map(() => 0);
  const samples = traits.strengths ? 1 : STRENGTH_SAMPLES;
  for (let k = 0; k < samples; k++) {
    const position = Math.floor(((k * 0.618033988749895) % 1) * size);
    let winner = 0;
    let strongest = 0;
    let second = 0;
    for (let axis = 0; axis < axes.length; axis++) {
      const { coefficient, spacing, length } = axes[axis];
      const step = valueAt(spacing, k % length);
      const strength = traits.strengths?.[axis] ?? valueAt(coefficient, position) / (step * step);
      second = Math.max(second, Math.min(strength, strongest));
      if (strength > strongest) winner = axis;
      strongest = Math.max(strongest, strength);
    }
    if (strongest > 3 * second) votes[winner]++;
  }
  const dominant = votes.findIndex((count) => 3 * count > samples);
  return dominant < 0 ? null : dominant;
}

function halosFor(
  transfers: readonly PlannedTransfer[],
  finest: Triple,
  periodic: Triple,
  settings: Settings,
  isToeplitz: boolean,
): Triple[] {
  let isKronecker = isToeplitz;
  const isGalerkin = settings.coarse === 'galerkin';
  const halos: Triple[] = [];
  let radius = finest;
  let fromAbove: Triple = [0, 0, 0];
  for (const { name, dilation, taps, isSeparable } of transfers) {
    // The interval across a periodic seam may be one point longer than the others.
    const reach = perAxis(
      (axis) => radiusOf(taps)[axis] + (settings.interpolation === 'linear' ? periodic[axis] : 0),
    );
    isKronecker &&= isSeparable;
    const entries = radius.reduce((all, r) => all * (2 * r + 1), 1);
    if (
      isGalerkin &&
      (entries > MAX_STENCIL_ENTRIES ||
        (!isKronecker && taps.length * entries > MAX_GALERKIN_TERMS))
    ) {
      throw new InputError(
        `The Galerkin product of this operator and ${name} is too large to build. Use a smaller mask or stencil.`,
      );
    }
    halos.push(
      perAxis((axis) =>
        Math.max(
          fromAbove[axis],
          isGalerkin ? radius[axis] + reach[axis] : Math.max(radius[axis], reach[axis]),
        ),
      ),
    );
    fromAbove = perAxis((axis) => Math.ceil(reach[axis] / dilation[axis]));
    if (isGalerkin)
      radius = perAxis((axis) => Math.floor((radius[axis] + 2 * reach[axis]) / dilation[axis]));
  }
  return [...halos, perAxis((axis) => Math.max(fromAbove[axis], radius[axis]))];
}

export function createPlan(
  description: Description,
  named: NamedMethod,
  ranks: Ranks = singleRank,
  needsGrid = false,
): Plan {
  const { shape } = description;
  const isSplit = ranks.size > 1;
  if (isWide(description))
    throw new InputError(
      'A wide stencil, or "fractional", can be used only in a solve or a prediction.',
    );
  const traits = traitsOf(description, named);
  const settings = chooseSettings(description, traits, named);
  if (isSplit && named.smoother && smootherNamed(named.smoother).isSequential) {
    throw new InputError(
      `"${named.smoother}" visits the points one by one, so it cannot be split across ranks. Use "red-black".`,
    );
  }
  const { levelKind, dropsPockets } = chooseLevelKind(description, traits, named, ranks, needsGrid);
  // The order of a named smoother's points and lines is stated in the problem's axes.
  const usual = isSplit
    ? splitOrder(shape)
    : named.smoother
      ? rowMajor(shape)
      : fastOrder(shape, dominantAxis(description, traits));
  const isHeld = description.axes.map(
    ({ sides }) => sides?.some((side) => side.isDirichlet) === true,
  );
  const order = dropsPockets ? sparseOrder(usual, shape, isHeld) : usual;
  const isLinear = settings.interpolation === 'linear';
  const schemes = isLinear ? null : planSchemes(shape, traits, settings, named);
  const transfers = isLinear
    ? linearDilations(shape, traits, named).map((factors) => hatTransfer(factors, order))
    : (schemes?.map((scheme) => plannedTransfer(scheme, order)) ?? null);
  const periodic = inMemoryOrder(order, traits.periodic.map(Number), 0);
  const halos = transfers
    ? halosFor(
        transfers,
        inMemoryOrder(order, traits.radius, 0),
        periodic,
        settings,
        traits.isToeplitz,
      )
    : [
        inMemoryOrder(
          order,
          shape.map(() => (levelKind === 'boxes' ? 1 : 2)),
          0,
        ),
      ];
  const smoothing = schemes && maskSmoothing({ shape, traits, settings, named, isSplit }, schemes);
  const warnings =
    schemes && smoothing && named.transfers
      ? slownessWarnings(finestStage(shape, traits), judgedLevels(schemes, smoothing, named))
      : [];
  const freeSides = order.map((axis) =>
    axis === null || settings.interpolation !== 'mask'
      ? []
      : (description.axes[axis].sides ?? []).map((side) => !side.isDirichlet),
  );
  const { kind } = description.operator;
  const isMatrixFree =
    kind === 'constant' && !traits.isRough && settings.interpolation !== 'operator';
  const form = isMatrixFree
    ? 'constant'
    : kind === 'constant' || kind === 'field'
      ? 'diffusion'
      : 'given';
  const threads = threadsFor(shape, named, isSplit);
  return {
    shape,
    form,
    levelKind,
    dropsPockets,
    threads,
    traits,
    settings,
    order,
    transfers,
    smoothing,
    halos,
    freeSides,
    named,
    warnings,
  };
}

/** Whether two plans lay out and run the same. Strengths have had their say in the transfers. */
export function isSamePlan(a: Plan, b: Plan): boolean {
  const [first, second] = [a, b].map((plan) =>
    plan.form === 'constant' ? { ...plan, traits: { ...plan.traits, strengths: null } } : plan,
  );
  return isSame(first, second);
}
