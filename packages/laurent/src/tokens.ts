import { InputError } from '@anisogrid/basics/internal';
import { functionIn, isCall, isWord, plainName } from './names.js';

/** A piece of a polynomial's text, in one spelling. */
export interface Token {
  kind: 'number' | 'variable' | 'symbol' | 'end';
  text: string;
  position: number;
}

const TOKEN = new RegExp(
  [
    String.raw`(?<blank>\s+|[$~]|\\[,;:! ]|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![a-zA-Z]))`,
    String.raw`(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)`,
    String.raw`(?<letters>[a-zA-Z]+|[α-ω√]|\\(?![dt]?frac|cdot|times)[a-zA-Z]+)(?<index>_\{\d+\}|_?\d+)?`,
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

/** Whether an unknown word, such as `tension`, is one name or a product of its letters. */
export type Words = 'whole' | 'product';

/** The names that some letters and an index stand for: one word, or a product of letters. */
function namesOf(match: RegExpExecArray, known: readonly string[], words: Words): Token[] {
  const { letters: written, index = '' } = match.groups!;
  const at = match.index;
  const letters = plainName(written);
  const whole = letters + plainName(index);
  const token = (text: string, position = at): Token => ({ kind: 'variable', text, position });
  if (known.includes(whole)) return [token(whole)];
  const factors = [...letters].map((letter, place) =>
    token(place === letters.length - 1 ? whole.slice(place) : letter, at + place),
  );
  const isCommand = written.startsWith('\\');
  if (!isCommand && factors.every(({ text }) => known.includes(text))) return factors;
  const name = functionIn(letters);
  if (name) {
    throw new InputError(
      `At character ${at + 1} of the polynomial: "${name}" cannot be read, since coefficients are ` +
        'rational. Write a fraction or a decimal.',
    );
  }
  const isPlain = written === letters;
  const staysWhole =
    words === 'whole' || !isPlain || isCall(letters, match.input[at + written.length]);
  if (staysWhole && isWord(letters)) return [token(whole)];
  return isCommand ? [{ kind: 'symbol', text: written, position: at }] : factors;
}

/** Splits plain text or LaTeX into tokens, of which the last is `end`. `known` names stay whole. */
export function tokenize(text: string, words: Words, known: readonly string[] = []): Token[] {
  const tokens: Token[] = [];
  for (const match of text.matchAll(TOKEN)) {
    const { groups = {}, index: position } = match;
    const { number, letters, digits, symbol } = groups;
    if (number) tokens.push({ kind: 'number', text: number, position });
    if (digits) tokens.push({ kind: 'number', text: `${digits[0]}/${digits[1]}`, position });
    for (const name of letters ? namesOf(match, known, words) : []) tokens.push(name);
    if (symbol) tokens.push({ kind: 'symbol', text: SPELLINGS.get(symbol) ?? symbol, position });
  }
  return [...tokens, { kind: 'end', text: '', position: text.length }];
}
