export { graphOf, localise, type Rows } from './assembly.js';
export * from './graph.js';
export { buildLevels, type Level, type Options, type Pin } from './hierarchy.js';
export { rootOf, rootsOf, unite } from './forest.js';
export * from './memory.js';
export { bindReductions } from './reduction.js';
export { reserveSites, SITES, storeSite } from './sites.js';
export { addInflow, GraphEquation } from './equation.js';
export { pickUp, putDown } from './vectors.js';
