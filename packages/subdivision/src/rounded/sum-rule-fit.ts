import { exponentAt, lowestTerms, ratioToNumber, type Scaled } from '@anisogrid/basics/internal';
import { multiIndices } from '../moments.js';
import { dilationOf } from '../scheme.js';
import type { GeneralScheme } from '../sources.js';

/** A computation that can be paused. It yields the work done, roughly in multiplications. */
export type Steps<Result> = Generator<number, Result, void>;

type Point = readonly number[];

/** The nearest mask, in least squares, that meets some sum rules exactly. Zero entries stay zero. */
export interface Fit {
  /** The mask on its box. */
  mask: Scaled;
  /** An orthogonal basis of the conditions that were imposed. */
  conditions: bigint[][];
  /** The Euclidean distance from the given mask. */
  distance: number;
  /** The order of the sum rules. */
  order: number;
}

/** Misfits up to `rounding` are noise. Up to `limit` they are too, if the next rule fails by far more. */
export interface Noise {
  rounding: number;
  limit: number;
}

const CLEAR_JUMP = 1000;

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

const dot = (first: bigint[], second: bigint[]): bigint =>
  first.reduce((sum, entry, index) => (entry === 0n ? sum : sum + entry * second[index]), 0n);

/** The part of a vector that is orthogonal to some mutually orthogonal ones. */
export function project(vector: Scaled, conditions: bigint[][]): Scaled {
  return conditions.reduce((rest, condition) => {
    const along = dot(rest.numerators, condition);
    if (along === 0n) return rest;
    const length = dot(condition, condition);
    return lowestTerms(
      rest.numerators.map((entry, index) => entry * length - along * condition[index]),
      rest.denominator * length,
    );
  }, vector);
}

function* impose(fit: Fit, rules: bigint[][]): Steps<Fit> {
  const conditions = [...fit.conditions];
  let { mask, distance } = fit;
  for (const rule of rules) {
    const { numerators } = project({ numerators: rule, denominator: 1n }, conditions);
    yield 200 * rule.length * conditions.length;
    if (numerators.every((entry) => entry === 0n)) continue;
    const condition = lowestTerms(
      numerators,
      numerators.find((entry) => entry !== 0n)!,
    ).numerators;
    const along = dot(mask.numerators, condition);
    const squared = ratioToNumber(along ** 2n, dot(condition, condition) * mask.denominator ** 2n);
    distance = Math.hypot(distance, Math.sqrt(squared));
    mask = project(mask, [condition]);
    conditions.push(condition);
  }
  return { ...fit, mask, conditions, distance };
}

/** Imposes rules of rising order for as long as they fail only by noise. */
function* imposeChain(
  start: Fit,
  rulesOfDegree: (degree: number) => bigint[][],
  { rounding, limit }: Noise,
): Steps<Fit> {
  let accepted = { ...start, order: 0 };
  for (let fit = accepted; fit.distance <= limit;) {
    const next = { ...(yield* impose(fit, rulesOfDegree(fit.order))), order: fit.order + 1 };
    if (fit.distance <= rounding || next.distance >= CLEAR_JUMP * fit.distance) accepted = fit;
    if (next.mask.numerators.every((entry) => entry === 0n)) break;
    fit = next;
  }
  return accepted;
}

/** Restores the sum rules that rounding has broken. */
export function* fitSumRules(scheme: GeneralScheme, noise: Noise): Steps<Fit> {
  const { symbol } = scheme;
  const dilation = dilationOf(scheme);
  const box = { firstIndex: symbol.shape.map(() => 0), shape: symbol.shape };
  const points = symbol.numerators.map((_, position) => exponentAt(box, position));
  const rule = (weight: (point: Point) => bigint): bigint[] =>
    points.map((point, position) => (symbol.numerators[position] === 0n ? 0n : weight(point)));
  const power = (point: Point, axis: number, exponent: number): bigint =>
    BigInt(point[axis] - (symbol.shape[axis] >> 1)) ** BigInt(exponent);
  const isIn = (point: Point, coset: number): bigint => BigInt(dilation.cosetOf(point) === coset);

  // All cosets have the same moments.
  const sumRules = (degree: number): bigint[][] =>
    multiIndices(dilation.variables, degree).flatMap((powers) =>
      range(dilation.cosets - 1).map((coset) =>
        rule((point) =>
          powers.reduce(
            (total, exponent, axis) => total * power(point, axis, exponent),
            isIn(point, coset + 1) - isIn(point, 0),
          ),
        ),
      ),
    );
  const mask = { numerators: [...symbol.numerators], denominator: symbol.denominator };
  const given = { mask, conditions: [], distance: 0, order: 0 };
  let fit = yield* imposeChain(given, sumRules, noise);
  const { order } = fit;
  const factors = dilation.diagonal?.map(Math.abs);
  if (!factors || factors.length === 1 || order === 0) return fit;

  // A smoothing factor along one axis, that is, sum rules on each line, sets that axis's exponent.
  for (const axis of factors.keys()) {
    const lineRules = (degree: number): bigint[][] =>
      points
        .filter((point) => point[axis] === 0)
        .flatMap((line) =>
          range(factors[axis] - 1).map((phase) =>
            rule((point) => {
              const residue = point[axis] % factors[axis];
              const sign = BigInt(residue === phase + 1) - BigInt(residue === 0);
              const isOnLine = point.every(
                (index, other) => other === axis || index === line[other],
              );
              return isOnLine ? sign * power(point, axis, degree) : 0n;
            }),
          ),
        );
    const rounding = Math.max(noise.rounding, fit.distance);
    fit = yield* imposeChain(fit, lineRules, { ...noise, rounding });
  }
  return { ...fit, order };
}
