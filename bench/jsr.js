// Joint spectral radii of seeded random pairs, and the regularity of large schemes.
// docs/regularity.md gives the method.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { jointSpectralRadius, regularity } from '../packages/regularity/dist/index.js';

const PARTS = ['schemes', 'nonnegative', 'signed'];
const SCHEMES = ['interpolatory:2,3:4', 'daubechies:20'];
const NONZERO_SHARE = 0.1;

const USAGE = `Usage: node bench/jsr.js [options]   (after npm run build)

  --parts LIST          schemes, nonnegative, signed (default: all; with --dimensions, signed)
  --schemes NAMES       separated by spaces (default: ${SCHEMES.join(' ')})
  --dimensions LIST     sizes of the matrices (default: 5,10,15,20,25,30, or 100 if nonnegative)
  --pairs LIST          pairs for each dimension, or one count for all (default: 10,10,10,6,8,3, or 10)
  --time-limit SECONDS  of processor time for each search (default: 60)
  --linear-solver NAME  auto or highs (default: auto)
  --json                print every result as JSON, in place of the tables`;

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

function spectralRadius(matrix) {
  let [vector, radius] = [matrix.map(() => 1), 1];
  for (let step = 0; step < 200; step++) {
    const image = matrix.map((row) => row.reduce((sum, entry, j) => sum + entry * vector[j], 0));
    radius = Math.max(...image) || 1;
    vector = image.map((entry) => entry / radius);
  }
  return radius;
}

/** Sparse uniform entries. Scaled to equal spectral radii, neither matrix wins by itself. */
function nonnegativePair(dimension, index, isScaled) {
  const uniform = uniformSource(1000 * dimension + index);
  const list = (entry) => Array.from({ length: dimension }, entry);
  return [0, 1].map(() => {
    const matrix = list(() => list(() => (uniform() < NONZERO_SHARE ? uniform() : 0)));
    const scale = isScaled ? spectralRadius(matrix) : 1;
    return matrix.map((row) => row.map((entry) => (entry / scale).toFixed(6)));
  });
}

const PAIRS = {
  signed: { signed: randomPair },
  nonnegative: {
    nonnegative: (dimension, index) => nonnegativePair(dimension, index, false),
    'nonnegative, equal radii': (dimension, index) => nonnegativePair(dimension, index, true),
  },
};

function readOptions() {
  const { values } = parseArgs({
    options: {
      parts: { type: 'string' },
      schemes: { type: 'string', default: SCHEMES.join(' ') },
      dimensions: { type: 'string' },
      pairs: { type: 'string' },
      'time-limit': { type: 'string', default: '60' },
      'linear-solver': { type: 'string', default: 'auto' },
      json: { type: 'boolean' },
      help: { type: 'boolean' },
    },
  });
  const parts = values.parts?.split(',') ?? (values.dimensions ? ['signed'] : PARTS);
  if (!parts.every((part) => PARTS.includes(part))) {
    throw new Error(`The parts are ${PARTS.join(', ')}.`);
  }
  const search = { timeLimit: Number(values['time-limit']), linearSolver: values['linear-solver'] };
  return { ...values, parts, search };
}

/** Each dimension with its count of pairs. */
function sizesOf(part, options) {
  const list = (text) => text.split(',').map(Number);
  const usual = part === 'signed' ? ['5,10,15,20,25,30', '10,10,10,6,8,3'] : ['100', '10'];
  const dimensions = list(options.dimensions ?? usual[0]);
  const counts = list(options.pairs ?? (options.dimensions ? '5' : usual[1]));
  if (![...dimensions, ...counts].every((value) => Number.isInteger(value) && value > 0)) {
    throw new Error('Dimensions and counts must be whole numbers above 0.');
  }
  if (counts.length !== 1 && counts.length !== dimensions.length) {
    throw new Error('Give one count of pairs, or one for each dimension.');
  }
  return dimensions.map((dimension, place) => [dimension, counts[place] ?? counts[0]]);
}

/** Counts processor time, so that other programs on the machine do not change the outcome. */
async function timed(search, { timeLimit, linearSolver }) {
  const [started, usage] = [performance.now(), process.cpuUsage()];
  const spent = () => Object.values(process.cpuUsage(usage)).reduce((a, b) => a + b) / 1e6;
  const controller = new AbortController();
  const result = await search({
    timeLimit: Infinity,
    linearSolver,
    signal: controller.signal,
    onProgress: () => spent() >= timeLimit && controller.abort(),
  });
  const closed = result.status === 'closed' && spent() <= timeLimit;
  return { result, closed, seconds: spent(), wallSeconds: (performance.now() - started) / 1000 };
}

async function measurePair(matrices, settings) {
  const { result, ...times } = await timed((to) => jointSpectralRadius(matrices, to), settings);
  const { lower, upper, product, certificate } = result;
  const width = (upper - lower) / upper;
  return { width, productLength: product.length, proof: certificate.proof.kind, ...times };
}

async function measureScheme(scheme, settings) {
  const { result, ...times } = await timed((to) => regularity(scheme, to), settings);
  const exponents = result.axes.map(({ lower }) => lower);
  const widths = result.axes.map(({ lower, upper }) => upper - lower);
  const width = widths.length > 0 ? Math.max(...widths) : Infinity;
  return { scheme, exponents, width, proved: result.proved, ...times };
}

function schemeRow({ scheme, exponents, width, proved, seconds }) {
  const values = exponents.map((exponent) => exponent.toFixed(8)).join(', ');
  const cells = [scheme, values, width.toExponential(1), proved ? 'yes' : 'no', seconds.toFixed(1)];
  return `| ${cells.join(' | ')} |`;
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
    results[0].entries,
    results[0].dimension,
    `${closed.length} of ${results.length}`,
    closed.length > 0 ? `${median.toFixed(1)}; ${times.at(-1).toFixed(1)}` : '',
    widths.map((width) => width.toExponential(1)).join(', '),
  ];
  return `| ${cells.join(' | ')} |`;
}

async function main() {
  const options = readOptions();
  const { parts, search, json, help } = options;
  if (help) return console.log(USAGE);
  const logged = (result) => (console.error(JSON.stringify(result)), result);
  const [schemes, groups] = [[], []];
  for (const scheme of parts.includes('schemes') ? options.schemes.split(' ') : []) {
    schemes.push(logged(await measureScheme(scheme, search)));
  }
  for (const part of parts.filter((name) => name in PAIRS)) {
    for (const [entries, pairOf] of Object.entries(PAIRS[part])) {
      for (const [dimension, count] of sizesOf(part, options)) {
        const results = [];
        for (let index = 0; index < count; index++) {
          const measured = await measurePair(pairOf(dimension, index), search);
          results.push(logged({ entries, dimension, index, ...measured }));
        }
        groups.push(results);
      }
    }
  }
  const all = [...schemes, ...groups.flat()];
  if (json) return console.log(JSON.stringify(all, null, 2));
  const total = (key) => all.reduce((sum, result) => sum + result[key], 0);
  const table = (headings, rows) => {
    const head = [headings, headings.map(() => '---')].map((cells) => `| ${cells.join(' | ')} |`);
    if (rows.length > 0) console.log(`${[...head, ...rows].join('\n')}\n`);
  };
  table(['Scheme', 'Exponent by axis', 'Width', 'Proved', 'Seconds'], schemes.map(schemeRow));
  table(
    ['Entries', 'Dimension', 'Closed', 'Seconds (median; most)', 'Relative widths of the rest'],
    groups.map(tableRow),
  );
  console.log(
    `${cpus()[0]?.model.trim()}, Node ${process.versions.node}: ${total('wallSeconds').toFixed(0)} s, ` +
      `with ${total('seconds').toFixed(0)} s of processor time.`,
  );
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 2;
});
