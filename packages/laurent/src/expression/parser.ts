import { checkLimit, describeValue, InputError } from '@anisogrid/basics/internal';
import { tokenize, type Dialect, type Token } from './tokens.js';

/** The bracket that an expression stands in, which decides what a space or a new line means. */
type Context = '[' | '(' | '{' | '\\begin' | 'top' | 'argument';

/** How the items between two brackets were laid out. */
export interface Layout<Value> {
  rows: Value[][];
  /** Commas, semicolons, ampersands, `space` and `line`. */
  separators: ReadonlySet<string>;
  /** The characters on the shortest line that a line end closes. */
  shortestLine: number;
  /** Whether an item has a typeset minus with spaces around it. */
  hasLooseSign: boolean;
  isInSquareBrackets: boolean;
}

/** What the parser computes with: polynomials, or arrays of numbers. */
export interface Algebra<Value> extends Dialect {
  deepestNesting: number;
  number(text: string): Value;
  name(text: string): Value;
  negate(value: Value): Value;
  sum(terms: Value[]): Value;
  multiply(left: Value, right: Value): Value;
  divide(top: Value, bottom: Value): Value;
  power(base: Value, exponent: Value): Value;
  /** Only code has these. */
  lists?: {
    isList(value: Value): boolean;
    make(layout: Layout<Value>): Value;
    transpose(value: Value): Value;
    /** The function that a word names, if any. */
    functionOf(word: string): ((first: Value, second?: Value) => Value) | undefined;
  };
}

const closers = new Map(Object.entries({ '[': ']', '(': ')', '{': '}', '\\begin': '\\end' }));

/** A recursive-descent parser that works out the value as it goes: sum → term → signed → primary. */
export class Parser<Value> {
  private readonly tokens: Token[];
  private position = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly algebra: Algebra<Value>,
    start?: number,
    end?: number,
  ) {
    this.tokens = tokenize(text, algebra, start, end);
  }

  /** The value of a text that is one expression. */
  one(): Value {
    return this.placing(() => {
      const value = this.sum('argument');
      if (this.next.kind !== 'end') throw this.unexpected('an operator');
      return value;
    });
  }

  /** The values at the top level, which commas, semicolons or line ends part. */
  all(): Value[] {
    return this.placing(() => {
      const values: Value[] = [];
      while (this.next.kind !== 'end') {
        const startsRow = this.next.gap === 'line' || this.next.text === ';';
        const followsNumber = values.length > 0 && !this.isList(values.at(-1)!);
        if (startsRow && followsNumber && this.position < this.tokens.length - 2)
          throw new InputError('rows of entries need brackets around them, as in [1 2; 3 4]');
        if (!this.accept(',', ';', '.')) values.push(this.sum('top'));
      }
      return values;
    });
  }

  private placing<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw this.algebra.fault(error.message, this.tokens[Math.max(0, this.position - 1)].offset);
    }
  }

  private isList(value: Value): boolean {
    return this.algebra.lists?.isList(value) ?? false;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private accept(...symbols: string[]): string | undefined {
    const found = this.next.kind === 'symbol' && symbols.includes(this.next.text);
    return found ? this.tokens[this.position++].text : undefined;
  }

  private unexpected(wanted: string): InputError {
    const { kind, text } = this.tokens[this.position++];
    return new InputError(
      `expected ${wanted}, but found ${kind === 'end' ? 'the end' : describeValue(text)}`,
    );
  }

  private expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.unexpected(symbol);
  }

  private sum(context: Context): Value {
    const terms = [this.term(context)];
    while (this.next.kind === 'symbol' && /^[+-]$/.test(this.next.text)) {
      // As in MATLAB, `[1 -2]` has two entries and `[1 - 2]` has one.
      const isSign = this.next.gap !== 'none' && this.tokens[this.position + 1].gap === 'none';
      if (context !== 'argument' && context !== '\\begin' && (isSign || this.next.gap === 'line'))
        break;
      const subtracts = this.accept('+', '-') === '-';
      const term = this.term(context);
      terms.push(subtracts ? this.algebra.negate(term) : term);
    }
    return terms.length === 1 ? terms[0] : this.algebra.sum(terms);
  }

  private term(context: Context): Value {
    const { algebra, tokens, position: start } = this;
    let value = this.signed(context);
    for (let operator: string | undefined; ;) {
      // People agree on the formula 1/2 z, but not on (1 + z)/2z.
      const isFraction = (): boolean =>
        !algebra.isCode &&
        tokens
          .slice(start, this.position)
          .every(({ kind, text }) => kind === 'number' || /^[-+*/^]$/.test(text));
      const isOpen = operator === '/' && this.startsFactor(value, context) && !isFraction();
      operator = this.accept('*', '/');
      if (!operator && !this.startsFactor(value, context)) return value;
      const onNewLine = algebra.isCode && this.next.gap === 'line';
      const factor = this.signed(context);
      if (!operator && onNewLine && !this.isList(factor))
        throw new InputError('a comma or a sign is missing before this line');
      if (isOpen && !this.isList(factor))
        throw new InputError('a/bc is ambiguous; add brackets, as in a/(bc) or (a/b)c');
      value = operator === '/' ? algebra.divide(value, factor) : algebra.multiply(value, factor);
    }
  }

  /** Whether a product goes on with no sign, as in `1/8 [1 2 1]` or `4\sqrt{2}`. */
  private startsFactor(left: Value, context: Context): boolean {
    const { kind, text, gap } = this.next;
    if (this.isList(left) || !(kind === 'word' || kind === 'name' || closers.has(text)))
      return false;
    // In a list, `2\frac{1}{2}` may be a mixed number.
    const followsNumber = this.tokens[this.position - 1].kind === 'number';
    if (this.algebra.isCode && text.endsWith('frac') && followsNumber) return false;
    return gap === 'none' || context !== '[';
  }

  private signed(context: Context): Value {
    const { algebra } = this;
    checkLimit(++this.depth, algebra.deepestNesting, 'nested brackets and signs');
    const sign = this.accept('+', '-');
    let value = sign ? this.signed(context) : this.primary(context);
    if (sign === '-') value = algebra.negate(value);
    while (algebra.lists && this.accept("'")) value = algebra.lists.transpose(value);
    if (this.accept('^'))
      value = algebra.power(value, this.next.text === '{' ? this.argument() : this.signed(context));
    this.depth--;
    return value;
  }

  private primary(context: Context): Value {
    const {
      algebra,
      next: { kind, text },
    } = this;
    if (kind === 'word') return this.call();
    if (closers.has(text)) return algebra.lists ? this.list(context) : this.argument();
    if (kind !== 'number' && kind !== 'name')
      throw this.unexpected(algebra.isCode ? 'a number' : 'a number, a variable or a bracket');
    this.position++;
    return kind === 'name' ? algebra.name(text) : algebra.number(text);
  }

  /** One expression in brackets, or a bare number or name, as a LaTeX command takes it. */
  private argument(): Value {
    if (['number', 'name'].includes(this.next.kind)) return this.primary('argument');
    const opener = this.accept('{', '(', '[');
    if (!opener) throw this.unexpected('{');
    const value = this.sum('argument');
    this.expect(closers.get(opener)!);
    return value;
  }

  private call(): Value {
    const word = this.tokens[this.position++].text;
    if (/^(d|t|c|nice|s)?frac$/.test(word))
      return this.algebra.divide(this.argument(), this.argument());
    const apply = this.algebra.lists?.functionOf(word);
    if (!apply) throw new InputError(`${describeValue(word)} is not a number`);
    const opener = this.accept('(', '[');
    if (!opener && word !== 'sqrt') throw this.unexpected('(');
    const first = opener ? this.sum('argument') : this.argument();
    const second = apply.length > 1 && this.accept(',') ? this.sum('argument') : undefined;
    if (opener) this.expect(closers.get(opener)!);
    if (word === 'sqrt' && opener === '[' && this.next.text === '{')
      throw new InputError('only square roots can be read');
    return apply(first, second);
  }

  /** Text copied from a PDF has `0 − 1` for two entries, where MATLAB's `0 - 1` is one. */
  private hasLooseSign(start: number): boolean {
    const item = this.text.slice(this.tokens[start].offset, this.next.offset);
    return /^[^[({]{0,99}\d\s+[−–]\s+\d/.test(item);
  }

  private list(outside: Context): Value {
    const opener = this.tokens[this.position++];
    const context = opener.text as Context;
    const closer = closers.get(context)!;
    const holdsEnvironment = this.next.text === '\\begin';
    const rows: Value[][] = [[]];
    const separators = new Set<string>();
    let shortestLine = Infinity;
    let hasLooseSign = false;
    for (let lineStart = this.next.offset; !this.accept(closer);) {
      if (this.position === this.tokens.length - 1) throw this.unexpected(closer);
      const start = this.position;
      rows[rows.length - 1].push(this.sum(context));
      hasLooseSign ||= this.hasLooseSign(start);
      const { gap, kind, text, offset } = this.next;
      if (text === closer || kind === 'end') continue;
      let separator = this.accept(',', '&', ';');
      if (!separator && (gap === 'none' || context === '\\begin')) {
        throw this.unexpected(`${context === '\\begin' ? '&' : 'a comma'} or ${closer}`);
      }
      separator ??= gap === 'line' && context !== '{' ? 'line' : 'space';
      if (separator === ',' && this.accept(';')) separator = ';';
      if (separator === 'line')
        [shortestLine, lineStart] = [Math.min(shortestLine, offset - lineStart), offset];
      if (separator === ';' || separator === 'line') rows.push([]);
      separators.add(separator);
    }
    if (rows.length > 1 && rows[rows.length - 1].length === 0) rows.pop();
    const onlyGroups = rows[0].length === 1 && separators.size === 0;
    if (onlyGroups && (context === '(' || holdsEnvironment)) return rows[0][0];
    const isInSquareBrackets = outside === '[';
    return this.algebra.lists!.make({
      rows,
      separators,
      shortestLine,
      hasLooseSign,
      isInSquareBrackets,
    });
  }
}
