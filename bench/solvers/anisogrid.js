import { benchPath, runForJson } from './processes.js';

/** Anisogrid in a process of its own. Only the comparison of masks passes `transfers`. */
export const anisogrid = (threads, transfers) => ({
  name: `${transfers ?? 'Anisogrid'} on ${threads}`,
  run: ({ folder, solves }) =>
    runForJson(process.execPath, [
      benchPath('solvers/anisogrid-process.js'),
      JSON.stringify({ folder, solves, method: { threads, transfers } }),
    ]),
});
