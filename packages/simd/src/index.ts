export { availableThreads } from './threads.js';
