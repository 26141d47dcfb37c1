import { InputError } from '@anisogrid/laurent';
import { toScheme, type Scheme } from '@anisogrid/subdivision';
import { planSchemes } from '../plan/coarsenings.js';
import { traitsOf } from '../plan/operator-traits.js';
import { chooseSettings } from '../plan/settings.js';
import { describeProblem } from '../problem/describe.js';
import { readMethod, type NamedMethod } from '../problem/method.js';
import { smootherNamed } from '../smoothers/names.js';
import type { Method, Problem, Smoother } from '../types.js';
import { constantOperator, type ConstantOperator } from './operator.js';

/** An operator, and every choice that its two-grid cycle needs. */
export interface TwoGridCycle {
  operator: ConstantOperator;
  /** The problem's frequency that `operator` has at the origin: that of its smoothest waves. */
  center: readonly number[];
  scheme: Scheme;
  smoother: Smoother;
  weight: number;
  sweeps: { before: number; after: number };
  coarse: 'rediscretize' | 'galerkin';
  /** Inside conjugate gradients, the sweeps after the correction run backward. */
  accelerator: 'none' | 'cg';
}

const DEFAULT_LENGTH = 255;
/** A length that suits every dilation, for the planner: the analysis is of an infinite grid. */
const UNBOUNDED_LENGTH = 2 ** 20;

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

/** The method as far as it sways the planner, without the parts that only the analysis can take. */
function plannable(named: NamedMethod, canRediscretize: boolean): NamedMethod {
  const smoother = named.smoother === 'line' ? 'red-black' : named.smoother;
  if (named.coarse !== 'rediscretize' || canRediscretize)
    return { ...named, smoother, weight: undefined };
  return {
    ...named,
    smoother,
    weight: undefined,
    coarse: undefined,
    accelerator: named.accelerator ?? 'none',
  };
}

/** What the solver would run on the finest level. */
export function chooseCycle(problem: Partial<Problem>, method: Method): TwoGridCycle {
  const given = readMethod(problem.method, method);
  const [transfers] = [given.transfers ?? []].flat();
  if (given.transfers && !transfers) throw new InputError('The list of transfers is empty.');
  const named = { ...given, transfers };
  const shape = problem.shape ?? defaultShape(problem, transfers);
  const description = describeProblem({ ...problem, shape });
  const traits = traitsOf(description, named);
  const operator = constantOperator(description, traits);
  const { kind } = description.operator;
  const canRediscretize = kind === 'constant' || kind === 'higher-order';
  const settings = chooseSettings(description, traits, plannable(named, canRediscretize));

  // Where the solver's interpolation follows the operator, the linear one stands in for it.
  const grid = shape.map((length) => (length > 1 || transfers ? UNBOUNDED_LENGTH : 1));
  const unbounded = { ...traits, periodic: shape.map(() => false) };
  const scheme =
    planSchemes(grid, unbounded, settings, named)?.[0] ??
    toScheme(
      splineName(
        shape.map(() => 2),
        traits.order,
      ),
    );
  const smoother = named.smoother ?? 'red-black';
  const isPlain =
    settings.interpolation === 'linear' && settings.accelerator === 'none' && !named.smoother;
  const each = traits.order > 2 && !named.smoother ? 2 : 1;
  const axes = shape.filter((length) => length > 1).length;
  return {
    operator,
    center: traits.stencil?.frequency ?? shape.map(() => 0),
    scheme,
    smoother: smoother,
    weight: named.weight ?? (isPlain ? 1.16 : (smootherNamed(smoother).usualWeight?.(axes) ?? 1)),
    sweeps: named.sweeps?.[0] ?? { before: each, after: isPlain ? 2 : each },
    coarse: named.coarse ?? settings.coarse,
    accelerator: settings.accelerator,
  };
}

/** The B-spline that just meets the optimality conditions, with the given dilation. */
export function splineName(dilation: readonly number[], order: number): string {
  return dilation.map((factor) => `bspline:${factor}:${order - 1}`).join('*');
}
