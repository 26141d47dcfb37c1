import { cellOf, type Cell, type Table } from '../report/document.js';
import type { Row } from '../running/execute.js';
import { MISPRINTS, PRINTED_CYCLES } from './printed.js';
import { PROTOCOLS, TABLES, type Entry, type Protocol } from './protocols.js';

/** The cycles to the tolerance, and the mean reduction of the residual per cycle. */
interface Convergence {
  iterations: number;
  rate: number;
}

/** How two columns of an entry can differ. */
export type Difference = 'misprint' | 'rounding' | 'unexplained' | 'coarsening' | 'stacking';

/** An entry of Tables 2–4, printed and computed. */
export interface Comparison
  extends Omit<Entry, 'transfers'>, Record<Protocol | 'printed', Convergence> {
  differences: Difference[];
}

const LETTERS: Record<Difference, string> = {
  coarsening: 'a',
  stacking: 'b',
  misprint: 'c',
  rounding: 'd',
  unexplained: '!',
};

const LAST_DIGIT = 1e-4;

const rounded = (rate: number): number => Number(rate.toFixed(4));

/** Sets an entry's runs beside its printed values. Rates have the paper's four decimals. */
export function compare(entry: Entry, rowOf: (protocol: Protocol) => Row): Comparison {
  const { table, scheme, case: number, epsilon, grid } = entry;
  const [iterations, rate] = PRINTED_CYCLES[table][scheme].slice(2 * number - 2);
  const [published, stated, automatic] = PROTOCOLS.map((protocol): Convergence => {
    const { values } = rowOf(protocol);
    if (values.status !== 'converged') return { iterations: NaN, rate: NaN };
    return { iterations: Number(values.iterations), rate: rounded(Number(values.rate)) };
  });
  const differences: Difference[] = [];
  if (stated.iterations !== published.iterations || stated.rate !== published.rate) {
    differences.push('coarsening');
    if (grid[0] !== grid[1]) differences.push('stacking');
  }
  if (published.iterations !== iterations) differences.push('unexplained');
  else if (published.rate !== rate) {
    const isKnown = MISPRINTS.some(
      (known) => known.table === table && known.scheme === scheme && known.case === number,
    );
    const isClose = Math.abs(Number(rowOf('published').values.rate) - rate) < LAST_DIGIT;
    differences.push(isClose ? 'rounding' : isKnown ? 'misprint' : 'unexplained');
  }
  const printed = { iterations, rate };
  return {
    table,
    scheme,
    case: number,
    epsilon,
    grid,
    printed,
    published,
    stated,
    default: automatic,
    differences,
  };
}

function notesOn(comparisons: Comparison[], tolerance: number): string[] {
  const having = (difference: Difference): Comparison[] =>
    comparisons.filter(({ differences }) => differences.includes(difference));
  const reached = ({ rate, iterations }: Convergence): string =>
    (rate ** iterations).toExponential(1);
  return [
    '(a) The stated cycle has one more coarsening than the published one. On a square grid nothing else differs.',
    '(b) The published solution is read with its axes stacked in the other order, which makes it ' +
      'rough on a grid that is not square. The stated one is smooth.',
    ...having('misprint').map(
      ({ scheme, case: number, printed, published }) =>
        `(c) A misprint for ${scheme}, case ${number}. At the printed rate, ${printed.iterations} cycles ` +
        `would end at a residual of ${reached(printed)}; at the computed rate they end at ` +
        `${reached(published)}, just below the tolerance ${tolerance.toExponential()}.`,
    ),
    ...(having('rounding').length > 0
      ? ['(d) The printed rate is within 0.0001 of the computed one, but rounded the other way.']
      : []),
    ...(having('unexplained').length > 0
      ? ['(!) The published protocol should give the printed value here, and does not.']
      : []),
  ];
}

function cellsOf(comparison: Comparison): Cell[] {
  const { scheme, grid, printed, published, stated, differences } = comparison;
  const pair = (own: Convergence, reference = own): Cell[] => [
    { ...cellOf(own.iterations), isMarked: own.iterations !== reference.iterations },
    { ...cellOf(own.rate, 4), isMarked: own.rate !== reference.rate },
  ];
  return [
    ...[scheme, comparison.case, grid.join('×')].map((value) => cellOf(value)),
    ...[
      pair(printed, published),
      pair(published),
      pair(stated, published),
      pair(comparison.default),
    ].flat(),
    cellOf(differences.map((difference) => LETTERS[difference]).join(' ')),
  ];
}

/** One of Tables 2–4. Values that differ from the published protocol's are marked. */
export function cycleTable(
  { table, epsilon, tolerance }: (typeof TABLES)[number],
  comparisons: Comparison[],
): Table {
  return {
    name: `table-${table}`,
    caption: `Table ${table}. V-cycles to a relative residual of ${tolerance.toExponential()}, with ε = ${epsilon}`,
    columns: [
      ...['scheme', 'case', 'grid'].map((heading) => ({ heading })),
      ...['printed', ...PROTOCOLS].flatMap((group) =>
        ['iterations', 'rate'].map((heading) => ({ group, heading })),
      ),
      { heading: 'notes' },
    ],
    rows: comparisons.map(cellsOf),
    notes: notesOn(comparisons, tolerance),
  };
}
