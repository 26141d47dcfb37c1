export { freeMemory } from './memory.js';
