export { availableThreads } from './runtime/threads.js';
