import { describeValue, InputError } from '@anisogrid/basics/internal';
import { divide } from './division.js';
import { plainName } from './names.js';
import { LaurentPolynomial } from './polynomial.js';
import { defaultNames, plainNames } from './printing.js';
import { toRational, type RationalLike } from './rational.js';
import { tokenize, type Token } from './tokens.js';

const CLOSING = new Map(Object.entries({ '(': ')', '{': '}', '[': ']' }));
const DEEPEST_NESTING = 200;

/** Recursive descent: sum → product → signed → power → atom. */
class Parser {
  private cursor = 0;
  private depth = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly names: readonly string[],
    private readonly values: ReadonlyMap<string, RationalLike>,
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
      const known = [...this.names, ...this.values.keys()];
      if (!known.includes(token.text)) this.unexpected(`one of ${known.join(', ')}`);
      this.cursor++;
      const value = this.values.get(token.text);
      if (value !== undefined) return LaurentPolynomial.constant(value, this.names.length);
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

/** The names of the variables and parameters in a polynomial's text, sorted. */
export function namesInPolynomial(text: string): string[] {
  return sortedNames(tokenize(text, 'whole'));
}

function sortedNames(tokens: readonly Token[]): string[] {
  const found = tokens.filter(({ kind }) => kind === 'variable').map((token) => token.text);
  const sortKey = (name: string): string =>
    name.replace(/\d*$/, (index) => index.padStart(16, '0'));
  return [...new Set(found)].sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
}

/**
 * Reads plain text or LaTeX, such as `(1 + z)^2/(2z)` or `\frac{(1+z_1)^2}{4 z_1} z_2^{-1}`.
 * `variables` gives the names in order, or their number for the names that `formatPolynomial` uses.
 * By default they are the letters in the text, sorted: `xy` is a product. Names in `parameters` stand for their values.
 */
export function parsePolynomial(
  text: string,
  variables?: number | readonly string[],
  parameters: Readonly<Record<string, RationalLike>> = {},
): LaurentPolynomial {
  const values = new Map(
    Object.entries(parameters).map(([name, value]) => [
      plainName(name),
      toRational(value, `The parameter ${name}`),
    ]),
  );
  const declared =
    typeof variables === 'number' ? defaultNames(variables) : variables && plainNames(variables);
  const tokens = tokenize(text, declared ? 'whole' : 'product', [
    ...(declared ?? []),
    ...values.keys(),
  ]);
  const found = sortedNames(tokens).filter((name) => !values.has(name));
  const names = declared ?? (found.length > 0 ? plainNames(found) : defaultNames(1));
  return new Parser(tokens, names, values).whole();
}
