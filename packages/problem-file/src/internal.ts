export { toDecimalMark, type ReadFlags } from './arrays.js';
export { describeField, type Origin } from './describe-field.js';
export {
  describeKeys,
  describeMethod,
  readProblemFile,
  readTransfer,
  sourcesOf,
  type ProblemDescription,
} from './describe.js';
export { folderOf, isPasted, parseFile, resolvePath } from './files.js';
export { toLabels, type Labels } from '@anisogrid/multigrid/internal';
export { loadDescription } from './load.js';
export { loadFitting, loadPart, type PartOptions } from './load-part.js';
export { problemSchema, type JsonSchema } from './schema.js';
export { formatShape } from './shapes.js';
export { isNumberArray, isRecord, toNumber } from './values.js';
