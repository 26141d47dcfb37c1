import { checkLimit, InputError } from '@anisogrid/basics/internal';
import { limits } from './limits.js';

/** A piece of text, in one spelling whatever language it came from. */
export interface Token {
  kind: 'number' | 'word' | 'name' | 'symbol' | 'end';
  text: string;
  offset: number;
  /** The widest gap between this token and the one before. */
  gap: 'none' | 'space' | 'line';
}

/** What differs between a formula and the lists that people paste from programs. */
export interface Dialect {
  /** Whether there may be lists, comments, assignments, quotes and Fortran's exponents. */
  isCode: boolean;
  /** The variables or parameters that some letters stand for; none if they are another word. */
  names(letters: string, index: string, next: string | undefined): string[];
  /** A complaint about the character at an offset. */
  fault(reason: string, offset: number): InputError;
}

const anyOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(patterns.map(({ source }) => source).join('|'), 'my');

/** What carries no value in code: comments, quotes and the name that is assigned to. */
const prose = anyOf(
  /["“”]|(?:#|\/\/(?!(?<=[\d)\]]\/\/)\d)|(?<!\d)%).*|\(\*[^]*?(?:\*\)|$(?![^]))|\/\*[^]*?(?:\*\/|$(?![^]))/,
  /^(?:import|from) .*|^>>>?|,\s*dtype\s*=\s*["']?[\w.<>]+["']?/,
  /\\?[A-Za-z](?:[\w.]|[_^]?\{[\w\\,]{1,20}\}|\[\d+\]|\([\w:, ]{1,20}\)){0,40}(?:\/\/MatrixForm)?[ \t]{0,9}(?::?=|<-)/,
);
const typesetting = anyOf(
  /\s+|\\(?:begin|end)\{(?:equation|align|displaymath|gather)\*?\}|\\[[\]()]|[$~]/,
  /\\(?:(?:left|right)\.?|[bB]igg?[lr]?|displaystyle|hline|q?quad)(?![a-zA-Z])|\\[,;:! ]|\\phantom\{[^{}]*\}/,
);
// MATLAB continues a line with three points; NumPy leaves entries out with them, mid-line.
const continuation = /\.\.\.[ \t]*(?:%.*)?\n/y;
const ellipsis = /\.\.\.|…|\\[lcvd]?dots/y;
const digits = String.raw`(?:\d+(?:\{,\}\d+|\.(?![*/^]|\.\.)\d*)?|\.\d+)`;
const number = new RegExp(String.raw`${digits}(?:[eE][+\u2212-]?\d+)?`, 'y');
const numberInCode = new RegExp(
  String.raw`${digits}(?:\x60[\d.]*)?(?:(?:[eEdD]|\*\^)[+\u2212-]?\d+)?`,
  'y',
);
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

const indexedName = /(\\(?![dt]?frac|cdot|times)[A-Za-z]+|[A-Za-z]+|[α-ω√])(_\{\d+\}|_?\d+)?/y;

/** Splits plain text, MATLAB, NumPy, Mathematica, LaTeX or JSON into tokens. The last one is `end`. */
export function tokenize(text: string, dialect: Dialect, start = 0, end = text.length): Token[] {
  const { isCode } = dialect;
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
        8 * limits.entries,
        'symbols',
      );
      gap = 'none';
    };
    let match: RegExpExecArray | null;
    if ((match = take(continuation) ?? take(typesetting) ?? (isCode ? take(prose) : null))) {
      if (match[0].includes('\n') && !match[0].startsWith('...')) gap = 'line';
      else if (gap === 'none' && !/^["“”]$/.test(match[0])) gap = 'space';
    } else if (take(ellipsis)) {
      throw dialect.fault('entries are left out here; print the whole array', from);
    } else if ((match = take(isCode ? numberInCode : number))) {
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
      let names: string[] = [];
      try {
        const [, letters, index = ''] = take(indexedName) ?? [];
        if (letters) names = dialect.names(letters, index, text[offset]);
      } catch (error) {
        throw error instanceof InputError ? dialect.fault(error.message, from) : error;
      }
      for (const name of names) push('name', name);
      if (names.length > 0) continue;
      offset = from;
      const found = (take(word) ?? take(symbol)!)[0];
      const spelled = spellings.get(found) ?? (found.startsWith('\\\\') ? ';' : found);
      const follows = gap === 'none' && /^[\])]$/.test(tokens.at(-1)?.text ?? '');
      if (/^[¼-¾⅐-⅞]$/.test(found)) push('number', found.normalize('NFKC').replace('⁄', '/'));
      else if (/^\\?[a-z]/i.test(spelled))
        push('word', spelled.replace(/^\\|^.*\./, '').toLowerCase());
      // A prime after a bracket transposes; any other is a quote.
      else if (spelled !== "'" || follows || !isCode) push('symbol', spelled);
    }
  }
  tokens.push({ kind: 'end', text: '', offset: end, gap });
  return tokens;
}
