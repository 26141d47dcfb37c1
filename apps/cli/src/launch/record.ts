// Run by the build alone: runs the command, and saves the bytecode of every function that it used.
import { writeFileSync } from 'node:fs';
import { codeCacheUrl, runBundle } from './bundle.js';

const script = runBundle();
process.on('exit', () => writeFileSync(codeCacheUrl, script.createCachedData()));
