import type { Value } from '../study/expand.js';
import { columnGroups, numberedCaption, numericColumns, oneLine, type Table } from './document.js';

const headingsOf = ({ columns }: Table): string[] =>
  columns.map(({ group, heading }) => (group ? `${group} ${heading}` : heading));

function csvField(value: Value): string {
  if (typeof value !== 'string') return String(value ?? '');
  // A spreadsheet would run such text as a formula.
  const text = oneLine(value).replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The table with every digit. */
export function toCsv(table: Table): string {
  const lines = [headingsOf(table), ...table.rows.map((row) => row.map(({ value }) => value))];
  return lines.map((fields) => `${fields.map(csvField).join(',')}\n`).join('');
}

const ENTITIES: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;' };

const markdownText = (text: string): string =>
  oneLine(text)
    .replace(/[\\`*_[\]|~$]/g, '\\$&')
    .replace(/[<>&]/g, (sign) => ENTITIES[sign]);

/** The table as GitHub's Markdown, between its caption and its notes. */
export function toMarkdown(table: Table): string {
  const lines = [
    headingsOf(table).map(markdownText),
    numericColumns(table).map((isNumeric) => (isNumeric ? '--:' : '---')),
    ...table.rows.map((row) =>
      row.map(({ text, isMarked, isSymbol }) =>
        isSymbol ? `$${text}$` : isMarked ? `**${markdownText(text)}**` : markdownText(text),
      ),
    ),
  ];
  const grid = lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
  return `${[`### ${markdownText(numberedCaption(table))}`, grid, ...table.notes.map(markdownText)].join('\n\n')}\n`;
}

const LATEX_SIGNS: Record<string, string> = {
  '\\': '\\textbackslash{}',
  '~': '\\textasciitilde{}',
  '^': '\\textasciicircum{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  // After a line break these would be read as its options.
  '[': '{[}',
  '*': '{*}',
  '–': '--',
  '−': '$-$',
  '×': '$\\times$',
  '≤': '$\\le$',
  '≈': '$\\approx$',
  '≥': '$\\ge$',
  '°': '$^\\circ$',
  '₁': '$_1$',
  '₂': '$_2$',
  α: '$\\alpha$',
  ε: '$\\varepsilon$',
  θ: '$\\theta$',
  ρ: '$\\rho$',
  φ: '$\\varphi$',
  ω: '$\\omega$',
  ℓ: '$\\ell$',
};

const latexText = (text: string): string =>
  [...oneLine(text)].map((sign) => LATEX_SIGNS[sign] ?? sign.replace(/[#$%&_{}]/, '\\$&')).join('');

/** The table for `\input`. It may run over several pages. */
export function toLatex(table: Table): string {
  const line = (cells: string[]): string => `${cells.join(' & ')} \\\\`;
  const groups = columnGroups(table).map(
    ({ group, span }) => `\\multicolumn{${span}}{c}{${latexText(group)}}`,
  );
  const alignment = numericColumns(table).map((isNumeric) => (isNumeric ? 'r' : 'l'));
  const head = [
    '\\toprule',
    ...(groups.length > 0 ? [line(groups)] : []),
    line(table.columns.map(({ heading }) => latexText(heading))),
    '\\midrule',
  ];
  return [
    '% Needs \\usepackage{booktabs,longtable}.',
    `{\\${alignment.length > 13 ? 'tiny' : alignment.length > 9 ? 'scriptsize' : 'small'}\\setlength{\\tabcolsep}{${alignment.length > 13 ? 2 : 3}pt}`,
    `\\begin{longtable}{${alignment.join('')}}`,
    line([`\\caption{${latexText(table.caption)}}`]),
    ...[...head, '\\endfirsthead', ...head, '\\endhead'],
    ...table.rows.map((row) =>
      line(
        row.map(({ text, isMarked, isSymbol }) =>
          isSymbol ? `$${text}$` : isMarked ? `\\textbf{${latexText(text)}}` : latexText(text),
        ),
      ),
    ),
    '\\bottomrule',
    '\\end{longtable}',
    ...table.notes.map((note) => `\\noindent ${latexText(note)}\\par`),
    '}\n',
  ].join('\n');
}

/** The table for a terminal. A star follows each marked cell. */
export function toText(table: Table): string {
  const { columns, rows, notes } = table;
  const isNumeric = numericColumns(table);
  const hasMarks = columns.map((_, column) => rows.some((row) => row[column].isMarked));
  const lines = [
    columns.map(({ heading }) => heading),
    ...rows.map((row) =>
      row.map(
        ({ text, isMarked }, column) =>
          oneLine(text) + (isMarked ? '*' : hasMarks[column] ? ' ' : ''),
      ),
    ),
  ];
  const widths = columns.map((_, column) =>
    lines.reduce((widest, cells) => Math.max(widest, cells[column].length), 0),
  );
  let first = 0;
  const groups = columnGroups(table).map(({ group, span }) => {
    const room = widths.slice(first, first + span).reduce((sum, width) => sum + width + 2, -2);
    widths[first] += Math.max(0, group.length - room);
    first += span;
    return group.padStart(room);
  });
  const padded = lines.map((cells) =>
    cells
      .map((text, column) =>
        isNumeric[column] ? text.padStart(widths[column]) : text.padEnd(widths[column]),
      )
      .join('  ')
      .trimEnd(),
  );
  return `${[oneLine(numberedCaption(table)), ...(groups.length > 0 ? [groups.join('  ').trimEnd()] : []), ...padded, ...notes.map(oneLine)].join('\n')}\n`;
}
