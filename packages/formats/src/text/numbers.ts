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

const powersOfTen = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/**
 * Reads the plain decimals in part of a text into `values`, and gives their count. It is -1 if
 * anything else is there, which `parseNumber` then has to read or to name. Blanks part the numbers,
 * or else exactly one `delimiter` does.
 */
export function scanDecimals(
  text: string,
  at: number,
  end: number,
  values: Float64Array,
  first: number,
  delimiter = ' ',
): number {
  const separator = delimiter.charCodeAt(0);
  const isBlank = (code: number): boolean =>
    code === 32 || (separator === 32 && (code === 10 || code === 9));
  for (let next = first; ; at++) {
    while (at < end && isBlank(text.charCodeAt(at))) at++;
    if (at >= end) return separator === 32 ? next - first : -1;
    const start = at;
    let code = text.charCodeAt(at);
    const sign = code === 45 ? -1 : 1;
    if (code === 45 || code === 43) at++;
    let [whole, digits, point, power] = [0, 0, -1, 0];
    for (; at < end; at++) {
      code = text.charCodeAt(at);
      if (code === 46 && point < 0) point = digits;
      else if (code < 48 || code > 57) break;
      else {
        whole = 10 * whole + (code - 48);
        digits++;
      }
    }
    if (digits === 0) return -1;
    if (at < end && (code | 32) === 101) {
      const direction = text.charCodeAt(++at) === 45 ? -1 : 1;
      if (direction < 0 || text.charCodeAt(at) === 43) at++;
      const from = at;
      while (at < end && (code = text.charCodeAt(at) - 48) >= 0 && code <= 9 && ++at)
        power = 10 * power + direction * code;
      if (at === from) return -1;
    }
    if (point >= 0) power -= digits - point;
    // Both operands are exact, so the one rounding is the right one.
    const scale = whole < 2 ** 53 ? powersOfTen[Math.abs(power)] : undefined;
    const value = scale
      ? sign * (power < 0 ? whole / scale : whole * scale)
      : Number(text.slice(start, at));
    if (!Number.isFinite(value) || (value === 0 && whole > 0)) return -1;
    values[next++] = value;
    while (separator !== 32 && at < end && text.charCodeAt(at) === 32) at++;
    if (at >= end) return next - first;
    if (text.charCodeAt(at) !== separator && !isBlank(text.charCodeAt(at))) return -1;
  }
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
