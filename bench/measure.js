// Runs solvers in turn on one system, checks each answer, and summarises the times.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { arrayPath, readArray, writeSystem } from './problems/files.js';
import { trueResidual } from './problems/systems.js';

export const TOLERANCE = 1e-8;

/** The median and range of some samples, or undefined without any. */
export function summarise(samples) {
  if (samples.length === 0) return undefined;
  const sorted = samples.toSorted((left, right) => left - right);
  const middle = (sorted.length - 1) / 2;
  const median = (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
  return { median, low: sorted[0], high: sorted.at(-1) };
}

// hypre's ranks spin as they wait, so another program on a core can slow them many times over.
async function isMachineBusy() {
  const busyTime = () => cpus().reduce((sum, { times }) => sum + times.user + times.nice, 0);
  const before = busyTime();
  await setTimeout(100);
  return busyTime() - before > 70;
}

async function runChecked(entrant, task) {
  rmSync(arrayPath(task.folder, 'solution'), { force: true });
  const report = await entrant.run(task);
  if (report.unconverged) return { failure: report.unconverged, isUnconverged: true };
  const residual = trueResidual(task.system, readArray(task.folder, 'solution'));
  if (residual <= TOLERANCE) return { ...report, residual };
  return { failure: `residual ${residual.toExponential(2)}` };
}

function combine(reports, count) {
  const failed = reports.find((report) => report.failure);
  if (failed) return failed;
  const { iterations, levels, method, version } = reports[0];
  return {
    first: summarise(reports.map(({ seconds }) => seconds[0])),
    later: summarise(reports.flatMap(({ seconds }) => seconds.slice(1))),
    laterSetup: summarise(reports.flatMap(({ setupSeconds = [] }) => setupSeconds.slice(1))),
    bytesPerUnknown: summarise(reports.map(({ bytes }) => bytes / count)).median,
    residual: Math.max(...reports.map(({ residual }) => residual)),
    ...{ iterations, levels, method, version },
  };
}

/**
 * Each of `repeats` rounds starts one process per entrant, which solves once and then `later` times
 * more. Returns a measurement or a `failure` under each entrant's key; absent entrants get none.
 */
export async function measure(benchmarkCase, entrants, { repeats, later, log, onFailure, onBusy }) {
  const present = Object.entries(entrants).filter(([, entrant]) => entrant);
  const reports = Object.fromEntries(present.map(([key]) => [key, []]));
  const folder = mkdtempSync(join(tmpdir(), 'anisogrid-bench-'));
  const removeFolder = () => rmSync(folder, { recursive: true, force: true });
  process.on('exit', removeFolder);
  let count;
  try {
    const system = benchmarkCase.build();
    count = system.rhs.length;
    writeSystem(folder, system);
    for (let round = 0; round < repeats; round++) {
      if (await isMachineBusy()) onBusy(benchmarkCase.label);
      // Alternating the order cancels a steady drift of the machine's speed.
      for (const [key, entrant] of round % 2 ? present.toReversed() : present) {
        if (reports[key].at(-1)?.failure) continue;
        const report = await runChecked(entrant, { folder, system, solves: 1 + later }).catch(
          (error) => ({ failure: error.message, details: error.details }),
        );
        reports[key].push(report);
        const title = `${benchmarkCase.name}, ${entrant.name}`;
        if (report.failure) onFailure(title, report);
        else
          log(`${title}: ${report.seconds.map((time) => (1000 * time).toFixed(1)).join(' ')} ms`);
      }
    }
  } finally {
    process.off('exit', removeFolder);
    removeFolder();
  }
  return Object.fromEntries(present.map(([key]) => [key, combine(reports[key], count)]));
}
