// The short tables of the manual. They are cut from the full ones, so that the two cannot disagree.
import { factor, geometricMean, table } from './format.js';

const cellsOf = (line) => line.split(/(?<!\\)\|/).slice(1, -1);
const median = (cell) => cell.replace(/(?<=\d) \([\d.]+–[\d.]+\)/, '').trim();

function tablesOf(text) {
  return (text.match(/(?:^\|.*\n)+/gm) ?? []).map((lines) => {
    const [header, , ...rows] = lines
      .trim()
      .split('\n')
      .map((line) => cellsOf(line).map(median));
    return { header, rows };
  });
}

/** For each count of threads, a section's later and first times beside its peer's. */
function comparisonsOf(text) {
  const counts = [...text.matchAll(/^\*\*(\d+) thread/gm)].map(([, count]) => Number(count));
  return tablesOf(text)
    .filter(({ header }) => header.includes('Speed-up'))
    .map((found, index) => ({ ...found, threads: counts[index] }));
}

const speedUpOf = (row) => row[3];
const firstSpeedUpOf = (row) => row[6] ?? factor(row[5] / row[4]);
const meanOf = (rows, cellOf) => factor(geometricMean(rows.map((row) => parseFloat(cellOf(row)))));
const threadsOf = ({ threads }) => `${threads} thread${threads === 1 ? '' : 's'}`;

/** The ratios that a comparison shows, as `[heading, rows, cellOf]`. */
const ratiosOf = ([base, ...others]) => [
  [`Speed-up, ${threadsOf(base)}`, base.rows, speedUpOf],
  ['First solve', base.rows, firstSpeedUpOf],
  ...others.map((other) => [threadsOf(other), other.rows, speedUpOf]),
];

function againstPeer(text) {
  const comparisons = comparisonsOf(text);
  const ratios = ratiosOf(comparisons);
  return table(
    ['Case', 'Anisogrid, ms', ...ratios.map(([heading]) => heading)],
    comparisons[0].rows.map(([label, time], index) => [
      label,
      time,
      ...ratios.map(([, rows, cellOf]) => cellOf(rows[index])),
    ]),
  );
}

/** The first table of a section, with the columns that are named, or with all. */
const columns =
  (...names) =>
  (text) => {
    const [{ header, rows }] = tablesOf(text);
    const kept = (row) => (names.length ? names.map((name) => row[header.indexOf(name)]) : row);
    return table(kept(header), rows.map(kept));
  };

const summaries = {
  hypre: againstPeer,
  media: againstPeer,
  scans: againstPeer,
  matrices: againstPeer,
  sine: againstPeer,
  scaling: columns('Case', 'Later, ms', 'Bytes an unknown'),
  toeplitz: columns(),
  python: columns('Case', 'Later, ms', 'Library', 'First, ms'),
};

/** By name, the sections of docs/performance.md, given the text of each full section. */
export function summariesOf(sectionOf) {
  const measured = Object.keys(summaries).filter((name) => sectionOf(name).trim());
  return Object.fromEntries(
    measured.map((name) => {
      const text = sectionOf(name);
      const busy = text.match(/^\*\*Other programs.*/gm) ?? [];
      const [, machine] = /^Measured by `.*` on (.*)/m.exec(text);
      return [name, [summaries[name](text), ...busy, `On ${machine}`].join('\n\n')];
    }),
  );
}

/** The README's table: geometric means of the speed-ups over hypre. */
export function headlineOf(sectionOf) {
  const kinds = {
    hypre: 'grids, from Poisson to reservoirs',
    media: 'rough media',
    scans: 'scans',
    matrices: 'matrices on no grid',
  };
  const measured = Object.entries(kinds)
    .filter(([name]) => sectionOf(name).trim())
    .map(([name, kind]) => [kind, ratiosOf(comparisonsOf(sectionOf(name)))]);
  const headings = measured[0][1].map(([heading]) => heading);
  const rowOf = ([kind, ratios]) => [
    `${ratios[0][1].length} ${kind}`,
    ...headings.map((wanted) => {
      const [, rows = [], cellOf] = ratios.find(([heading]) => heading === wanted) ?? [];
      return meanOf(rows, cellOf);
    }),
  ];
  return table(['Geometric mean of', ...headings], measured.map(rowOf));
}
