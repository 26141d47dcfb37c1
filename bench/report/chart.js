import { mkdirSync } from 'node:fs';
import { barChart } from '../../packages/plots/dist/index.js';
import { benchPath } from '../solvers/processes.js';
import { plural } from './format.js';
import { replaceFile } from './page.js';

/** Draws the speed-ups over hypre, and returns the Markdown that shows the chart. */
export async function writeChart(speedUps) {
  const bars = speedUps.map(({ label, threads, speedUp }) => ({
    category: label,
    group: `${plural(threads, 'thread')}, ${plural(threads, 'rank')}`,
    value: speedUp,
  }));
  const title = 'Speed-up over hypre in later solves';
  const yLabel = "hypre's time / Anisogrid's (below 1, hypre wins)";
  const svg = await barChart(bars, { title, yLabel, width: 640, height: 300 });
  mkdirSync(benchPath('../docs/images'), { recursive: true });
  replaceFile(benchPath('../docs/images/benchmark.svg'), svg);
  return `![${title}](../docs/images/benchmark.svg)`;
}
