import { cellOf, type Cell, type Table } from '../report/document.js';
import type { Row } from '../running/execute.js';
import { notationOf, SCHEME_COLUMNS, schemeCells } from './notation.js';
import { MISPRINTS, PRINTED_CYCLES } from './printed.js';
import { PROTOCOL_LABELS, PROTOCOLS, TABLES, type Entry, type Protocol } from './protocols.js';
import { workPerCycle } from './work.js';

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
  /** The paper's symbol for the scheme. */
  notation: string;
  /** Of all the cycles together, in products with the finest matrix. */
  work: Record<Protocol, number>;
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
  const workOf = (protocol: Protocol, { iterations: cycles }: Convergence): number => {
    const { solver } = rowOf(protocol);
    return solver ? Number((cycles * workPerCycle(solver.levels)).toFixed(1)) : NaN;
  };
  return {
    table,
    scheme,
    notation: notationOf(scheme),
    case: number,
    epsilon,
    grid,
    printed,
    published,
    stated,
    default: automatic,
    work: {
      published: workOf('published', published),
      stated: workOf('stated', stated),
      default: workOf('default', automatic),
    },
    differences,
  };
}

function notesOn(comparisons: Comparison[], tolerance: number): string[] {
  const having = (difference: Difference): Comparison[] =>
    comparisons.filter(({ differences }) => differences.includes(difference));
  const reached = ({ rate, iterations }: Convergence): string =>
    (rate ** iterations).toExponential(1);
  return [
    'Work counts the multiplications by entries of stencils and masks in all the cycles, in products with ' +
      'the finest matrix. The solve on the coarsest grid is left out.',
    '(a) The cycle that the text describes has one more coarsening than the one that matches the printed ' +
      'values. On a square grid nothing else differs.',
    '(b) To match them, the solution is read with its axes stacked in the other order, which makes it ' +
      'rough on a grid that is not square. The one that the text describes is smooth.',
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
      ? ['(!) The run that should match the printed value here does not.']
      : []),
  ];
}

function cellsOf(comparison: Comparison): Cell[] {
  const { scheme, grid, printed, published, stated, work, differences } = comparison;
  const pair = (own: Convergence, reference = own): Cell[] => [
    { ...cellOf(own.iterations), isMarked: own.iterations !== reference.iterations },
    { ...cellOf(own.rate, 4), isMarked: own.rate !== reference.rate },
  ];
  return [
    ...schemeCells(scheme),
    ...[comparison.case, grid.join('×')].map((value) => cellOf(value)),
    ...[
      pair(printed, published),
      [...pair(published), cellOf(work.published, 0)],
      [...pair(stated, published), cellOf(work.stated, 0)],
      [...pair(comparison.default), cellOf(work.default, 0)],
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
    number: table,
    caption: `V-cycles to a relative residual of ${tolerance.toExponential()}, with ε = ${epsilon}`,
    columns: [
      ...SCHEME_COLUMNS,
      ...['case', 'grid'].map((heading) => ({ heading })),
      ...['iterations', 'rate'].map((heading) => ({ group: 'printed', heading })),
      ...PROTOCOLS.flatMap((protocol) =>
        ['iterations', 'rate', 'work'].map((heading) => ({
          group: PROTOCOL_LABELS[protocol],
          heading,
        })),
      ),
      { heading: 'notes' },
    ],
    rows: comparisons.map(cellsOf),
    notes: notesOn(comparisons, tolerance),
  };
}
