export { checkIndices, exponentAt, nest, positions, product, type Nested } from './boxes.js';
export { toNumber } from './decimals.js';
export { checkLimit, complainingAt, describeValue, InputError, placeOf } from './errors.js';
export { withJson } from './fraction-json.js';
export {
  greatestCommonDivisor,
  lowestTerms,
  magnitude,
  overCommonDenominator,
  ratioToNumber,
  type Scaled,
} from './integers.js';
export { triangularBasis } from './triangular-basis.js';
export { turn, wrapAngle } from './angles.js';
export { accurateSum } from './sums.js';
