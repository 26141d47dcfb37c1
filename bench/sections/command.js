// The whole command, from a .npy file to a tortuosity, against the first solve of the same flow.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeNpy } from '../../packages/formats/dist/index.js';
import { measure, summarise } from '../measure.js';
import { peerCases } from '../problems/cases.js';
import { factor, spread, table, times } from '../report/format.js';
import { anisogrid } from '../solvers/anisogrid.js';
import { findHypre } from '../solvers/hypre.js';
import { benchPath, timeNode } from '../solvers/processes.js';

export const cases = peerCases.filter(({ name }) => ['lognormal-1024', 'pores'].includes(name));

async function timeCommand({ shape, build }, { repeats }) {
  const folder = mkdtempSync(join(tmpdir(), 'anisogrid-bench-'));
  try {
    const file = join(folder, 'medium.npy');
    writeFileSync(file, writeNpy({ shape, data: build().problem.coefficient }));
    const command = ['effective', file, '--axis', `${shape.length - 1}`, '--threads', '1'];
    const samples = [];
    while (samples.length < repeats)
      samples.push(await timeNode([benchPath('../apps/cli/dist/index.js'), ...command]));
    return summarise(samples);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function run(selected, options) {
  const hypre = options.findPeer('hypre', findHypre);
  const rows = [];
  for (const benchmarkCase of selected) {
    const entrants = { ours: anisogrid(1), peer: hypre?.entrant(1, benchmarkCase.hypre) };
    const { ours, peer } = await measure(benchmarkCase, entrants, { ...options, later: 0 });
    const command = await timeCommand(benchmarkCase, options);
    const speedUp = factor(peer?.first?.median / command.median);
    rows.push([
      benchmarkCase.label,
      spread(command),
      times(ours, 'first'),
      times(peer, 'first'),
      speedUp,
    ]);
  }
  const header = [
    'Case',
    'The command, ms',
    'First `solve`',
    'hypre’s first',
    'Command over hypre, speed-up',
  ];
  return { paragraphs: [table(header, rows)] };
}
