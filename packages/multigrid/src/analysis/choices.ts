import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { type Scheme, toScheme } from '@anisogrid/subdivision';
import { type AxisShares, RATIOS } from '../plan/adaptive.js';
import { inMemoryOrder, inProblemOrder } from '../plan/axis-order.js';
import { planSchemes } from '../plan/coarsenings.js';
import { planLevel } from '../plan/level-plan.js';
import { traitsOf } from '../plan/operator-traits.js';
import { type JudgedLevel, judgedLevels } from '../plan/optimality.js';
import { createPlan, type Plan } from '../plan/plan.js';
import { coarseShape, finestStage } from '../plan/stage.js';
import { isNumericArray } from '../problem/checks.js';
import { describeProblem } from '../problem/describe.js';
import { type Description, isWide } from '../problem/description.js';
import { type NamedMethod, readMethod } from '../problem/method.js';
import type { Method, Problem } from '../types.js';
import { followingScheme, galerkinOperator } from './coarse-operator.js';
import { JUDGED_LEVELS, type Cycle, type Level } from './cycle.js';
import { constantOperator, type ConstantOperator } from './operator.js';
import { wideCycle } from './wide-cycle.js';

const DEFAULT_LENGTH = 255;
// On an axis this short, it no longer matters where the coarse points fall.
const SHORT_AXIS = 8;

/** Without a shape, the problem's lists tell the number of axes, or else the transfer does. */
function defaultShape(problem: Partial<Problem>, transfer: Scheme | undefined): number[] {
  const { spacing, coefficient, stencil } = problem;
  const widths: number[] = [];
  for (let list: unknown = stencil; isNumericArray(list); list = list[0]) widths.push(list.length);
  const lists = [spacing, coefficient, (coefficient as { tensor?: unknown } | undefined)?.tensor];
  const axes = widths.length || lists.find(Array.isArray)?.length || transfer?.dilation.length || 2;
  if (axes > 3) throw new InputError(`A problem has 1 to 3 axes, but this one has ${axes}.`);
  return Array.from({ length: axes }, (_, axis) =>
    Math.max(DEFAULT_LENGTH, ((widths[axis] ?? 0) + 1) >> 1),
  );
}

/** The solver's plan. What only the analysis can take is kept from the planner, and put back after. */
function planFor(description: Description, named: NamedMethod): Plan {
  const { kind } = description.operator;
  const isBeyond =
    named.coarse === 'rediscretize' && kind !== 'constant' && kind !== 'higher-order';
  const plan = createPlan(description, {
    ...named,
    smoother: named.smoother === 'line' ? 'red-black' : named.smoother,
    weight: named.weight && 1,
    ...(isBeyond && { coarse: undefined, accelerator: named.accelerator ?? 'none' }),
  });
  return { ...plan, named };
}

/** What the solver measures of a level's stencil. Here every point is alike. */
function sharesOf({ taps }: ConstantOperator, plan: Plan): AxisShares[] {
  const along = plan.order.map((axis) => {
    const links = taps.filter(({ offset }) => axis !== null && offset[axis] !== 0);
    return Math.max(0, -links.reduce((sum, { real }) => sum + real, 0));
  });
  const live = [...along.keys()].filter((axis) => (plan.shape[plan.order[axis] ?? -1] ?? 1) > 1);
  return along.map((own, axis) => {
    const others = live.filter((other) => other !== axis).map((other) => along[other]);
    const rest = Math.max(0, ...others);
    return {
      strong: Number(rest > 0 && own > RATIOS.strong * rest),
      overwhelming: Number(rest > 0 && own > RATIOS.overwhelming * rest),
      weak: Number(others.every((other) => other > RATIOS.weak * own)),
    };
  });
}

/** The first levels of the plan, or as many as it has. */
function levelsOf(description: Description, plan: Plan, count: number): Level[] {
  const { named, traits, settings, order } = plan;
  const schemes = planSchemes(plan.shape, traits, settings, named);
  const levels: Level[] = [];
  for (let { shape } = plan; levels.length < count;) {
    const above = levels.at(-1);
    const operator = !above
      ? constantOperator(description, traits)
      : (named.coarse ?? settings.coarse) === 'galerkin'
        ? galerkinOperator(above.operator, above.scheme)
        : above.operator.rediscretize(above.scheme.dilation);
    const planned = planLevel(plan, levels.length, {
      shape: inMemoryOrder(order, shape, 1),
      periodic: order.map((axis) => axis !== null && traits.periodic[axis]),
      measureAxes: () => sharesOf(operator, plan),
    });
    if (!planned) break;
    const { smoother, sweeps, visitsTwice, sharpening } = planned;
    const dilation = inProblemOrder(order, planned.dilation);
    const scheme = schemes?.[levels.length] ?? followingScheme(operator, dilation);
    levels.push({
      operator,
      scheme,
      origin: inProblemOrder(order, planned.origin),
      smoother: smoother.name,
      weights: smoother.weights,
      lineAxes: smoother.lineAxes.map((axis) => order[axis]!),
      sweeps: { ...sweeps },
      visitsTwice,
      sharpening,
    });
    shape = schemes
      ? coarseShape(shape, dilation)
      : shape.map((length, axis) => Math.ceil(length / dilation[axis]));
  }
  return levels;
}

/** The transfers and lines of every level of a plan. */
function descentOf(plan: Plan): Cycle['descent'] {
  const { shape, traits, settings, named, smoothing } = plan;
  const schemes = planSchemes(shape, traits, settings, named) ?? [];
  const levels = judgedLevels(
    schemes.slice(0, named.coarsenings ?? JUDGED_LEVELS),
    smoothing,
    named,
  );
  return { finest: finestStage(shape, traits), levels };
}

/** Without a shape, the grids are taken to nest. */
function sidesOf(
  { axes, isCellCentred }: Description,
  levels: readonly JudgedLevel[],
  hasShape: boolean,
): Cycle['sides'] {
  const nestsAlong = (length: number, axis: number): boolean =>
    levels.every(({ scheme: { dilation } }) => {
      const fits = length < SHORT_AXIS || (length + 1) % dilation[axis] === 0;
      length = Math.floor(length / dilation[axis]);
      return fits;
    });
  return {
    isPlain: axes.every(
      ({ sides }) => !sides || (!isCellCentred && sides.every((to) => to.isDirichlet)),
    ),
    nests: !hasShape || axes.every(({ length, sides }, axis) => !sides || nestsAlong(length, axis)),
  };
}

/** What the solver would run on its first `grids` grids. The shape may sway it, but never limits it. */
export function chooseCycle(problem: Partial<Problem>, method: Method, grids = 2): Cycle {
  const given = readMethod(problem.method, method);
  const count = grids - 1;
  const listed = given.transfers && [given.transfers].flat();
  if (listed?.length === 0) throw new InputError('The list of transfers is empty.');
  if (given.coarsenings !== undefined && given.coarsenings < count) {
    throw new InputError(
      `${grids} levels need ${count} coarsenings, but the method has ${given.coarsenings}.`,
    );
  }
  const shape = problem.shape ?? defaultShape(problem, listed?.[0]);
  const description = describeProblem({ ...problem, shape });
  if (isWide(description)) return wideCycle(description, given, count);
  // The solver has no plan for a rediscretised tensor, so that gets linear interpolation.
  const isTensor = given.coarse === 'rediscretize' && description.operator.kind === 'field';
  const transfers = given.transfers ?? (isTensor ? toScheme('bspline:2:1') : undefined);
  const named = { ...given, transfers };
  // Refuses what has no Fourier analysis before the planner looks at it.
  constantOperator(description, traitsOf(description, named));

  const depth = Math.max(count, given.coarsenings ?? JUDGED_LEVELS);
  const roomy = shape.map((length, axis) => {
    const factors = listed?.map(({ dilation }) =>
      named.anisotropic ? Math.max(...dilation) : (dilation[axis] ?? dilation[0]),
    );
    const isFlat = length === 1 && (factors ? product(factors) === 1 : product(shape) > 1);
    const repeats = Array.isArray(transfers) ? [] : new Array(depth).fill(factors?.[0] ?? 4);
    const own = product(repeats.length > 0 ? repeats : factors!);
    return isFlat ? 1 : own * 2 ** (Array.isArray(transfers) || own === 1 ? depth + 2 : 2);
  });
  const large = planFor({ ...description, shape: roomy }, named);
  const descent = descentOf(large);
  const plans = transfers || given.coarsenings ? [large] : [planFor(description, named), large];
  for (const plan of plans) {
    const levels = levelsOf(description, plan, count);
    if (levels.length < count) continue;
    const { cycle, coarse, accelerator } = plan.settings;
    return {
      levels,
      shape: cycle,
      center: plan.traits.stencil?.frequency ?? shape.map(() => 0),
      coarse: named.coarse ?? coarse,
      accelerator,
      descent,
      sides: transfers ? sidesOf(description, descent.levels, problem.shape !== undefined) : null,
    };
  }
  throw new InputError(`The solver would not use ${grids} grids for this problem, at any size.`);
}
