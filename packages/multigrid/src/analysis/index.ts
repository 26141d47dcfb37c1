export { checkOptimality, type Optimality } from './optimality.js';
