// Times Anisogrid on a system from the harness, and prints one line of JSON.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { solve } from '../../packages/multigrid/dist/index.js';
import { parseProblem, writeArray } from '../problems/files.js';
import { countOf } from '../problems/grid.js';

// On Linux maxRSS starts at the parent's size, so the kernel's own figures are read instead. They also
// tell the pages of program files, such as Node's compiler, from those that a solve fills.
function residentBytes() {
  if (!existsSync('/proc/self/status'))
    return { now: process.memoryUsage.rss(), peak: 1024 * process.resourceUsage().maxRSS };
  const status = readFileSync('/proc/self/status', 'utf8');
  const bytes = (name) => 1024 * Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)[1]);
  return { now: bytes('VmRSS') - bytes('RssFile'), peak: bytes('VmHWM') - bytes('RssFile') };
}

async function timeSolves({ folder, solves, method }) {
  const text = readFileSync(join(folder, 'problem.json'), 'utf8');
  const { problem, source } = parseProblem(folder, text);
  // Filling touches the pages, and an entry that a solve leaves unwritten fails the check.
  const out = new Float64Array(problem.shape ? countOf(problem.shape) : source.length).fill(NaN);
  const baseline = residentBytes().now;
  const seconds = [];
  const setupSeconds = [];
  let result, bytes;
  while (seconds.length < solves) {
    out.fill(NaN);
    const start = performance.now();
    result = await solve({ ...problem, rhs: source }, method, { out });
    seconds.push((performance.now() - start) / 1000);
    setupSeconds.push(result.seconds.setup);
    bytes ??= residentBytes().peak - baseline;
  }
  writeArray(folder, 'solution', out);
  const { iterations, levels } = result;
  return { seconds, setupSeconds, bytes, iterations, levels, method: result.method };
}

const report = await timeSolves(JSON.parse(process.argv[2])).catch((error) => {
  if (error.name !== 'ConvergenceError') throw error;
  return { unconverged: error.result.status };
});
console.log(JSON.stringify(report));
