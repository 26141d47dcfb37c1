import { InputError } from '@anisogrid/laurent';
import { quote } from '../array.js';

/** The character between the whole part of a number and its fraction. */
export type DecimalMark = '.' | ',';

const plainNumber = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const groupedStart = {
  '.': /^[+-]?[1-9]\d{0,2}(?:[,'’ \u00a0\u2009\u202f]\d{3})+(?=\.|$)/,
  ',': /^[+-]?[1-9]\d{0,2}(?:[.'’ \u00a0\u2009\u202f]\d{3})+(?=,|$)/,
};

function respellDecimal(token: string, mark: DecimalMark): string | undefined {
  let text = token
    .trim()
    .replace(/[\uff0b-\uff19]/g, (fullWidth) => fullWidth.normalize('NFKC'))
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/[dD](?=[+-]?\d+$)/, 'e')
    // Fortran drops the letter to make room for an exponent of three digits.
    .replace(/(?<=[.,]\d{1,30})(?=[+-]\d{3}$)/, 'e')
    .replace(groupedStart[mark], (whole) => whole.replace(/[^\d+-]/g, ''));
  if (mark === ',') {
    if (text.includes('.')) return undefined;
    text = text.replace(',', '.');
  }
  return plainNumber.test(text) ? text : undefined;
}

/** A token as a plain decimal or a quotient of two, or undefined unless all of it is a number. */
export function respell(token: string, mark: DecimalMark = '.'): string | undefined {
  if (mark === '.' && plainNumber.test(token)) return token;
  const parts = token.split('/', 3).map((part) => respellDecimal(part, mark));
  return parts.length < 3 && parts.every((part) => part !== undefined)
    ? parts.join('/')
    : undefined;
}

/** The value of a token. `place` is asked for only if there is a complaint to make. */
export function parseNumber(token: string, place: () => string, mark: DecimalMark = '.'): number {
  const text = respell(token, mark);
  if (text === undefined) {
    const fault = token === '' ? 'a value is missing' : `${quote(token)} is not a number`;
    throw new InputError(`${place()}: ${fault}`);
  }
  const slash = text.indexOf('/');
  const value =
    slash < 0 ? Number(text) : Number(text.slice(0, slash)) / Number(text.slice(slash + 1));
  if (!Number.isFinite(value)) throw new InputError(`${place()}: ${quote(token)} is not finite`);
  // A coefficient of 0 closes a cell, which is far from what a tiny one does.
  if (value === 0 && /^[^e/]*[1-9]/i.test(text)) {
    throw new InputError(`${place()}: ${quote(token)} is too small for float64`);
  }
  return value;
}
