export { readLaunch } from './launcher.js';
export { start } from './start.js';
