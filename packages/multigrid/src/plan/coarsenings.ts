import { InputError } from '@anisogrid/laurent';
import { type Scheme, toScheme } from '@anisogrid/subdivision';
import { checkOptimality } from '../analysis/optimality.js';
import { formatShape, product } from '../problem/checks.js';
import type { NamedMethod } from '../problem/method.js';
import type { Traits } from './operator-traits.js';
import type { Settings } from './settings.js';

// Solving this many unknowns directly costs less than one more level.
const SMALL_ENOUGH = 40;
// Where a single line is left of a grid, further levels would need kernels of their own.
const SHORT_LINE = 200;

export const coarseShape = (shape: readonly number[], dilation: readonly number[]): number[] =>
  shape.map((length, axis) => Math.floor(length / dilation[axis]));

/**
 * Point smoothers leave the error smooth only along the strong axes, so only those are coarsened.
 * An axis far stronger than the rest smooths well enough to be coarsened by three.
 */
export function dilationFor(
  strengths: readonly number[],
  canHalve: readonly boolean[],
  canThird: readonly boolean[] = [],
): number[] {
  const live = strengths.map((strength, axis) => (canHalve[axis] ? strength : 0));
  const strongest = Math.max(...live);
  return live.map((strength, axis) => {
    if (!canHalve[axis] || 2 * strength < strongest) return 1;
    const rest = Math.max(...live.with(axis, 0));
    return canThird[axis] && strength >= 6 * rest ? 3 : 2;
  });
}

const splines = (dilation: readonly number[], degree: number): Scheme =>
  toScheme(dilation.map((factor) => `bspline:${factor}:${degree}`).join('*'));

/** The centred B-spline of least degree that the optimality theorem accepts. */
function splineDegreeFor(order: number): number {
  let degree = 1;
  while (!checkOptimality(splines([2], degree), order).optimal) degree += 2;
  return degree;
}

const isLine = (shape: readonly number[]): boolean => Math.max(...shape) === product(shape);

/** Per level, the factor by which the planner coarsens each axis. */
export function automaticDilations(
  finest: readonly number[],
  traits: Traits,
  settings: Settings,
): number[][] {
  const isLinear = settings.interpolation === 'linear';
  const dilations: number[][] = [];
  let shape = finest;
  let strengths = traits.strengths ?? shape.map(() => 1);
  while (product(shape) > SMALL_ENOUGH) {
    const canHalve = shape.map(
      (length, axis) => length > 1 && (isLinear || !traits.periodic[axis] || length % 2 === 0),
    );
    const canThird = shape.map((length, axis) => isLinear && length > 2 && !traits.periodic[axis]);
    if (!canHalve.includes(true)) break;
    if (isLinear && !isLine(finest) && isLine(shape) && product(shape) <= SHORT_LINE) break;
    const dilation = dilationFor(strengths, canHalve, canThird);
    dilations.push(dilation);
    shape = coarseShape(shape, dilation);
    strengths = strengths.map((strength, axis) => strength / dilation[axis] ** 2);
  }
  return dilations;
}

function automaticSchemes(finest: readonly number[], traits: Traits, settings: Settings): Scheme[] {
  const degree = settings.interpolation === 'linear' ? 1 : splineDegreeFor(traits.order);
  return automaticDilations(finest, traits, settings).map((dilation) => splines(dilation, degree));
}

/** A scheme of one variable stands for its tensor power. */
function fitted(scheme: Scheme, axes: number): Scheme {
  const variables = scheme.dilation.length;
  if (product(scheme.dilation) === 1)
    throw new InputError(`The transfer ${scheme.name} has dilation 1 along every axis.`);
  if (variables === axes) return scheme;
  if (variables === 1) {
    const copies = new Array<Scheme>(axes).fill(scheme);
    const symbol = copies.map((copy) => copy.symbol).reduce((all, next) => all.tensor(next));
    return {
      name: copies.map(({ name }) => name).join('*'),
      dilation: copies.map(({ dilation }) => dilation[0]),
      symbol,
    };
  }
  throw new InputError(
    `The transfer ${scheme.name} has ${variables} axes, but the grid has ${axes}.`,
  );
}

function whyNoFit(
  { dilation }: Scheme,
  shape: readonly number[],
  periodic: readonly boolean[],
): string | null {
  for (const [axis, length] of shape.entries()) {
    if (length < dilation[axis])
      return `axis ${axis} is shorter than its dilation ${dilation[axis]}`;
    if (periodic[axis] && length % dilation[axis] !== 0)
      return `its dilation ${dilation[axis]} does not divide the periodic axis ${axis}`;
  }
  return null;
}

const isList = (transfers: Scheme | readonly Scheme[]): transfers is readonly Scheme[] =>
  Array.isArray(transfers);

/** One scheme per coarsening, or null where each level's operator decides. */
export function planSchemes(
  finest: readonly number[],
  traits: Traits,
  settings: Settings,
  { transfers }: NamedMethod,
): Scheme[] | null {
  if (!transfers)
    return settings.interpolation === 'operator'
      ? null
      : automaticSchemes(finest, traits, settings);
  const schemes: Scheme[] = [];
  const repeated = isList(transfers) ? null : fitted(transfers, finest.length);
  for (let shape = finest; ; shape = coarseShape(shape, schemes[schemes.length - 1].dilation)) {
    const listed = isList(transfers) ? transfers.at(schemes.length) : undefined;
    const scheme = listed ? fitted(listed, finest.length) : repeated;
    if (!scheme) return schemes;
    const obstacle = whyNoFit(scheme, shape, traits.periodic);
    if (obstacle && listed) {
      throw new InputError(
        `transfers[${schemes.length}] (${scheme.name}) cannot coarsen the grid ${formatShape(shape)}: ${obstacle}.`,
      );
    }
    if (obstacle) return schemes;
    schemes.push(scheme);
  }
}

export function optimalityWarnings(schemes: readonly Scheme[], order: number): string[] {
  const warnings = [...new Set(schemes)].flatMap((scheme) =>
    checkOptimality(scheme, order).failures.map(
      (failure) =>
        `The transfer ${scheme.name} may converge more slowly on finer grids. It fails ${failure}.`,
    ),
  );
  return [...new Set(warnings)];
}
