import type { DeckRecord, Keyword } from './scan.js';
import { edits } from './keywords.js';
import { faultAt } from './sources.js';
import { numberAt } from './values.js';

/** A cell's new value, from its own, that of the source array, and the record's two numbers. */
type Change = (own: number, x: number, a: number, b: number) => number;

const changes: Record<string, Change | undefined> = {
  EQUALS: (_, __, a) => a,
  ADD: (own, _, a) => own + a,
  TIMES: (own, _, a) => own * a,
  MINVALUE: (own, _, a) => Math.max(own, a),
  MAXVALUE: (own, _, a) => Math.min(own, a),
  // The rest are the functions of OPERATE.
  COPY: (_, x) => x,
  MULTIPLY: (own, x) => own * x,
  MULTA: (_, x, a, b) => a * x + b,
  MULTX: (_, x, a) => a * x,
  MULTP: (_, x, a, b) => a * x ** b,
  POLY: (own, x, a, b) => own + a * x ** b,
  ADDX: (_, x, a) => a + x,
  SLOG: (_, x, a, b) => 10 ** (a + b * x),
  LOG10: (_, x) => Math.log10(x),
  LOGE: (_, x) => Math.log(x),
  INV: (_, x) => 1 / x,
  ABS: (_, x) => Math.abs(x),
  MINLIM: (_, x, a) => Math.max(a, x),
  MAXLIM: (_, x, a) => Math.min(a, x),
};

/** The change that each keyword makes, and the items of its records. A box takes six. */
const layouts: Record<string, string> = {
  EQUALS: 'EQUALS target a box',
  ADD: 'ADD target a box',
  MULTIPLY: 'TIMES target a box',
  MINVALUE: 'MINVALUE target a box',
  MAXVALUE: 'MAXVALUE target a box',
  COPY: 'COPY source target box',
  EQUALREG: 'EQUALS target a region regions',
  ADDREG: 'ADD target a region regions',
  MULTIREG: 'TIMES target a region regions',
  COPYREG: 'COPY source target region regions',
  OPERATE: '- target box change source a b',
  OPERATER: '- target region change source a b regions',
  COPYBOX: '- target',
};

/** One record of an edit. */
export class Edit {
  private readonly layout: string[];

  constructor(
    readonly name: string,
    readonly record: DeckRecord,
  ) {
    this.layout = layouts[name].replace('box', 'box - - - - -').split(' ');
  }

  /** Where an item lies in the record, or a negative number if it has none such. */
  indexOf(part: string): number {
    return this.layout.indexOf(part) - 1;
  }

  word(part: 'target' | 'source' | 'change' | 'regions'): string | undefined {
    return this.record.items[this.indexOf(part)]?.toUpperCase();
  }

  number(part: 'a' | 'b' | 'region'): number | undefined {
    const item = this.record.items[this.indexOf(part)];
    return item === undefined ? undefined : numberAt(item, this.record);
  }

  /** The array that holds the regions. `usual` is the deck's default. */
  regions(usual: string): string {
    const named = this.word('regions');
    if (this.name === 'OPERATER') return named ?? 'OPERNUM';
    return { M: 'MULTNUM', F: 'FLUXNUM', O: 'OPERNUM' }[named?.[0] ?? ''] ?? usual;
  }

  /** What becomes of a cell, given its value and that of the source. */
  change(): (own: number, source: number) => number {
    const { name, layout, record } = this;
    const change = changes[this.word('change') ?? layout[0]];
    if (!change) throw faultAt(record, `this ${name} cannot be applied; export the final values`);
    if (record.items.length >= layout.length || (layout[0] !== '-' && !record.items[1]))
      throw faultAt(record, `a record of ${name} has too few items, or too many`);
    const [a = 0, b = 0] = [this.number('a'), this.number('b')];
    return (own, source) => change(own, source, a, b);
  }
}

/** The records of a keyword, if it is an edit. */
export function editsOf({ name, records }: Keyword): Edit[] {
  return edits.has(name) ? records.map((record) => new Edit(name, record)) : [];
}

/** The arrays that a keyword sets or changes. */
export function targetsOf(keyword: Keyword): string[] {
  if (keyword.form === 'values') return keyword.passages.length > 0 ? [keyword.name] : [];
  return editsOf(keyword).map((edit) => edit.word('target') ?? '');
}

/** The arrays that the wanted ones are made from, and those themselves. */
export function withSources(keywords: readonly Keyword[], wanted: readonly string[]): Set<string> {
  const needed = new Set<string>();
  const need = (name = ''): void => {
    needed.add(name);
    if (name === 'PERMY' || name === 'PERMZ') needed.add('PERMX');
    if (name === 'PORV') needed.add('PORO').add('NTG');
  };
  wanted.forEach((name) => need(name));
  for (const edit of keywords.flatMap(editsOf).reverse()) {
    if (!needed.has(edit.word('target') ?? '-')) continue;
    need(edit.word('source'));
    if (edit.indexOf('region') >= 0)
      for (const usual of ['MULTNUM', 'FLUXNUM']) need(edit.regions(usual));
  }
  needed.delete('');
  return needed;
}
