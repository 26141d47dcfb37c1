import { describeValue, InputError } from '@anisogrid/basics/internal';
import { divide } from './division.js';
import { LaurentPolynomial } from './polynomial.js';
import { defaultNames, plainNames } from './printing.js';

interface Token {
  kind: 'number' | 'variable' | 'symbol' | 'end';
  text: string;
  position: number;
}

const TOKEN = new RegExp(
  [
    String.raw`(?<blank>\s+|[$~]|\\[,;:! ]|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![a-zA-Z]))`,
    String.raw`(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)`,
    String.raw`(?<variable>[a-zA-Z](?:_\{\d+\}|_?\d+)?)`,
    // TeX lets \frac take two digits without braces.
    String.raw`\\[dt]?frac\s*(?<digits>\d\d)`,
    String.raw`(?<symbol>\*\*|\\[a-zA-Z]+|[^])`,
  ].join('|'),
  'g',
);
const SPELLINGS = new Map(
  Object.entries({
    '**': '^',
    '−': '-',
    '·': '*',
    '×': '*',
    '\\cdot': '*',
    '\\times': '*',
    '\\dfrac': '\\frac',
    '\\tfrac': '\\frac',
  }),
);
const CLOSING = new Map(Object.entries({ '(': ')', '{': '}', '[': ']' }));
const DEEPEST_NESTING = 200;

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (const { groups = {}, index: position } of text.matchAll(TOKEN)) {
    const { number, variable, digits, symbol } = groups;
    if (number) tokens.push({ kind: 'number', text: number, position });
    if (digits) tokens.push({ kind: 'number', text: `${digits[0]}/${digits[1]}`, position });
    if (variable) tokens.push({ kind: 'variable', text: plainNames([variable])[0], position });
    if (symbol) tokens.push({ kind: 'symbol', text: SPELLINGS.get(symbol) ?? symbol, position });
  }
  return [...tokens, { kind: 'end', text: '', position: text.length }];
}

/** Recursive descent: sum → product → signed → power → atom. */
class Parser {
  private cursor = 0;
  private depth = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly names: readonly string[],
  ) {}

  whole(): LaurentPolynomial {
    const value = this.sum();
    if (this.next.kind !== 'end') this.unexpected('an operator');
    return value;
  }

  private get next(): Token {
    return this.tokens[this.cursor];
  }

  private fail(reason: string, token: Token): never {
    throw new InputError(`At character ${token.position + 1} of the polynomial: ${reason}.`);
  }

  private unexpected(expected: string): never {
    const found = this.next.kind === 'end' ? 'the end' : describeValue(this.next.text);
    this.fail(`expected ${expected}, got ${found}`, this.next);
  }

  private accept(symbol: string): boolean {
    if (this.next.text !== symbol) return false;
    this.cursor++;
    return true;
  }

  private sum(): LaurentPolynomial {
    const terms = [this.product()];
    while (['+', '-'].includes(this.next.text)) terms.push(this.product());
    return sumOf(terms);
  }

  private product(): LaurentPolynomial {
    let value = this.signed();
    let ambiguous = false;
    for (;;) {
      const token = this.next;
      if (this.accept('*')) {
        value = value.multiply(this.signed());
        ambiguous = false;
      } else if (this.accept('/')) {
        // People agree on 1/2 z, but not on (1 + z)/2z.
        ambiguous = this.tokens[this.cursor - 2].kind !== 'number' || !isConstant(value);
        ambiguous ||= this.next.kind !== 'number';
        value = this.quotient(value, this.signed(), token);
      } else if (token.kind === 'variable' || token.text === '\\frac' || CLOSING.has(token.text)) {
        if (ambiguous) this.fail('a/bc is ambiguous; write a/(bc) or a/b*c', token);
        value = value.multiply(this.power());
      } else {
        return value;
      }
    }
  }

  private quotient(
    top: LaurentPolynomial,
    bottom: LaurentPolynomial,
    at: Token,
  ): LaurentPolynomial {
    if (bottom.isZero) this.fail('division by zero', at);
    return divide(top, bottom) ?? this.fail('the division leaves a remainder', at);
  }

  private sign(): bigint {
    let sign = 1n;
    for (;;) {
      if (this.accept('-')) sign = -sign;
      else if (!this.accept('+')) return sign;
    }
  }

  private signed(): LaurentPolynomial {
    const sign = this.sign();
    return this.power().scale(sign);
  }

  private power(): LaurentPolynomial {
    const base = this.atom();
    const token = this.next;
    if (!this.accept('^')) return base;
    const sign = this.sign();
    const exponent = this.atom().scale(sign);
    if (!isConstant(exponent) || exponent.denominator !== 1n) {
      this.fail('a power must be an integer', token);
    }
    return base.power(Number(exponent.numerators[0] ?? 0n));
  }

  private atom(): LaurentPolynomial {
    const token = this.next;
    if (token.kind === 'number') {
      this.cursor++;
      return LaurentPolynomial.constant(token.text, this.names.length);
    }
    if (token.kind === 'variable') {
      if (!this.names.includes(token.text)) this.unexpected(`one of ${this.names.join(', ')}`);
      this.cursor++;
      return LaurentPolynomial.monomial(this.names.map((name) => Number(name === token.text)));
    }
    if (++this.depth > DEEPEST_NESTING) this.fail('the brackets are nested too deeply', token);
    const value = this.accept('\\frac')
      ? this.quotient(this.atom(), this.atom(), token)
      : this.bracket();
    this.depth--;
    return value;
  }

  private bracket(): LaurentPolynomial {
    const closing = CLOSING.get(this.next.text);
    if (!closing) this.unexpected('a number, a variable or a bracket');
    this.cursor++;
    const value = this.sum();
    if (!this.accept(closing)) this.unexpected(`"${closing}"`);
    return value;
  }
}

function isConstant({ numerators, firstIndex }: LaurentPolynomial): boolean {
  return numerators.length <= 1 && firstIndex.every((power) => power === 0);
}

/** Adds in pairs, since adding term by term would copy a long polynomial once per term. */
function sumOf(terms: readonly LaurentPolynomial[]): LaurentPolynomial {
  if (terms.length === 1) return terms[0];
  const middle = Math.floor(terms.length / 2);
  return sumOf(terms.slice(0, middle)).add(sumOf(terms.slice(middle)));
}

/**
 * Reads plain text or LaTeX, such as `(1 + z)^2/(2z)` or `\frac{(1+z_1)^2}{4 z_1} z_2^{-1}`.
 * `variables` gives the names in order, or their number for the names that `formatPolynomial` uses.
 * By default they are the names in the text, sorted.
 */
export function parsePolynomial(
  text: string,
  variables?: number | readonly string[],
): LaurentPolynomial {
  const tokens = tokenize(text);
  if (variables === undefined) {
    const found = tokens.filter(({ kind }) => kind === 'variable').map((token) => token.text);
    const sortKey = (name: string): string => name[0] + name.slice(1).padStart(16, '0');
    variables = [...new Set(found)].sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
    if (variables.length === 0) variables = 1;
  }
  const names = typeof variables === 'number' ? defaultNames(variables) : plainNames(variables);
  return new Parser(tokens, names).whole();
}
