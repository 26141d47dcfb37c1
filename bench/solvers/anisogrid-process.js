// Times Anisogrid on a system from the harness, and prints one line of JSON.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSolver } from '../../packages/multigrid/dist/index.js';
import { parseProblem, writeArray } from '../problems/files.js';
import { countOf } from '../problems/grid.js';

// On Linux maxRSS starts at the parent's size, so the kernel's own peak is read instead.
function peakBytes() {
  if (!existsSync('/proc/self/status')) return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

async function timeSolves({ folder, solves, method }) {
  const text = readFileSync(join(folder, 'problem.json'), 'utf8');
  const { problem, source } = parseProblem(folder, text);
  // Filling touches the pages, and an entry that a solve leaves unwritten fails the check.
  const out = new Float64Array(countOf(problem.shape)).fill(NaN);
  const baseline = process.memoryUsage.rss();
  const seconds = [];
  const setupSeconds = [];
  let result, bytes;
  while (seconds.length < solves) {
    out.fill(NaN);
    const start = performance.now();
    const solver = await createSolver(problem, method);
    const ready = performance.now();
    try {
      result = await solver.solve(source, { out });
    } finally {
      solver.dispose();
    }
    seconds.push((performance.now() - start) / 1000);
    setupSeconds.push((ready - start) / 1000);
    bytes ??= peakBytes() - baseline;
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
