export { checkIndices, exponentAt, nest, positions, product, type Nested } from './boxes.js';
export { toNumber } from './decimals.js';
export { describeValue, InputError } from './errors.js';
export { withJson } from './fraction-json.js';
export {
  greatestCommonDivisor,
  magnitude,
  overCommonDenominator,
  ratioToNumber,
} from './integers.js';
export { triangularBasis } from './triangular-basis.js';
export { turn } from './angles.js';
