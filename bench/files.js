// The readers' time against NumPy's loadtxt, and how time and memory grow with the file.
// `node bench/files.js --numpy` runs the first part alone.
// Each read runs in a process of its own, and counts processor time. docs/files.md has the figures.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { applyFacts, readArray } from '../packages/formats/dist/index.js';
import { factor, fixed, table } from './report/format.js';

const USUAL_VALUES = 1e6;
const SIDE = 100;

const valueAt = (index) => (1 + ((index * 7919) % 997) / 100).toFixed(2);

/** `count` values, on lines of `perLine`. */
function text(count, perLine, separator = ' ', format = valueAt) {
  const line = (_, row) =>
    Array.from({ length: perLine }, (_, column) => format(row * perLine + column)).join(separator);
  return `${Array.from({ length: count / perLine }, line).join('\n')}\n`;
}

function words(values) {
  return Buffer.from(Uint32Array.from(values).buffer);
}

function mrc(count) {
  const header = Buffer.concat([words([SIDE, SIDE, count / SIDE ** 2, 0])], 1024);
  header.write('MAP ', 208);
  return Buffer.concat([header, Buffer.alloc(count, 'ab')]);
}

function tiff(count) {
  const page = (_, index) => {
    const start = 8 + index * (SIDE ** 2 + 66);
    const tags = [
      [256, SIDE],
      [257, SIDE],
      [258, 8],
      [273, start + 66],
      [279, SIDE ** 2],
    ];
    const next = (index + 1) * SIDE ** 2 < count ? start + SIDE ** 2 + 66 : 0;
    const entries = words([...tags.flatMap(([tag, value]) => [tag + (4 << 16), 1, value]), next]);
    return Buffer.concat([Buffer.of(tags.length, 0), entries, Buffer.alloc(SIDE ** 2, 'ab')]);
  };
  return Buffer.concat([
    Buffer.from('II*\0'),
    words([8]),
    ...Array.from({ length: count / SIDE ** 2 }, page),
  ]);
}

function deck(count) {
  const layers = count / SIDE ** 2;
  const edits = Array.from({ length: layers }, (_, k) => `PERMZ 0.1 4* ${k + 1} ${k + 1} /\n`).join(
    '',
  );
  const sizes = ['DX', 'DY', 'DZ'].map((name) => `${name}\n${count}*2 /\n`).join('');
  return `DIMENS\n${SIDE} ${SIDE} ${layers} /\n${sizes}PERMX\n${text(count, 10)}/\nCOPY\nPERMX PERMZ /\n/\nMULTIPLY\n${edits}/\n`;
}

const files = {
  'CSV, 1000 columns': (count) => text(count, 1000, ','),
  'CSV, one column': (count) => text(count, 1),
  'True and False': (count) => text(count, 1000, ',', (index) => (index % 3 ? 'True' : 'False')),
  'ASCII grid': (count) =>
    `ncols 1000\nnrows ${count / 1000}\ncellsize 1\nNODATA_value 1.00\n${text(count, 1000)}`,
  'Fortran text': (count) =>
    `INTERNAL 2.0 (10F5.2) -1\n${text(count, 10, '', (index) => valueAt(index).padStart(5))}`,
  'Deck with edits': deck,
  'TIFF stack': tiff,
  'MRC, gzipped': (count) => gzipSync(mrc(count)),
};

const PLAIN_VALUES = 3e6;
const gridHeader = `ncols 2000\nnrows ${PLAIN_VALUES / 2000}\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -9999\n`;
const wide = (index) => Math.exp(5 * Math.sin(index));

/** Each file, and the arguments with which loadtxt reads it. */
const plainFiles = {
  'CSV, two decimals': [() => text(PLAIN_VALUES, 2000, ','), 'delimiter=","'],
  'CSV, every digit': [() => text(PLAIN_VALUES, 2000, ',', wide), 'delimiter=","'],
  'CSV, 0 and 1': [
    () => text(PLAIN_VALUES, 2000, ',', (index) => +(wide(index) > 1)),
    'delimiter=","',
  ],
  'One column': [() => text(PLAIN_VALUES, 1), ''],
  'As savetxt writes': [
    () => text(PLAIN_VALUES, 2000, ' ', (index) => wide(index).toExponential(18)),
    '',
  ],
  'ASCII grid': [() => gridHeader + text(PLAIN_VALUES, 2000), 'skiprows=6'],
};

const ours = (path, count) =>
  JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), path, count]));

function loadtxt(path, options) {
  const program = `import numpy, sys, time
start = time.process_time()
numpy.loadtxt(sys.argv[1], ${options})
print(time.process_time() - start)`;
  return Number(execFileSync(process.env.PYTHON ?? '/usr/bin/python3', ['-c', program, path]));
}

function againstNumPy(folder) {
  const least = (run) => Math.min(run(), run(), run());
  const rows = Object.entries(plainFiles).map(([name, [make, options]]) => {
    const path = join(folder, 'plain');
    writeFileSync(path, make());
    const [own, peer] = [
      least(() => ours(path, PLAIN_VALUES)[0]),
      least(() => loadtxt(path, options)),
    ];
    return [name, fixed(own, 2), fixed(peer, 2), factor(own / peer)];
  });
  console.log(table(['3 million values', 'Seconds', 'loadtxt', 'Ratio'], rows));
}

async function measure(path, count) {
  const [before, resident] = [process.cpuUsage(), process.resourceUsage().maxRSS];
  const shape = path.includes('Fortran') ? [count / 1000, 1000] : undefined;
  const { data } = applyFacts(await readArray(readFileSync(path), { shape, isField: true }), {
    inPlace: true,
  });
  if (data.length !== count) throw new Error(`${path} gave ${data.length} values`);
  const { user, system } = process.cpuUsage(before);
  console.log(
    JSON.stringify([(user + system) / 1e6, (process.resourceUsage().maxRSS - resident) / 1024]),
  );
}

function growth(folder) {
  const rows = Object.entries(files).map(([name, make]) => {
    const [usual, large] = [USUAL_VALUES, 10 * USUAL_VALUES].map((count) => {
      const path = join(folder, name);
      writeFileSync(path, make(count));
      return ours(path, count);
    });
    return [
      name,
      fixed(large[0], 1),
      factor(large[0] / usual[0]),
      fixed(large[1]),
      factor(large[1] / usual[1]),
    ];
  });
  console.log(table(['File of 10⁷ values', 'Seconds', 'Against 10⁶', 'MB', 'Against 10⁶'], rows));
}

const [path, count] = process.argv.slice(2);
if (count) await measure(path, Number(count));
else {
  const folder = mkdtempSync(join(tmpdir(), 'anisogrid-'));
  try {
    againstNumPy(folder);
    if (path !== '--numpy') growth(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
