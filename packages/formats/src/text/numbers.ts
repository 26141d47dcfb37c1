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

const powersOfTen = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const [tab, lineEnd, space, plus, minus, point, zero, letterE] = [...'\t\n +-.0e'].map((sign) =>
  sign.charCodeAt(0),
);

/**
 * Reads a line of plain decimals into `values`, and gives their count. It is -1 if anything else is
 * there, which `parseNumber` then has to read or to name. A space as `delimiter` stands for any blanks.
 */
export function scanDecimals(
  text: string,
  at: number,
  values: Float64Array,
  first: number,
  delimiter = ' ',
): number {
  const separator = delimiter.charCodeAt(0);
  const blank = separator === space ? tab : space;
  const codeAt = (index: number): number =>
    index < text.length ? text.charCodeAt(index) : lineEnd;
  let code = codeAt(at);
  for (let next = first; ;) {
    while (code === space || code === blank) code = codeAt(++at);
    if (code === lineEnd) return separator === space ? next - first : -1;
    const start = at;
    const isNegative = code === minus;
    if (isNegative || code === plus) code = codeAt(++at);
    const firstDigit = at;
    let whole = 0;
    let pointAt = -1;
    for (; ; code = codeAt(++at)) {
      if (code >= zero && code <= zero + 9) whole = 10 * whole + (code - zero);
      else if (code === point && pointAt < 0) pointAt = at;
      else break;
    }
    if (at - firstDigit === (pointAt < 0 ? 0 : 1)) return -1;
    let power = pointAt < 0 ? 0 : pointAt + 1 - at;
    if ((code | 32) === letterE) {
      const direction = (code = codeAt(++at)) === minus ? -1 : 1;
      if (code === minus || code === plus) code = codeAt(++at);
      if (code < zero || code > zero + 9) return -1;
      let exponent = 0;
      for (; code >= zero && code <= zero + 9; code = codeAt(++at))
        exponent = 10 * exponent + (code - zero);
      power += direction * exponent;
    }
    // Where both operands are exact, the one rounding is the right one.
    if (whole < 2 ** 53 && Math.abs(power) < powersOfTen.length) {
      const size = power < 0 ? whole / powersOfTen[-power] : whole * powersOfTen[power];
      values[next++] = isNegative ? -size : size;
    } else {
      const value = (values[next++] = parseFloat(text.slice(start, at)));
      if (!Number.isFinite(value) || value === 0) return -1;
    }
    if (separator === space && (code === space || code === tab)) continue;
    while (code === space) code = codeAt(++at);
    if (code !== separator) return code === lineEnd ? next - first : -1;
    code = codeAt(++at);
  }
}

/** The complaint about a token that `respell` does not know. */
export function whyNoNumber(token: string): string {
  return token === '' ? 'a value is missing' : `${quote(token)} is not a number`;
}

/** The value of a token. `place` is asked for only if there is a complaint to make. */
export function parseNumber(token: string, place: () => string, mark: DecimalMark = '.'): number {
  const text = respell(token, mark);
  if (text === undefined) throw new InputError(`${place()}: ${whyNoNumber(token)}`);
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
