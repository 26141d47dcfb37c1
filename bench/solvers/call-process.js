// Times one call of the library on a problem file that it has read, and prints one line of JSON.
import { readFile } from 'node:fs/promises';
import * as anisogrid from '../../packages/multigrid/dist/index.js';
import { loadProblem } from '../../packages/problem-file/dist/index.js';

const { call, file, options, path, method, solves } = JSON.parse(process.argv[2]);
const problem = await loadProblem(file, (name) => readFile(name));
const { shape, coefficient, spacing } = problem;
const seconds = [];
let result;
while (seconds.length < solves) {
  const start = performance.now();
  result = await (call === 'effective'
    ? anisogrid.effective({ shape, coefficient, spacing }, { ...options, method })
    : anisogrid[call](problem, method));
  seconds.push((performance.now() - start) / 1000);
}
console.log(JSON.stringify({ seconds, value: path.reduce((part, key) => part[key], result) }));
