export { loadArray } from './arrays.js';
export { filesInMemory, type Files, type ReadFile } from './files.js';
export { loadProblem } from './problem.js';
export {
  loadScheme,
  loadSchemeSource,
  parseDilation,
  type LoadedScheme,
  type LoadedSource,
  type SchemeOptions,
} from './schemes.js';
