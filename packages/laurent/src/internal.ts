export { checkIndices, exponentAt, nest, positions, product } from './box.js';
export { describeValue } from './errors.js';
export {
  greatestCommonDivisor,
  magnitude,
  overCommonDenominator,
  ratioToNumber,
} from './rational.js';
