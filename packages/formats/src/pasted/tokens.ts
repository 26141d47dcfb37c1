import { InputError, namesInPolynomial } from '@anisogrid/laurent';
import { checkLimit, limits } from '../limits.js';
import { placeOf } from '../text/decode.js';

/** A piece of pasted text, in one spelling whatever language it came from. */
export interface Token {
  kind: 'number' | 'word' | 'parameter' | 'symbol' | 'end';
  text: string;
  offset: number;
  /** The widest gap between this token and the one before. */
  gap: 'none' | 'space' | 'line';
}

const anyOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join('|'), 'my');

/** What carries no value: comments, the name that is assigned to, and typesetting. */
const ignored = anyOf(
  /\s+|(?:#|\/\/(?!(?<=[\d)\]]\/\/)\d)|(?<!\d)%).*|\(\*[^]*?(?:\*\)|$(?![^]))|\/\*[^]*?(?:\*\/|$(?![^]))/,
  /^(?:import|from) .*|^>>>?|,\s*dtype\s*=\s*["']?[\w.<>]+["']?/,
  /\\?[A-Za-z](?:[\w.]|[_^]?\{[\w\\,]{1,20}\}|\[\d+\]|\([\w:, ]{1,20}\)){0,40}(?:\/\/MatrixForm)?[ \t]{0,9}(?::?=|<-)/,
  /\\(?:begin|end)\{(?:equation|align|displaymath|gather)\*?\}|\\[[\]()]|[$"“”~]/,
  /\\(?:(?:left|right)\.?|[bB]igg?[lr]?|displaystyle|hline|q?quad)(?![a-zA-Z])|\\[,;:! ]|\\phantom\{[^{}]*\}/,
);
// MATLAB continues a line with three points; NumPy leaves entries out with them, mid-line.
const continuation = /\.\.\.[ \t]*(?:%.*)?\n/y;
const ellipsis = /\.\.\.|…|\\[lcvd]?dots/y;
const number =
  /(?:\d+(?:\{,\}\d+|\.(?![*/^]|\.\.)\d*)?|\.\d+)(?:`[\d.]*)?(?:(?:[eEdD]|\*\^)[+\u2212-]?\d+)?/y;
const shortFraction = /\\[dt]?frac ?(\d) ?(\d)/y;
const environment =
  /\\(begin|end)\{(?:[pbBvV]?(?:small)?matrix\*?\}(?:\[[lcr]\])?|(?:array|tabular)\}(?:\{[^\n]*?\}(?![^\s&]*\}))?)/y;
const word = /\\?[A-Za-z][A-Za-z_]*(?:\.[A-Za-z]+)*(?:(?<=float|int)\d+)?/y;
const symbol = /\\\\(?:\[[\d.]+[a-z]{2}\])?|\\[{}]|\.[*/^']|\*\*|\/\/|[^]/uy;

const spellings = new Map(
  Object.entries({
    '−': '-',
    '–': '-',
    '×': '*',
    '·': '*',
    '⋅': '*',
    '\\cdot': '*',
    '\\times': '*',
    '.*': '*',
    './': '/',
    '//': '/',
    '÷': '/',
    '⁄': '/',
    '**': '^',
    '.^': '^',
    ".'": "'",
    '’': "'",
    '‘': "'",
    '\\{': '{',
    '\\}': '}',
    '√': 'sqrt',
  }),
);

const indexedName = /(?:\\?[A-Za-z]+|[α-ω])(?:_\{\d+\}|_?\d+)?(?![A-Za-z_]|\.[A-Za-z])/y;
const commands =
  /^\\?(?:.*frac|sqrt|outer|fraction|rational|(?:as)?array|matrix(?:form)?|(?:float|int)\d*)$/i;

/** The parameter that some text names, such as `w`, `w_1` or `\omega`. */
function parameterNamed(text: string): string | undefined {
  if (commands.test(text)) return undefined;
  try {
    const names = namesInPolynomial(text);
    // Two or three other letters are a slip, such as `ww`, more often than a product.
    return names.length === 1 && (names[0].length > 1 || text.length === 1) ? names[0] : undefined;
  } catch (error) {
    if ((error as Error).name === 'InputError') return undefined;
    throw error;
  }
}

/** Splits MATLAB, NumPy, Mathematica, LaTeX or JSON into tokens. The last one is `end`. */
export function tokenize(
  text: string,
  start = 0,
  end = text.length,
  mayHaveParameters = false,
): Token[] {
  const tokens: Token[] = [];
  let offset = start;
  let gap: Token['gap'] = 'none';
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    offset += match?.[0].length ?? 0;
    return match;
  };
  while (offset < end) {
    const from = offset;
    const push = (kind: Token['kind'], spelled: string): void => {
      checkLimit(
        tokens.push({ kind, text: spelled, offset: from, gap }),
        8 * limits.pastedEntries,
        'symbols',
      );
      gap = 'none';
    };
    let match: RegExpExecArray | null;
    if ((match = take(continuation) ?? take(ignored))) {
      if (match[0].includes('\n') && !match[0].startsWith('...')) gap = 'line';
      else if (gap === 'none' && !/^["“”]$/.test(match[0])) gap = 'space';
    } else if (take(ellipsis)) {
      throw new InputError(
        `${placeOf(text, from)}: entries are left out here; print the whole array`,
      );
    } else if ((match = take(number))) {
      push(
        'number',
        match[0]
          .replace('{,}', '.')
          .replace(/`[\d.]*/, '')
          .replace(/[dD]|\*\^/, 'e')
          .replace('−', '-'),
      );
    } else if ((match = take(shortFraction))) {
      push('number', `${match[1]}/${match[2]}`);
    } else if ((match = take(environment))) {
      push('symbol', `\\${match[1]}`);
    } else {
      const name = mayHaveParameters && (match = take(indexedName)) && parameterNamed(match[0]);
      if (name) {
        push('parameter', name);
        continue;
      }
      offset = from;
      const found = (take(word) ?? take(symbol)!)[0];
      const spelled = spellings.get(found) ?? (found.startsWith('\\\\') ? ';' : found);
      const follows = gap === 'none' && /^[\])]$/.test(tokens.at(-1)?.text ?? '');
      if (/^[¼-¾⅐-⅞]$/.test(found)) push('number', found.normalize('NFKC').replace('⁄', '/'));
      else if (/^\\?[a-z]/i.test(spelled))
        push('word', spelled.replace(/^\\|^.*\./, '').toLowerCase());
      // A prime after a bracket transposes; any other is a quote.
      else if (spelled !== "'" || follows) push('symbol', spelled);
    }
  }
  tokens.push({ kind: 'end', text: '', offset: end, gap });
  return tokens;
}
