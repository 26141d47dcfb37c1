import { columnGroups, numberedCaption, numericColumns, oneLine } from './document.js';
import type { Figure, Report, Section, Table } from './document.js';

const STYLE = `
body { font: 16px/1.5 Helvetica, Arial, sans-serif; color: #1a1a1a; background: white; max-width: 84rem; margin: 2rem auto; padding: 0 1.25rem; }
h1, h2 { font-weight: 600; line-height: 1.2; overflow-wrap: anywhere; }
h2 { margin-top: 2.5rem; }
p { max-width: 48rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; border-bottom: 2px solid; }
caption { text-align: left; padding-bottom: 0.4rem; }
thead { border-top: 2px solid; border-bottom: 1px solid; }
th, td { padding: 0.15rem 0.6rem; text-align: left; white-space: nowrap; }
th[scope='colgroup'] { text-align: center; background: linear-gradient(#888, #888) bottom / calc(100% - 1.2rem) 1px no-repeat; }
tbody tr:nth-child(even) { background: #f5f5f5; }
.number { text-align: right; }
mark { background: #ffe9a8; font-weight: 600; }
.note, figcaption { font-size: 14px; color: #444; }
.figures { display: flex; flex-wrap: wrap; gap: 1.5rem; margin-top: 1.5rem; }
figure { margin: 0; max-width: 100%; break-inside: avoid; }
figcaption { width: 0; min-width: 100%; }
svg, img { max-width: 100%; height: auto; }
img { width: 480px; }
`;

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

const escaped = (text: string): string =>
  oneLine(text).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

const withSubscripts = (text: string): string =>
  escaped(text).replace(/_\{(.*?)\}/g, '<sub>$1</sub>');

const paragraphsOf = (texts: string[] = [], attributes = ''): string[] =>
  texts.map((text) => `<p${attributes}>${escaped(text)}</p>`);

function tableHtml(table: Table): string[] {
  const alignment = numericColumns(table).map((isNumeric) => (isNumeric ? ' class="number"' : ''));
  const groups = columnGroups(table).map(({ group, span }) =>
    group
      ? `<th scope="colgroup" colspan="${span}">${escaped(group)}</th>`
      : `<td colspan="${span}"></td>`,
  );
  const headings = table.columns.map(
    ({ heading }, column) => `<th scope="col"${alignment[column]}>${escaped(heading)}</th>`,
  );
  const rows = table.rows.map((row) =>
    row.map(({ text, isMarked, isSymbol }, column) => {
      const plain = isSymbol ? withSubscripts(text) : escaped(text);
      const content = isMarked ? `<mark>${plain}</mark>` : plain;
      return `<td${alignment[column]}>${content}</td>`;
    }),
  );
  const linesOf = (lines: string[][]): string =>
    lines
      .filter(({ length }) => length > 0)
      .map((cells) => `<tr>${cells.join('')}</tr>`)
      .join('\n');
  return [
    `<div class="scroll"><table id="${table.name}"><caption>${escaped(numberedCaption(table))}</caption>`,
    `<thead>${linesOf([groups, headings])}</thead><tbody>${linesOf(rows)}</tbody></table></div>`,
    ...paragraphsOf(table.notes, ' class="note"'),
  ];
}

function figureHtml({ name, caption, image }: Figure): string {
  const picture =
    typeof image === 'string'
      ? image
      : `<img alt="${escaped(caption)}" src="data:image/png;base64,${Buffer.from(image).toString('base64')}">`;
  return `<figure id="${name}">${picture}<figcaption>${escaped(caption)}</figcaption></figure>`;
}

function sectionHtml({ heading, paragraphs, table, figures }: Section): string[] {
  return [
    `<h2>${escaped(heading)}</h2>`,
    ...paragraphsOf(paragraphs),
    ...(table ? tableHtml(table) : []),
    ...(figures ? ['<div class="figures">', ...figures.map(figureHtml), '</div>'] : []),
  ];
}

/** One page that holds its own styles and pictures, and may load nothing else. */
export function toHtml({ title, paragraphs, sections }: Report): string {
  return [
    '<!doctype html><html lang="en"><head><meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escaped(title)}</title><style>${STYLE}</style></head><body>`,
    `<h1>${escaped(title)}</h1>`,
    ...paragraphsOf(paragraphs),
    ...sections.flatMap(sectionHtml),
    '</body></html>\n',
  ].join('\n');
}
