// Joint spectral radii of seeded random pairs. docs/regularity.md gives the method.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { jointSpectralRadius } from '../packages/regularity/dist/index.js';

const USAGE = `Usage: node bench/jsr.js [options]   (after npm run build)

  --dimensions LIST     sizes of the matrices (default: 5,10,15,20,25,30)
  --pairs LIST          pairs for each dimension, or one count for all (default: 10,10,10,6,8,3)
  --time-limit SECONDS  of processor time for each pair (default: 60)
  --linear-solver NAME  auto or highs (default: auto)
  --json                print every pair's result as JSON, in place of the table`;

/** Numbers in (0, 1), from a 64-bit linear congruential generator with Knuth's constants. */
function uniformSource(seed) {
  let state = BigInt(seed);
  const next = () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return (Number(state >> 32n) + 0.5) / 2 ** 32;
  };
  next();
  return next;
}

/** Two matrices of standard normal entries, rounded to four decimals. */
function randomPair(dimension, index) {
  const uniform = uniformSource(1000 * dimension + index);
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const row = () => Array.from({ length: dimension }, () => normal().toFixed(4));
  return [0, 1].map(() => Array.from({ length: dimension }, row));
}

function readOptions() {
  const { values } = parseArgs({
    options: {
      dimensions: { type: 'string' },
      pairs: { type: 'string' },
      'time-limit': { type: 'string', default: '60' },
      'linear-solver': { type: 'string', default: 'auto' },
      json: { type: 'boolean' },
      help: { type: 'boolean' },
    },
  });
  const list = (text) => text.split(',').map(Number);
  const dimensions = list(values.dimensions ?? '5,10,15,20,25,30');
  const counts = list(values.pairs ?? (values.dimensions ? '5' : '10,10,10,6,8,3'));
  if (![...dimensions, ...counts].every((value) => Number.isInteger(value) && value > 0)) {
    throw new Error('Dimensions and counts must be whole numbers above 0.');
  }
  if (counts.length !== 1 && counts.length !== dimensions.length) {
    throw new Error('Give one count of pairs, or one for each dimension.');
  }
  const search = { timeLimit: Number(values['time-limit']), linearSolver: values['linear-solver'] };
  return { ...values, dimensions, counts, search };
}

/** Counts processor time, so that other programs on the machine do not change the outcome. */
async function measure(dimension, index, { timeLimit, linearSolver }) {
  const matrices = randomPair(dimension, index);
  const [started, usage] = [performance.now(), process.cpuUsage()];
  const spent = () => Object.values(process.cpuUsage(usage)).reduce((a, b) => a + b) / 1e6;
  const controller = new AbortController();
  const { lower, upper, product, status, proved, certificate } = await jointSpectralRadius(
    matrices,
    {
      timeLimit: Infinity,
      linearSolver,
      signal: controller.signal,
      onProgress: () => spent() >= timeLimit && controller.abort(),
    },
  );
  return {
    dimension,
    index,
    closed: status === 'closed' && proved && spent() <= timeLimit,
    width: (upper - lower) / upper,
    productLength: product.length,
    proof: certificate.proof.kind,
    seconds: spent(),
    wallSeconds: (performance.now() - started) / 1000,
  };
}

function tableRow(results) {
  const closed = results.filter((result) => result.closed);
  const times = closed.map(({ seconds }) => seconds).sort((a, b) => a - b);
  const median = (times[(times.length - 1) >> 1] + times[times.length >> 1]) / 2;
  const widths = results
    .filter((result) => !result.closed)
    .map(({ width }) => width)
    .sort((a, b) => a - b);
  const cells = [
    results[0].dimension,
    `${closed.length} of ${results.length}`,
    closed.length > 0 ? `${median.toFixed(1)}; ${times.at(-1).toFixed(1)}` : '',
    widths.map((width) => width.toExponential(1)).join(', '),
  ];
  return `| ${cells.join(' | ')} |`;
}

async function main() {
  const { dimensions, counts, search, json, help } = readOptions();
  if (help) return console.log(USAGE);
  const groups = [];
  for (const [place, dimension] of dimensions.entries()) {
    const results = [];
    for (let index = 0; index < (counts[place] ?? counts[0]); index++) {
      results.push(await measure(dimension, index, search));
      console.error(JSON.stringify(results.at(-1)));
    }
    groups.push(results);
  }
  if (json) return console.log(JSON.stringify(groups.flat(), null, 2));
  const total = (key) => groups.flat().reduce((sum, result) => sum + result[key], 0);
  console.log('| Dimension | Closed | Seconds (median; most) | Relative widths of the rest |');
  console.log('| --- | --- | --- | --- |');
  for (const results of groups) console.log(tableRow(results));
  console.log(
    `\n${cpus()[0]?.model.trim()}, Node ${process.versions.node}: ${total('wallSeconds').toFixed(0)} s, ` +
      `with ${total('seconds').toFixed(0)} s of processor time.`,
  );
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 2;
});
