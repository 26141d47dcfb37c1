import { cellOf, type Table } from '../report/document.js';
import { labelOf } from '../report/labels.js';
import type { Row } from '../running/execute.js';
import { SCHEME_COLUMNS, schemeCells } from './notation.js';
import { PRINTED_DEGREES, PRINTED_RADII } from './printed.js';

const QUANTITIES = ['radius', 'radius0', 'radius1', 'paperExponent'];
const PRINTED_DECIMALS = 6;
const LARGEST_EXCESS = 1e-5;

/** A table, and what in it differs from the paper for no known reason. */
interface CheckedTable {
  table: Table;
  unexplained: string[];
}

/** Table 1, from the regularity of its four schemes. */
export function radiusTable(rows: Row[]): CheckedTable {
  const unexplained: string[] = [];
  const lines = rows.map(({ settings, values, exactRadii = [], axes = [] }) => {
    const scheme = String(settings.scheme);
    const cells = QUANTITIES.flatMap((name, column) => {
      const [printed, computed] = [PRINTED_RADII[scheme][column], Number(values[name] ?? NaN)];
      const excess = printed - Number(computed.toFixed(PRINTED_DECIMALS));
      if (!(excess >= 0 && excess < LARGEST_EXCESS))
        unexplained.push(`Table 1, ${scheme}, ${name}`);
      const cell = cellOf(computed, PRINTED_DECIMALS);
      return [
        { ...cellOf(printed, PRINTED_DECIMALS), isMarked: excess !== 0 },
        { ...cell, text: exactRadii[column] ?? cell.text },
      ];
    });
    const exponents = [0, 1].map((axis) => {
      const { lower = NaN, upper = NaN } = axes[axis] ?? {};
      if (!((upper ?? Infinity) - lower < 10 ** -PRINTED_DECIMALS / 100))
        unexplained.push(`Table 1, ${scheme}, the exponent along axis ${axis}`);
      return cellOf(lower, PRINTED_DECIMALS);
    });
    return [...schemeCells(scheme), ...cells, ...exponents];
  });
  const columns = QUANTITIES.flatMap((name) =>
    ['printed', 'computed'].map((heading) => ({
      group: name === 'paperExponent' ? 'α, up to 1' : labelOf(name),
      heading,
    })),
  );
  const notes = [
    'The marked values are upper bounds that the paper prints for the radii. The fractions are exact.',
    'The paper labels the last row n = 1; it is n = 2.',
    "The paper's formula for α stops at 1. The true exponents come from higher differences and are proved; the lesser of the two is that of φ.",
  ];
  const caption = 'Joint spectral radii and the Hölder exponent α';
  return {
    table: {
      name: 'table-1',
      number: 1,
      caption,
      columns: [
        ...SCHEME_COLUMNS,
        ...columns,
        ...['along x₁', 'along x₂'].map((heading) => ({ group: 'true exponent', heading })),
      ],
      rows: lines,
      notes,
    },
    unexplained,
  };
}

/** The masks of Tables 2–4, with the generation degrees that those print. */
export function maskTable(rows: Row[]): CheckedTable {
  const names = ['dilation', 'nonzeros', 'interpolatory', 'reproductionDegree'];
  const differs = rows.map(
    ({ values }, index) => values.generationDegree !== PRINTED_DEGREES[index],
  );
  return {
    table: {
      name: 'schemes',
      caption: 'The schemes of Tables 2–4',
      columns: [
        ...SCHEME_COLUMNS,
        ...names.map((name) => ({ heading: labelOf(name) })),
        ...['printed', 'computed'].map((heading) => ({ group: 'generation degree', heading })),
      ],
      rows: rows.map(({ settings, values }, index) => [
        ...schemeCells(String(settings.scheme)),
        ...names.map((name) => cellOf(values[name])),
        { ...cellOf(PRINTED_DEGREES[index]), isMarked: differs[index] },
        cellOf(values.generationDegree),
      ]),
      notes: [],
    },
    unexplained: rows
      .filter((_, index) => differs[index])
      .map(({ settings }) => `the generation degree of ${settings.scheme}`),
  };
}
