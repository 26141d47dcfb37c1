import { InputError, LaurentPolynomial } from '@anisogrid/laurent';
import { maskTaps, type Scheme } from '@anisogrid/subdivision';
import { formatShape, product } from '../problem/checks.js';
import type { NamedMethod } from '../problem/method.js';
import { anisotropicScheme, checkAnisotropic } from './anisotropic.js';
import type { Traits } from './operator-traits.js';
import { dilationFor, halvableAxes, plannedScheme, splinesFor } from './planned-schemes.js';
import type { Settings } from './settings.js';
import { finestStage, isLarge, stageBelow, whyNoFit, type Stage } from './stage.js';
import { gainAt } from './transfers.js';

// Solving this many unknowns directly costs less than one more level.
const SMALL_ENOUGH = 40;
// Where a single line is left of a grid, further levels would need kernels of their own.
const SHORT_LINE = 200;

const isLine = (shape: readonly number[]): boolean => Math.max(...shape) === product(shape);

/** The error for a grid that allows fewer coarsenings than were named. */
export const tooManyCoarsenings = (asked: number, possible: number): InputError =>
  new InputError(`coarsenings is ${asked}, but this grid can be coarsened only ${possible} times.`);

/** Per level, the factors for linear interpolation whose rows follow the sides. */
export function linearDilations(
  finest: readonly number[],
  traits: Traits,
  { coarsenings }: NamedMethod,
): number[][] {
  const dilations: number[][] = [];
  const isDone = ({ shape }: Stage): boolean =>
    coarsenings === undefined
      ? product(shape) <= (!isLine(finest) && isLine(shape) ? SHORT_LINE : SMALL_ENOUGH)
      : dilations.length === coarsenings;
  for (let stage = finestStage(finest, traits); !isDone(stage);) {
    const { shape, strengths, periodic } = stage;
    if (product(shape) === 1) throw tooManyCoarsenings(coarsenings!, dilations.length);
    const canHalve = shape.map((length) => length > 1);
    const canThird = shape.map((length, axis) => length > 2 && !periodic[axis]);
    const dilation = dilationFor(strengths, canHalve, canThird);
    dilations.push(dilation);
    stage = stageBelow(stage, dilation);
  }
  return dilations;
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

/**
 * Coarsening by an even factor moves a zero from π to the origin. A mask that was made for the zero at π
 * moves with it, by changing the sign of every other entry.
 */
function following(scheme: Scheme, finest: Stage, stage: Stage): Scheme {
  const [first, now] = [finest, stage].map(({ zeros }) => zeros[0].frequency);
  const moved = first.map((angle, axis) => angle === Math.PI && now[axis] === 0);
  if (finest.zeros.length > 1 || !moved.includes(true)) return scheme;
  const taps = maskTaps(scheme);
  if (gainAt(taps, first) <= gainAt(taps, now)) return scheme;
  const terms = scheme.symbol.terms().map(({ exponent, coefficient }) => {
    const flips = exponent.filter((power, axis) => moved[axis] && power % 2 !== 0).length;
    return { exponent, coefficient: flips % 2 === 0 ? coefficient : coefficient.neg() };
  });
  const symbol = LaurentPolynomial.fromTerms(terms, first.length);
  return { ...scheme, name: `${scheme.name} moved to 0`, symbol };
}

const isList = (transfers: Scheme | readonly Scheme[]): transfers is readonly Scheme[] =>
  Array.isArray(transfers);

/** Gives the transfer for a grid at a depth, or null where its part of the hierarchy ends. */
type Phase = (stage: Stage, depth: number) => Scheme | null;

const goesOn = (stage: Stage, { coarsenings }: NamedMethod): boolean =>
  coarsenings !== undefined || product(stage.shape) > SMALL_ENOUGH;

/** The parts of the hierarchy that the method names, from the top. */
function namedPhases(finest: Stage, named: NamedMethod): Phase[] {
  const { transfers, anisotropic } = named;
  const axes = finest.shape.length;
  if (!transfers) return [];
  if (isList(transfers)) {
    const listed: Phase = (stage, depth) => {
      if (depth >= transfers.length) return null;
      const scheme = fitted(transfers[depth], axes);
      const obstacle = whyNoFit(scheme, stage);
      if (!obstacle) return scheme;
      throw new InputError(
        `transfers[${depth}] (${scheme.name}) cannot coarsen the grid ${formatShape(stage.shape)}: ${obstacle}.`,
      );
    };
    return [listed];
  }
  if (!anisotropic) {
    const scheme = fitted(transfers, axes);
    return [(stage) => (whyNoFit(scheme, stage) ? null : following(scheme, finest, stage))];
  }
  checkAnisotropic(transfers, axes);
  return [
    (stage) => (goesOn(stage, named) ? anisotropicScheme(transfers, stage) : null),
    (stage) => (goesOn(stage, named) ? plannedScheme(stage, halvableAxes(stage)) : null),
  ];
}

/** The schemes from a grid down: what is named, and then the planner's. `below` gives each next grid. */
export function descend(
  finest: Stage,
  named: NamedMethod,
  below: (stage: Stage, scheme: Scheme) => Stage,
): Scheme[] {
  const { coarsenings, transfers } = named;
  const schemes: Scheme[] = [];
  let stage = finest;
  const follow = (phase: Phase): void => {
    while (schemes.length !== coarsenings) {
      const scheme = phase(stage, schemes.length);
      if (!scheme) return;
      schemes.push(scheme);
      stage = below(stage, scheme);
    }
  };
  namedPhases(finest, named).forEach(follow);
  if (!transfers || coarsenings !== undefined || isLarge(stage))
    follow((own) => (goesOn(own, named) ? plannedScheme(own) : null));
  if (schemes.length < (coarsenings ?? 0)) throw tooManyCoarsenings(coarsenings!, schemes.length);
  return schemes;
}

/** One scheme per coarsening, or null where each level's operator decides. */
export function planSchemes(
  shape: readonly number[],
  traits: Traits,
  { interpolation }: Pick<Settings, 'interpolation'>,
  named: NamedMethod,
): Scheme[] | null {
  if (interpolation === 'operator') return null;
  if (interpolation === 'linear')
    return linearDilations(shape, traits, named).map((dilation) => splinesFor(dilation, 2));
  if (named.anisotropic && !traits.strengths) {
    throw new InputError(
      'anisotropic needs one coefficient per axis, to tell the strong one. Without it, the planner follows a coefficient that varies.',
    );
  }
  return descend(finestStage(shape, traits), named, (stage, { dilation }) =>
    stageBelow(stage, dilation),
  );
}
