import { InputError } from '@anisogrid/laurent';
import { quote } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { placeOf } from '../text/decode.js';
import {
  add,
  combine,
  divide,
  formulaEntry,
  multiply,
  negate,
  outer,
  parseEntry,
  raise,
  squareRoot,
  stack,
  transpose,
  type ExactArray,
} from './exact.js';
import { tokenize, type Token } from './tokens.js';

/** The bracket that an expression stands in, which decides what a space or a new line means. */
type Context = '[' | '(' | '{' | '\\begin' | 'top' | 'argument';

const closers = new Map([
  ['[', ']'],
  ['(', ')'],
  ['{', '}'],
  ['\\begin', '\\end'],
]);
const wrappers = /^(array|asarray|matrix|mat|matrixform|sym|float\d*|int\d*)$/;
const quotients = /^(fraction|rational)$/;

// NumPy wraps a printed list at 75 characters.
const wrappedLineLength = 55;

function mapEntries(array: ExactArray, change: typeof negate): ExactArray {
  return { ...array, entries: array.entries.map(change) };
}

function product(left: ExactArray, right: ExactArray): ExactArray {
  if (left.shape.length === 0 || right.shape.length === 0) return combine(left, right, multiply);
  if (left.upright && right.shape.length === 1 && !right.upright) return outer(left, right);
  throw new InputError('two arrays can be multiplied only as a column times a row');
}

function scalar(array: ExactArray, role: string): ExactArray {
  if (array.shape.length > 0) throw new InputError(`${role} must be a number, not a list`);
  return array;
}

/** A recursive-descent parser that works out the value as it goes. */
class Parser {
  private position = 0;
  private depth = 0;
  private work = 0;

  constructor(
    private readonly text: string,
    private readonly tokens: Token[],
  ) {}

  /** The arrays at the top level, which commas, semicolons or line ends part. */
  parse(): ExactArray[] {
    const arrays: ExactArray[] = [];
    try {
      while (this.next.kind !== 'end') {
        const startsRow = this.next.gap === 'line' || this.next.text === ';';
        if (
          startsRow &&
          arrays.at(-1)?.shape.length === 0 &&
          this.position < this.tokens.length - 2
        ) {
          throw new InputError('rows of entries need brackets around them, as in [1 2; 3 4]');
        }
        if (!this.accept(',', ';', '.')) arrays.push(this.sum('top'));
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { offset } = this.tokens[Math.max(0, this.position - 1)];
      throw new InputError(`${placeOf(this.text, offset)}: ${error.message}`);
    }
    return arrays;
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
      `expected ${wanted}, but found ${kind === 'end' ? 'the end' : quote(text)}`,
    );
  }

  /** Bounds the arithmetic, since a short text can scale a large array over and over. */
  private counted(array: ExactArray): ExactArray {
    checkLimit(
      (this.work += array.entries.length),
      16 * limits.pastedEntries,
      'operations on entries',
    );
    return array;
  }

  private sum(context: Context): ExactArray {
    let total = this.term(context);
    while (this.next.kind === 'symbol' && /^[+-]$/.test(this.next.text)) {
      // As in MATLAB, `[1 -2]` has two entries and `[1 - 2]` has one.
      const isSign = this.next.gap !== 'none' && this.tokens[this.position + 1].gap === 'none';
      if (context !== 'argument' && context !== '\\begin' && (isSign || this.next.gap === 'line'))
        break;
      const subtracts = this.accept('+', '-') === '-';
      const term = this.term(context);
      total = this.counted(combine(total, subtracts ? mapEntries(term, negate) : term, add));
    }
    return total;
  }

  private term(context: Context): ExactArray {
    let value = this.signed(context);
    for (let operator: string | undefined; ; this.counted(value)) {
      const afterDivision = operator === '/';
      operator = this.accept('*', '/');
      if (!operator && !this.startsFactor(value, context)) return value;
      const onNewLine = this.next.gap === 'line';
      const factor = this.signed(context);
      if (!operator && onNewLine && factor.shape.length === 0) {
        throw new InputError('a comma or a sign is missing before this line');
      }
      if (!operator && afterDivision && factor.shape.length === 0) {
        throw new InputError('this factor could be above or below the line; add brackets');
      }
      const result =
        operator === '/'
          ? combine(value, scalar(factor, 'a divisor'), divide)
          : product(value, factor);
      value = { ...result, scaled: true };
    }
  }

  /** Whether a product goes on with no sign, as in `1/8 [1 2 1]` or `4\sqrt{2}`. */
  private startsFactor(left: ExactArray, context: Context): boolean {
    const { kind, text, gap } = this.next;
    if (left.shape.length > 0 || !(kind === 'word' || kind === 'parameter' || closers.has(text)))
      return false;
    // `2\frac{1}{2}` may be a mixed number.
    if (text.endsWith('frac') && this.tokens[this.position - 1].kind === 'number') return false;
    return gap === 'none' || context !== '[';
  }

  private signed(context: Context): ExactArray {
    checkLimit(++this.depth, limits.nesting, 'nested brackets and signs');
    const sign = this.accept('+', '-');
    let value = sign ? this.signed(context) : this.primary(context);
    if (sign === '-') value = mapEntries(value, negate);
    while (this.accept("'")) value = this.counted(transpose(value));
    if (this.accept('^')) {
      const exponent = this.next.text === '{' ? this.argument() : this.signed(context);
      value = combine(scalar(value, 'a base'), scalar(exponent, 'a power'), raise);
      this.work += Number(exponent.entries[0].value.n);
    }
    this.depth--;
    return this.counted(value);
  }

  private primary(context: Context): ExactArray {
    const { kind, text } = this.next;
    if (kind === 'word') return this.call();
    if (closers.has(text)) return this.list(context);
    if (kind === 'parameter') {
      this.position++;
      return { shape: [], entries: [formulaEntry(text)] };
    }
    if (kind !== 'number') throw this.unexpected('a number');
    this.position++;
    if (/^0\d+$/.test(text))
      throw new InputError(`${quote(text)} seems to follow a decimal comma; write decimal points`);
    return { shape: [], entries: [parseEntry(text)] };
  }

  /** One bracketed argument of a LaTeX command, or a bare number. */
  private argument(): ExactArray {
    if (['number', 'parameter'].includes(this.next.kind)) return this.primary('argument');
    if (!this.accept('{')) throw this.unexpected('{');
    const value = this.sum('argument');
    if (!this.accept('}')) throw this.unexpected('}');
    return value;
  }

  private call(): ExactArray {
    const name = this.tokens[this.position++].text;
    if (/^(d|t|c|nice|s)?frac$/.test(name)) {
      return combine(this.argument(), scalar(this.argument(), 'a divisor'), divide);
    }
    const takesTwo = name === 'outer' || quotients.test(name);
    if (name !== 'sqrt' && !takesTwo && !wrappers.test(name))
      throw new InputError(`${quote(name)} is not a number`);
    const opener = this.accept('(', '[');
    if (!opener && name !== 'sqrt') throw this.unexpected('(');
    const first = opener ? this.sum('argument') : this.argument();
    const second = takesTwo && this.accept(',') ? this.sum('argument') : undefined;
    if (opener && !this.accept(closers.get(opener)!)) throw this.unexpected(closers.get(opener)!);
    if (name === 'sqrt') {
      if (opener === '[' && this.next.text === '{')
        throw new InputError('only square roots can be read');
      return mapEntries(first, squareRoot);
    }
    if (name !== 'outer')
      return second ? combine(first, scalar(second, 'a divisor'), divide) : first;
    if (!second) throw new InputError('outer takes two lists');
    return outer(first, second);
  }

  /** Text copied from a PDF has `0 − 1` for two entries, where MATLAB's `0 - 1` is one. */
  private hasLooseSign(start: number): boolean {
    const item = this.text.slice(this.tokens[start].offset, this.next.offset);
    return /^[^[({]{0,99}\d\s+[−–]\s+\d/.test(item);
  }

  private list(outside: Context): ExactArray {
    const opener = this.tokens[this.position++];
    const context = opener.text as Context;
    const closer = closers.get(context)!;
    const holdsEnvironment = this.next.text === '\\begin';
    const rows: ExactArray[][] = [[]];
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
    const items = rows.flat();
    if (separators.has(',') && separators.has('space') && items[0].shape.length === 0) {
      throw new InputError(
        'the list mixes commas and spaces; if those are decimal commas, write points',
      );
    }
    if (hasLooseSign && separators.has('space')) {
      throw new InputError(
        'a sign with spaces around it could start an entry or join two; part the entries with commas',
      );
    }
    const onlyGroups = items.length === 1 && separators.size === 0;
    if (onlyGroups && (context === '(' || holdsEnvironment)) return items[0];
    const isWrapped =
      separators.has('line') &&
      !separators.has(';') &&
      !separators.has(',') &&
      shortestLine >= wrappedLineLength &&
      (outside === '[' || rows[rows.length - 1].length < rows[0].length);
    if (rows.length === 1 || isWrapped) return stack(items);
    if (rows.every((row) => row.length === 1))
      return { ...stack(items), upright: items[0].shape.length === 0 };
    const odd = rows.findIndex((row) => row.length !== rows[0].length);
    if (odd >= 0)
      throw new InputError(
        `row ${odd + 1} has ${rows[odd].length} entries, but row 1 has ${rows[0].length}`,
      );
    return stack(rows.map(stack));
  }
}

/** Works out the arrays written between two offsets of a text. */
export function evaluatePasted(
  text: string,
  start = 0,
  end = text.length,
  mayHaveParameters = false,
): ExactArray[] {
  const decimalCommas = /[[{(]\s*-?0,\d+(?:\s*(?:;\s*|,\s+)-?\d+,\d+){2,64}\s*[\]})]/.exec(
    text.slice(start, end),
  );
  if (decimalCommas) {
    throw new InputError(
      `${placeOf(text, start + decimalCommas.index)}: these seem to be decimal commas; write points`,
    );
  }
  return new Parser(text, tokenize(text, start, end, mayHaveParameters)).parse();
}
