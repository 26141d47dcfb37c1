export { errorSymbol, type ErrorSymbol } from './error-symbol.js';
export { checkOptimality, type Optimality } from './optimality.js';
export { predict, type Prediction } from './predict.js';
export { bestWeight, rankSchemes } from './tuning.js';
