export { errorSymbol, type ErrorSymbol } from './error-symbol.js';
export { checkOptimality, type Optimality } from '../plan/optimality.js';
export { minimizeWork, type BestPrediction } from './minimize.js';
export { predict, type AnalysedLevel, type PredictOptions, type Prediction } from './predict.js';
export { bestWeight, rankSchemes } from './tuning.js';
