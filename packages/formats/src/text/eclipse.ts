import { InputError } from '@anisogrid/laurent';
import { checkedSize, chooseKey, formatShape, quote, sizeOf, type NumberArray } from '../array.js';
import { checkValueCount } from './decode.js';
import { parseNumber } from './numbers.js';

interface Keyword {
  name: string;
  line: number;
  rows: { line: number; text: string }[];
  closed: boolean;
}

const keywordLine = /^\s*([A-Z][A-Z0-9_+-]{0,15})(?=\s|$)/i;
const permeability = /^PERM[XYZ]$/;
const gridKeywords = ['SPECGRID', 'DIMENS'];
const geometryKeywords = [
  'COORD',
  'ZCORN',
  'MAPAXES',
  'GRIDUNIT',
  'MAPUNITS',
  'PINCH',
  'MINPV',
  'GDORIENT',
];
// These have several records, each of which names the array that it changes.
const editingKeywords = [
  'ADD',
  'COPY',
  'EQUALS',
  'MULTIPLY',
  'OPERATE',
  'MINVALUE',
  'MAXVALUE',
  'COPYBOX',
  'ADDREG',
  'COPYREG',
  'EQUALREG',
  'MULTIREG',
];

/** Whether a text is made of keywords and records that end in a slash. */
export function isEclipse(text: string, name = ''): boolean {
  const withoutComments = text.replace(/--.*/g, '');
  if (!keywordLine.test(withoutComments.trimStart())) return false;
  return /\.(grdecl|inc)$/i.test(name) || /[\s\d]\/[ \t]*$|^[ \t]*\d+\*/m.test(withoutComments);
}

function splitKeywords(text: string): Keyword[] {
  const keywords: Keyword[] = [];
  text.split('\n').forEach((whole, index) => {
    let content = whole.replace(/--.*/, '');
    let current = keywords.at(-1);
    const match = keywordLine.exec(content);
    // A keyword with no values, such as NOECHO, needs no slash.
    const isBare = current?.rows.length === 0 && !editingKeywords.includes(current.name);
    if (match && (!current || current.closed || (isBare && !/^(nan|inf)/i.test(match[1])))) {
      current = { name: match[1].toUpperCase(), line: index + 1, rows: [], closed: false };
      keywords.push(current);
      content = content.slice(match[0].length);
    }
    if (content.trim() === '' || (current?.closed && content.trim() === '/')) return;
    if (!current || current.closed) {
      throw new InputError(`line ${index + 1}: ${quote(content.trim())} belongs to no keyword`);
    }
    const [values, afterSlash] = content
      .replace(/'[^']*'/g, (name) => name.replaceAll('/', '_'))
      .split('/', 2);
    if (/^[\d.]/.test(afterSlash ?? '')) {
      throw new InputError(
        `line ${index + 1}: a slash ends ${current.name}, so fractions cannot be used`,
      );
    }
    const isBlank = values.trim() === '';
    if (!isBlank) current.rows.push({ line: index + 1, text: values });
    if (afterSlash !== undefined)
      current.closed = isBlank || !editingKeywords.includes(current.name);
  });
  return keywords;
}

function tokensOf(text: string): string[] {
  return text.split(/[\s,]+/).filter((token) => token !== '');
}

function readValues({ name, line, rows, closed }: Keyword): Float64Array {
  if (!closed)
    throw new InputError(`line ${line}: ${name} has no closing slash; the file may be cut short`);
  const [values, repeats]: number[][] = [[], []];
  let count = 0;
  for (const row of rows) {
    const place = (): string => `line ${row.line}`;
    if (/(?:^|\s)\d+,\d+\s+\d+,\d/.test(row.text)) {
      throw new InputError(`${place()}: keyword files take decimal points, not commas`);
    }
    for (const token of tokensOf(row.text)) {
      const [, times = '1', value] = /^(?:([1-9]\d*)\*)?(.*)$/s.exec(token)!;
      if (value === '')
        throw new InputError(`${place()}: ${quote(token)} leaves values of ${name} to a default`);
      values.push(parseNumber(value, place));
      repeats.push(Number(times));
      count += Number(times);
    }
  }
  const data = new Float64Array(checkedSize([count]));
  let next = 0;
  values.forEach((value, index) => data.fill(value, next, (next += repeats[index])));
  return data;
}

/** The words of each record in which a keyword edits an array. */
function editsOf(keyword: Keyword, name: string): string[][] {
  if (!editingKeywords.includes(keyword.name)) return [];
  const target = keyword.name.startsWith('COPY') && keyword.name !== 'COPYBOX' ? 1 : 0;
  return keyword.rows
    .map(({ text }) => tokensOf(text.replaceAll("'", ' ')))
    .filter((words) => words[target]?.toUpperCase() === name);
}

function refuseEdit(edit: Keyword | undefined, name: string): void {
  if (!edit) return;
  throw new InputError(
    `line ${edit.line}: ${edit.name} changes ${name}, and such edits are not applied; export the final values`,
  );
}

/** Refuses an array that the rest of the file changes, since those changes are not applied. */
function checkUnedited(keywords: Keyword[], name: string): void {
  const own = keywords.filter((keyword) => keyword.name === name);
  const before = keywords.slice(0, keywords.indexOf(own[0]));
  const box = before.findLast((keyword) => ['BOX', 'ENDBOX'].includes(keyword.name));
  const changes = (keyword: Keyword): boolean => editsOf(keyword, name).length > 0;
  refuseEdit(
    own[1] ?? (box?.name === 'BOX' ? box : keywords.slice(before.length).find(changes)),
    name,
  );
}

/** Without an ACTNUM array all cells start active, but edits may still switch some off. */
function checkAllActive(keywords: Keyword[]): void {
  const mayDeactivate = (keyword: Keyword): boolean =>
    editsOf(keyword, 'ACTNUM').some((words) => keyword.name !== 'EQUALS' || Number(words[1]) !== 1);
  refuseEdit(keywords.find(mayDeactivate), 'ACTNUM');
}

/** Nothing flows through a cell whose ACTNUM is 0, whatever permeability it is given. */
function closeInactiveCells(name: string, values: Float64Array, flags: Float64Array): Float64Array {
  if (flags.length !== values.length)
    throw new InputError(`ACTNUM has ${flags.length} values, but ${name} has ${values.length}`);
  return values.map((value, cell) => (flags[cell] === 0 ? 0 : value));
}

/** Reads one array of an Eclipse keyword file. With SPECGRID or DIMENS its shape is NZ×NY×NX. */
export function readEclipse(text: string, key?: string): NumberArray {
  checkValueCount(text);
  const keywords = splitKeywords(text);
  const notArrays = [...gridKeywords, ...geometryKeywords, ...editingKeywords, 'BOX', 'INCLUDE'];
  const arrays = keywords.filter(({ name, rows }) => rows.length > 0 && !notArrays.includes(name));
  const names = [...new Set(arrays.map(({ name }) => name))];
  const read = (name: string): Float64Array => {
    checkUnedited(keywords, name);
    const values = readValues(arrays.find((keyword) => keyword.name === name)!);
    if (!permeability.test(name)) return values;
    if (names.includes('ACTNUM')) return closeInactiveCells(name, values, read('ACTNUM'));
    checkAllActive(keywords);
    return values;
  };
  // An isotropic medium is often written once per direction, which leaves nothing to choose.
  const onlyPermeability =
    key === undefined && names.length > 1 && names.every((name) => permeability.test(name));
  const [first, ...others] = onlyPermeability ? names.map(read) : [];
  const isSame = (other: Float64Array): boolean =>
    other.length === first.length && other.every((value, index) => value === first[index]);
  const data = first && others.every(isSame) ? first : read(chooseKey(names, key, 'keywords'));

  const grid = keywords.find(({ name }) => gridKeywords.includes(name));
  if (!grid) return { shape: [data.length], data };
  const shape = tokensOf(grid.rows.map((row) => row.text).join(' '))
    .slice(0, 3)
    .map(Number)
    .reverse();
  if (
    !shape.every((length) => Number.isInteger(length) && length > 0) ||
    sizeOf(shape) !== data.length
  ) {
    throw new InputError(
      `line ${grid.line}: ${grid.name} states ${formatShape(shape.toReversed())} cells, but the array has ${data.length} values`,
    );
  }
  return { shape, data };
}
