import { expect, it } from 'vitest';
import {
  evaluate,
  exactRational,
  Fraction,
  nullSpace,
  parsePolynomial,
  solveExactly,
  toRational,
} from '../src/index.js';

it('writes the fractions that it makes as text', () => {
  const line = parsePolynomial('1/2 - z');
  const made = [
    line.toMask(),
    line.terms()[0].coefficient,
    line.coefficient([1]),
    line.coefficient([5]),
    line.sum(),
    evaluate(line, [2]),
    solveExactly([[3, 1]], [1]),
    nullSpace([[3, 1]]),
    toRational('0.25'),
    exactRational(0.75),
  ];
  expect(JSON.stringify(made).replaceAll('"', '')).toBe(
    '[[1/2,-1],1/2,-1,0,-1/2,-3/2,[1/3,0],[[-1/3,1]],1/4,3/4]',
  );
  expect(line.sum()).toStrictEqual(new Fraction(-1, 2));
});

it('leaves other fractions alone', () => {
  expect('toJSON' in toRational(new Fraction(1, 2))).toBe(false);
});
