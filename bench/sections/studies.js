// Whole commands that solve many times, each against the command that solves once.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeNpy } from '../../packages/formats/dist/index.js';
import { summarise } from '../measure.js';
import * as media from '../problems/media.js';
import { factor, spread, table } from '../report/format.js';
import { benchPath, run as runProgram } from '../solvers/processes.js';

const named = (name, isPresent) => (isPresent ? name : `${name} (stand-in)`);
const twentyTimes = (timeAt) => Array.from({ length: 20 }, (_, step) => timeAt(step)).join(',');

function eulerSteps(save, out) {
  const field = save('k', media.SMALL_RESERVOIR_SHAPE, media.smallReservoir());
  const problem = {
    centering: 'cell',
    spacing: [[20, 15, 26, 15, 16, 14, 8, 8, 18, 12, 19, 18, 20, 50, 100], 300, 300],
    coefficient: [{ file: field, scale: 0.01 }, field, field],
    boundary: ['neumann', 'neumann', { low: { dirichlet: 1 }, high: 'dirichlet' }],
  };
  const keys = Object.entries(problem).flatMap(([key, value]) => [
    `--${key}`,
    typeof value === 'string' ? value : JSON.stringify(value),
  ]);
  const evolve = ['evolve', ...keys, '--out', out, '--scheme', 'euler', '--times'];
  return {
    '`solve`': ['solve', ...keys, '--out', out],
    '`evolve`, 20 equal Euler steps': [...evolve, twentyTimes((step) => 1e4 * (step + 1))],
    '`evolve`, 20 growing Euler steps': [...evolve, twentyTimes((step) => 100 * 1.6 ** step)],
  };
}

function upscaling(save, out) {
  const [across, along] = media
    .reservoir()
    .slice(0, 2)
    .map((field, axis) => save(`k${axis}`, media.RESERVOIR_SHAPE, field));
  const effective = ['effective', across, along, along, '--spacing', '2,10,20'];
  const blocks = (size) => [...effective, '--blocks', size, '--out', out];
  return {
    '`effective`, three axes': effective,
    '`--blocks 5x10x10`': blocks('5x10x10'),
    '`--blocks 5x10x10 --threads 1`': [...blocks('5x10x10'), '--threads', '1'],
    '`--blocks 17x22x20`': blocks('17x22x20'),
  };
}

export const cases = [
  { name: 'euler-spe9', label: named('SPE9', media.hasSmallReservoir), commands: eulerSteps },
  { name: 'blocks-spe10', label: named('SPE10 model 2', media.hasReservoir), commands: upscaling },
];

async function timeInTurn(commands, repeats) {
  const samples = commands.map(() => []);
  for (let round = 0; round < repeats; round++) {
    for (const [index, command] of commands.entries()) {
      const start = performance.now();
      await runProgram(process.execPath, [benchPath('../apps/cli/dist/index.js'), ...command]);
      samples[index].push((performance.now() - start) / 1000);
    }
  }
  return samples.map(summarise);
}

export async function run(chosen, { repeats, onFailure }) {
  const folder = mkdtempSync(join(tmpdir(), 'anisogrid-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const save = (name, shape, data) => {
    const path = join(folder, `${name}.npy`);
    writeFileSync(path, writeNpy({ shape, data }));
    return path;
  };
  const rows = [];
  for (const { name, label, commands } of chosen) {
    const byTitle = commands(save, join(folder, 'out.npy'));
    try {
      const times = await timeInTurn(Object.values(byTitle), repeats);
      Object.keys(byTitle).forEach((title, index) => {
        const ratio = index === 0 ? '' : factor(times[index].median / times[0].median);
        rows.push([index === 0 ? label : '', title, spread(times[index]), ratio]);
      });
    } catch (error) {
      onFailure(name, { failure: error.message, details: error.details });
      rows.push([label, `failed: ${error.message}`, '', '']);
    }
  }
  return { paragraphs: [table(['Medium', 'Command', 'ms', 'Ratio'], rows, 2)] };
}
