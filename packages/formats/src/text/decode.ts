import { InputError } from '@anisogrid/laurent';
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { checkLimit, limits } from '../limits.js';

const controlCharacter = /[\0-\x08\x0e-\x19\x1c-\x1f]/;

/** Whether the start of a file reads as text. */
export function isText(bytes: Uint8Array): boolean {
  return !controlCharacter.test(legacyHookDecode(bytes.subarray(0, 4096)));
}

/** The start of a file as one character a byte, to look for signatures in. */
export function latin1(bytes: Uint8Array, length: number): string {
  return String.fromCharCode(...bytes.subarray(0, length));
}

/** Text from UTF-8, or from UTF-16 with a byte order mark, with `\n` for line ends. */
export function decodeText(source: Uint8Array | string): string {
  checkLimit(source.length, limits.textBytes, 'bytes of text', '; save the array as .npy');
  if (typeof source !== 'string' && !isText(source))
    throw new InputError('this is not a text file; save text as UTF-8');
  const text = typeof source === 'string' ? source : legacyHookDecode(source);
  // DOS ends a file with Ctrl-Z, joined files carry a mark in the middle, and text copied from
  // Markdown keeps its fences. A search for one character is far quicker than a pattern.
  if (![...'\r\u0085\u2028\u2029\ufeff\u200b\x1a`'].some((odd) => text.includes(odd))) return text;
  return text
    .replace(/\r\n?|[\u0085\u2028\u2029]/g, '\n')
    .replace(/[\ufeff\u200b]|\x1a\n?$/g, '')
    .replace(/^```\w* *$/gm, '');
}

/** Refuses a text, or a line, with too many values to split, without splitting it. */
export function checkValueCount(text: string): void {
  if (text.length <= limits.textValues) return;
  let count = 0;
  for (const end = /[,;|\t\n]|[^ ,;|\t\n] /g; count <= limits.textValues && end.test(text);)
    count++;
  checkLimit(count, limits.textValues, 'or more values in text', '; save the array as .npy');
}
