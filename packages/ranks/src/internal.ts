export { describeFailure, type Failure, reviveFailure } from './failure.js';
export { formatBytes, freeMemory, residentMemory, toBytes } from './memory.js';
export { canStartRanks, runRanks, serveRank, type Voice } from './threads.js';
