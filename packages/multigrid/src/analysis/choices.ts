import { InputError } from '@anisogrid/laurent';
import { describeValue } from '@anisogrid/laurent/internal';
import { toScheme, type Scheme } from '@anisogrid/subdivision';
import type { Method, Problem, Smoother, Sweeps } from '../types.js';
import { axisMoment, constantOperator, symbolBound, type ConstantOperator } from './operator.js';

/** An operator, and every choice that its two-grid cycle needs. */
export interface TwoGridCycle {
  operator: ConstantOperator;
  scheme: Scheme;
  smoother: Smoother;
  weight: number;
  sweeps: { before: number; after: number };
  coarse: 'rediscretize' | 'galerkin';
}

const SMOOTHERS: readonly Smoother[] = [
  'gauss-seidel',
  'symmetric-gauss-seidel',
  'red-black',
  'jacobi',
  'richardson',
  'line',
];
const MOST_SWEEPS = 100;
const DEFAULT_OVERRELAXATION = 1.15;

/** The finest level's entry of a setting that may be given by level. */
function finest<Entry>(setting: Entry | readonly Entry[], name: string): Entry {
  if (!Array.isArray(setting)) return setting as Entry;
  if (setting.length === 0) throw new InputError(`The list of ${name} is empty.`);
  return setting[0];
}

function oneOf<Choice>(value: Choice, choices: readonly Choice[], name: string): Choice {
  if (choices.includes(value)) return value;
  throw new InputError(
    `${name} must be one of ${choices.join(', ')}; got ${describeValue(value)}.`,
  );
}

function checkedSweeps(sweeps: Sweeps): TwoGridCycle['sweeps'] {
  const [before, after] =
    typeof sweeps === 'number' ? [sweeps, sweeps] : [sweeps?.before, sweeps?.after];
  const valid = (count: number): boolean =>
    Number.isInteger(count) && count >= 0 && count <= MOST_SWEEPS;
  if (valid(before) && valid(after)) return { before, after };
  throw new InputError(
    `sweeps must be a whole number from 0 to ${MOST_SWEEPS}, or { before, after }; ` +
      `got ${JSON.stringify(sweeps)}.`,
  );
}

/** The B-spline that just meets the optimality conditions, with the given dilation. */
export function splineName(dilation: readonly number[], order: number): string {
  return dilation.map((factor) => `bspline:${factor}:${order - 1}`).join('*');
}

function defaultScheme({ axes, taps, order }: ConstantOperator): Scheme {
  const strengths = Array.from(
    { length: axes },
    (_, axis) => Math.abs(axisMoment(taps, axis, order).value) ** (2 / order),
  );
  const threshold = (Math.max(...strengths) / 2) * (1 - 1e-12);
  const dilation = strengths.map((strength) => (strength >= threshold ? 2 : 1));
  return toScheme(splineName(dilation, order));
}

/** For Jacobi, the weight that damps the two ends of the model problem's high frequencies alike. */
function defaultWeight(smoother: Smoother, { axes, order, taps }: ConstantOperator): number {
  if (smoother !== 'jacobi') return 1;
  if (order === 2) return (2 * axes) / (2 * axes + 1);
  const diagonal = taps.find(({ offset }) => offset.every((component) => component === 0));
  const largest = symbolBound(taps) / (diagonal?.real ?? 1);
  return 2 / (largest * (1 + 1 / (axes * 2 ** (order / 2))));
}

/** Checks what is named and chooses the rest. Only the finest level's choices matter. */
export function chooseCycle(problem: Partial<Problem>, overrides: Method): TwoGridCycle {
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
  const method: Method = { ...problem.method, ...Object.fromEntries(given) };
  const named =
    method.transfers === undefined ? undefined : toScheme(finest(method.transfers, 'transfers'));
  const operator = constantOperator(problem, named?.dilation.length ?? 2);
  const scheme = named ?? defaultScheme(operator);
  if (scheme.dilation.length !== operator.axes) {
    throw new InputError(
      `The transfer ${scheme.name} has ${scheme.dilation.length} axes, ` +
        `but the problem has ${operator.axes}.`,
    );
  }
  if (scheme.dilation.every((factor) => factor === 1)) {
    throw new InputError(`The transfer ${scheme.name} has dilation 1, so it coarsens nothing.`);
  }
  const isPlain = operator.order === 2 && !operator.isStencil;
  const smoother = oneOf(method.smoother ?? 'red-black', SMOOTHERS, 'smoother');
  const isDefault = isPlain && method.smoother === undefined;
  const weight =
    method.weight ?? (isDefault ? DEFAULT_OVERRELAXATION : defaultWeight(smoother, operator));
  if (!(Number.isFinite(weight) && weight > 0)) {
    throw new InputError(`weight must be a positive number, got ${describeValue(weight)}.`);
  }
  const sweeps = checkedSweeps(
    finest(method.sweeps ?? { before: 1, after: isPlain ? 2 : 1 }, 'sweeps'),
  );
  const coarse = method.coarse ?? (isPlain ? 'rediscretize' : 'galerkin');
  oneOf(coarse, ['rediscretize', 'galerkin'], 'coarse');
  return { operator, scheme, smoother, weight, sweeps, coarse };
}
