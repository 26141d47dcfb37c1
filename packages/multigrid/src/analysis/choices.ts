import { product } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import { toScheme, type Scheme } from '@anisogrid/subdivision';
import { RATIOS, type AxisShares } from '../plan/adaptive.js';
import { inMemoryOrder, inProblemOrder } from '../plan/axis-order.js';
import { coarseShape, planSchemes } from '../plan/coarsenings.js';
import { planLevel } from '../plan/level-plan.js';
import { traitsOf } from '../plan/operator-traits.js';
import { createPlan, type Plan } from '../plan/plan.js';
import { describeProblem, type Description } from '../problem/describe.js';
import { readMethod, type NamedMethod } from '../problem/method.js';
import type { Method, Problem, Smoother } from '../types.js';
import { followingScheme, galerkinOperator } from './coarse-operator.js';
import { constantOperator, type ConstantOperator } from './operator.js';

/** A grid above the coarsest: its operator, and what runs on it. All lists go by the problem's axes. */
export interface Level {
  operator: ConstantOperator;
  scheme: Scheme;
  /** The index of a coarse point. */
  origin: readonly number[];
  smoother: Smoother;
  /** By sweep; the last entry repeats. */
  weights: readonly number[];
  lineAxes: readonly number[];
  sweeps: { before: number; after: number };
  visitsTwice: boolean;
  sharpening?: number;
}

/** A cycle whose last coarse grid is solved exactly. */
export interface Cycle {
  levels: readonly Level[];
  shape: 'V' | 'W' | 'F';
  /** The problem's frequency that the operators have at the origin: that of its smoothest waves. */
  center: readonly number[];
  coarse: 'rediscretize' | 'galerkin';
  /** Inside conjugate gradients, the sweeps after the correction run backward. */
  accelerator: 'none' | 'cg';
}

const DEFAULT_LENGTH = 255;
// The coarsest grid of a problem that stands in for one with too few levels.
const ROOMY_LENGTH = 64;

/** Without a shape, the problem's lists tell the number of axes, or else the transfer does. */
function defaultShape(problem: Partial<Problem>, transfer: Scheme | undefined): number[] {
  const { spacing, coefficient, stencil } = problem;
  let depth = 0;
  for (let list: unknown = stencil; Array.isArray(list); list = list[0]) depth++;
  const lists = [spacing, coefficient, (coefficient as { tensor?: unknown } | undefined)?.tensor];
  const axes = depth || lists.find(Array.isArray)?.length || transfer?.dilation.length || 2;
  if (axes > 3) throw new InputError(`A problem has 1 to 3 axes, but this one has ${axes}.`);
  return new Array<number>(axes).fill(DEFAULT_LENGTH);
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

/** What the solver would run on its first `grids` grids. The shape may sway it, but never limits it. */
export function chooseCycle(problem: Partial<Problem>, method: Method, grids = 2): Cycle {
  const given = readMethod(problem.method, method);
  const count = grids - 1;
  const listed = given.transfers && [given.transfers].flat();
  if (listed?.length === 0) throw new InputError('The list of transfers is empty.');
  if (Array.isArray(given.transfers) && listed!.length < count) {
    throw new InputError(
      `${grids} levels need ${count} transfers, but the list has ${listed!.length}.`,
    );
  }
  const shape = problem.shape ?? defaultShape(problem, listed?.[0]);
  const description = describeProblem({ ...problem, shape });
  // The solver has no plan for a rediscretised tensor, so that gets linear interpolation.
  const isTensor = given.coarse === 'rediscretize' && description.operator.kind === 'field';
  const masks = listed ?? (isTensor ? [toScheme('bspline:2:1')] : undefined);
  const transfers = masks && Array.from({ length: count }, (_, at) => masks[at] ?? masks[0]);
  const named = { ...given, transfers };
  // Refuses what has no Fourier analysis before the planner looks at it.
  constantOperator(description, traitsOf(description, named));

  const roomy = shape.map((length, axis) => {
    const factors = transfers?.map(({ dilation }) => dilation[axis] ?? dilation[0]);
    const isFlat = length === 1 && (factors ? product(factors) === 1 : product(shape) > 1);
    return isFlat ? 1 : ROOMY_LENGTH * (factors ? product(factors) : 4 ** count);
  });
  for (const lengths of transfers ? [roomy] : [shape, roomy]) {
    const plan = planFor({ ...description, shape: lengths }, named);
    const levels = levelsOf(description, plan, count);
    if (levels.length < count) continue;
    const { cycle, coarse, accelerator } = plan.settings;
    const center = plan.traits.stencil?.frequency ?? shape.map(() => 0);
    return { levels, shape: cycle, center, coarse: named.coarse ?? coarse, accelerator };
  }
  throw new InputError(`The solver would not use ${grids} grids for this problem, at any size.`);
}
