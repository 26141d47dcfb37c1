export { exponentAt, nest, positions, product } from './box.js';
export { describeValue } from './errors.js';
export { magnitude, overCommonDenominator, ratioToNumber } from './rational.js';
