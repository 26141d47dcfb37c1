import type { ReadOptions } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import * as keywords from './keywords.js';
import { faultAt, shown, Sources, type Place, type Source } from './sources.js';

/** Lines that follow each other in a file, without comments and slashes. */
export interface Passage extends Place {
  text: string;
  start: number;
  end: number;
}

/** One record, with its repeats spelled out and `undefined` for each item left to its default. */
export interface DeckRecord extends Place {
  items: (string | undefined)[];
}

/** A keyword of a deck, with what follows it. */
export interface Keyword extends Place {
  /** In capitals. */
  name: string;
  /** Empty before the first section. */
  section: string;
  /** `values` are kept as passages, and `record` and `records` as items. The rest is skipped. */
  form: 'values' | 'record' | 'records' | 'skipped';
  passages: Passage[];
  records: DeckRecord[];
  closed: boolean;
}

const leadingWord = /^[A-Z][\w+-]*(?=\s|$)/i;
const onlyNumbers = /^[\s\d.,*+\-eEdD]*$/;
const quotes = /['"‘’“”]/;
const notFinite = /^(NAN|INF|INFINITY)$/;
const itemLimit = 32;

/** Splits a line, without its comment, at the slash that ends a record. Quotes may hold either. */
function splitAtSlash(line: string): { data: string; afterSlash?: string } {
  const plain = quotes.test(line)
    ? line.replace(/'[^']*'|"[^"]*"/g, (name) => '_'.repeat(name.length))
    : line;
  const [comment, slash] = [plain.indexOf('--'), plain.indexOf('/')];
  if (slash >= 0 && (comment < 0 || slash < comment))
    return { data: line.slice(0, slash), afterSlash: line.slice(slash + 1) };
  return { data: comment < 0 ? line : line.slice(0, comment) };
}

function itemsOf(data: string): (string | undefined)[] {
  const words = data.match(/'[^']*'|"[^"]*"|[^\s,]+/g) ?? [];
  return words.slice(0, itemLimit).flatMap((word) => {
    const [, times = '1', item] = /^(?:(\d*)\*)?(.*)$/s.exec(word)!;
    const text = item.replace(/^['"‘“]|['"’”]$/g, '').trim();
    return new Array(Math.min(Number(times || 1), itemLimit)).fill(text || undefined);
  });
}

function formOf(name: string): Keyword['form'] {
  const { edits, tables, settings, cellArrays, geometryArrays } = keywords;
  if (edits.has(name) || tables.has(name)) return 'records';
  if (settings.has(name) || name.startsWith('RPT')) return 'record';
  const mayBeArray = cellArrays.has(name) || geometryArrays.has(name);
  return mayBeArray || !keywords.isKnown(name) ? 'values' : 'skipped';
}

/** Simulators skip what follows a keyword on its line. Here it stays if it may be the keyword's data. */
function withoutRemark(word: string, rest: string): string {
  if (!keywords.isKnown(word) || word === 'TITLE') return rest;
  const { data, afterSlash } = splitAtSlash(rest);
  if (afterSlash === undefined && /^[\s=*#_~+-]*$/.test(data)) return '';
  const first = /^\s*[([]?(\p{L}[\w+-]*)/u.exec(data)?.[1].toUpperCase();
  if (first === undefined || keywords.sections.has(word)) return rest;
  if (formOf(word) === 'values')
    return notFinite.test(first) || keywords.isKnown(first) ? rest : '';
  return afterSlash === undefined && !keywords.isKnown(first) ? '' : rest;
}

/** Turns lines into keywords. A keyword that is not known may have any number of records. */
class Scanner {
  readonly found: Keyword[] = [];
  /** The record that has not met its slash. */
  private record?: DeckRecord;
  private recordCount = 0;
  section = '';

  /** Whether a line that starts with this word starts a keyword, and is not part of a record. */
  startsKeyword(word: string, rest: string, line: string): boolean {
    const current = this.found.at(-1);
    const { data, afterSlash } = splitAtSlash(rest);
    const isAlone = data.trim() === '' && afterSlash === undefined;
    const known = keywords.isKnown(word);
    // After a keyword that has no slash, such as INIT, these must not pass for its record.
    const changesArray = keywords.edits.has(word);
    if (!current || current.closed || current.form === 'skipped') {
      const takesWords = known && (formOf(word) !== 'values' || current?.form !== 'skipped');
      // Where no record can follow, a simulator takes any word in capitals for a keyword.
      const isDue = current?.closed && keywords.isKnown(current.name) && line.startsWith(word);
      const isInTable = !known && current?.form === 'skipped' && !keywords.isKnown(current.name);
      return isAlone || takesWords || isDue || (!isInTable && onlyNumbers.test(data));
    }
    if (current.form === 'values') {
      if (notFinite.test(word)) return false;
      const isStrict = keywords.isKnown(current.name) && current.passages.length > 0;
      return isStrict ? known : isAlone || changesArray || (known && onlyNumbers.test(data));
    }
    if (current.form === 'record' && !current.name.startsWith('RPT'))
      return known && !keywords.flags.has(word);
    // Records may start with the name of an array, so only other keywords show a missing slash.
    return isAlone && known && formOf(word) !== 'values' && !current.name.startsWith('RPT');
  }

  start(name: string, { file, line }: Place): void {
    checkLimit(++this.recordCount, limits.deckRecords, 'keywords and records');
    const previous = this.found.at(-1);
    if (previous?.form === 'records' && !this.record) previous.closed = true;
    this.record = undefined;
    const closed = keywords.flags.has(name) || keywords.sections.has(name);
    const keyword = { name, section: this.section, file, line, closed };
    this.found.push({ ...keyword, passages: [], records: [], form: formOf(name) });
  }

  /** Adds a line, or the rest of a keyword's line. `start` is given if it is whole in its file. */
  add(text: string, source: Source, start?: number): void {
    const current = this.found.at(-1);
    const { data, afterSlash } = splitAtSlash(text);
    const isBlank = data.trim() === '';
    if (isBlank && afterSlash === undefined) return;
    if (!current || current.form === 'skipped') return;
    if (current.closed) {
      if (isBlank || !/^\s*[-+.\d]/.test(data)) return;
      if (!keywords.isKnown(current.name)) current.form = 'skipped';
      else if (onlyNumbers.test(data))
        throw faultAt(source, `${shown(data.trim(), source)} belongs to no keyword`);
      return;
    }
    source.isDeck ||= afterSlash !== undefined || keywords.isKnown(current.name);
    if (current.form !== 'values') return this.addItems(current, data, afterSlash, source);
    if (!keywords.isKnown(current.name) && !onlyNumbers.test(data) && /^\s*['"\p{L}]/u.test(data)) {
      current.form = 'skipped';
      return;
    }
    if (/^[\d.]/.test(afterSlash ?? '') && /\d$/.test(data) && keywords.isKnown(current.name))
      throw faultAt(source, `a slash ends ${current.name}, so fractions cannot be used`);
    current.closed = afterSlash !== undefined;
    if (isBlank) return;
    const { file, line } = source;
    const last = current.passages.at(-1);
    if (start === undefined || data !== text) {
      current.passages.push({ file, line, text: data, start: 0, end: data.length });
    } else if (last && last.end + 1 === start && last.file === file && last.start > 0) {
      last.end = start + text.length;
    } else {
      current.passages.push({ file, line, text: source.text, start, end: start + text.length });
    }
  }

  private addItems(
    current: Keyword,
    data: string,
    afterSlash: string | undefined,
    at: Place,
  ): void {
    const record = (this.record ??= { file: at.file, line: at.line, items: [] });
    if (record.items.length < itemLimit) record.items.push(...itemsOf(data));
    if (afterSlash === undefined) return;
    this.record = undefined;
    current.closed = current.form === 'record' || record.items.length === 0;
    if (record.items.length === 0) return;
    checkLimit(++this.recordCount, limits.deckRecords, 'keywords and records');
    current.records.push(record);
    // Simulators take the rest of the line for a comment, which would lose a second edit there.
    const [next, second] = itemsOf(splitAtSlash(afterSlash).data);
    if (current.closed || splitAtSlash(afterSlash).afterSlash === undefined) return;
    if (next === undefined) current.closed = true;
    else if (keywords.isKnown(next.toUpperCase()) && /^([-+.\d]+|[A-Z]+)$/.test(second ?? ''))
      throw faultAt(at, `each record of ${current.name} needs a line of its own`);
  }

  /** Whether the line in hand lies inside a record that is kept. */
  get isInRecord(): boolean {
    return this.record !== undefined;
  }
}

/** The path in the record of an `INCLUDE`. Without quotes it may still hold slashes. */
function includedPath(text: string): string | undefined {
  const match = /^\s*(?:['‘]([^'’]+)['’]|["“]([^"”]+)["”]|(?!--)(\S*[^\s/]))/.exec(text);
  return (match?.[1] ?? match?.[2] ?? match?.[3])?.trim();
}

/**
 * The keywords of a deck and of what it includes, without the parts that a simulator would not
 * apply to the main grid. It stops at the first section for which `isEnough`.
 */
export async function scanDeck(
  text: string,
  options: ReadOptions,
  isEnough: (section: string, found: readonly Keyword[]) => boolean,
): Promise<Keyword[]> {
  const sources = new Sources(text, options);
  const scanner = new Scanner();
  let awaited: 'title' | 'path' | 'ENDSKIP' | 'ENDFIN' | undefined;
  const sections = new Set<string>();
  // The slash after an included file's name may come on a later line.
  const owingSlash = new Set<Source>();
  for (let source; (source = sources.open.at(-1));) {
    const start = source.offset;
    if (start >= source.text.length) {
      sources.close();
      continue;
    }
    const end = source.text.indexOf('\n', start);
    source.offset = end < 0 ? source.text.length : end + 1;
    source.line++;
    const whole = source.text.slice(start, end < 0 ? undefined : end);
    const line = whole.trimStart();
    if (line === '' || line.startsWith('--') || line.startsWith('#')) continue;
    source.hasContent = true;
    if (owingSlash.delete(source) && line.startsWith('/')) continue;
    const word = leadingWord.exec(splitAtSlash(line).data)?.[0].toUpperCase() ?? '';
    let rest = line.slice(word.length);

    // A title may be empty.
    if (awaited === 'title' && word === 'DIMENS' && !/[a-z]/i.test(splitAtSlash(rest).data))
      awaited = undefined;
    if (awaited === 'title' || awaited === 'ENDSKIP') {
      if (awaited === 'title' || word === 'ENDSKIP') awaited = undefined;
      continue;
    }
    if (awaited === 'ENDFIN') {
      if (word !== 'ENDFIN' && !keywords.sections.has(word)) continue;
      awaited = undefined;
    }
    if (awaited === 'path' || word === 'INCLUDE') {
      rest = awaited === 'path' ? line : rest;
      const path = includedPath(rest);
      source.isDeck = true;
      awaited = path === undefined ? 'path' : undefined;
      if (path === undefined) continue;
      if (!/\/\s*$|\s\/|['"]\//.test(rest.replace(path, '_'))) owingSlash.add(source);
      for (const { name, records } of rest.includes('$') ? scanner.found : []) {
        if (name !== 'PATHS') continue;
        for (const { items } of records) sources.aliases.set(items[0] ?? '', items[1] ?? '');
      }
      await sources.include(path, source);
      continue;
    }
    if (/^(END)?SKIP(100|300)?$/.test(word)) {
      source.isDeck = true;
      // A deck is read as the black-oil simulators read it.
      if (word === 'SKIP' || word === 'SKIP100') awaited = 'ENDSKIP';
      continue;
    }
    rest = withoutRemark(word, rest);
    const isAlone = word !== '' && splitAtSlash(rest).data.trim() === '';
    if (isAlone && (word === 'END' || word === 'ENDINC') && !scanner.isInRecord) {
      if (word === 'END') break;
      source.isDeck = true;
      source.offset = source.text.length;
      continue;
    }
    if (word === '' || !scanner.startsKeyword(word, rest, whole)) {
      scanner.add(whole, source, start);
      continue;
    }
    if (
      keywords.sections.has(word) &&
      (isAlone || /^(GRID|EDIT)$/.test(word)) &&
      !sections.has(word)
    ) {
      if (isEnough(word, scanner.found)) break;
      sections.add((scanner.section = word));
    }
    source.isDeck ||= keywords.isKnown(word);
    scanner.start(word, source);
    if (keywords.localGrids.has(word)) awaited = 'ENDFIN';
    else if (word === 'TITLE') awaited = isAlone ? 'title' : undefined;
    else scanner.add(rest, source);
  }
  if (awaited === 'path') throw faultAt({ line: text.split('\n').length }, 'INCLUDE names no file');
  return scanner.found;
}
