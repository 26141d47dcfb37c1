export { loadArray } from './arrays.js';
export { filesInMemory, type Files, type ReadFile } from './files.js';
export { loadMedium, type LoadedMedium } from './medium.js';
export { loadProblem } from './problem.js';
export type { LoadOptions } from './settle-facts.js';
export {
  loadScheme,
  loadSchemeSource,
  parseDilation,
  type LoadedScheme,
  type LoadedSource,
  type SchemeOptions,
} from './schemes.js';
