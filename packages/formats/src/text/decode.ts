import { InputError } from '@anisogrid/laurent';
import { startsWith } from '../binary/bytes.js';
import { checkLimit, limits } from '../limits.js';

function encodingOf(bytes: Uint8Array): string {
  if (startsWith(bytes, '\xff\xfe')) return 'utf-16le';
  if (startsWith(bytes, '\xfe\xff')) return 'utf-16be';
  // Without a mark, UTF-16 shows in the zero byte beside each Latin letter or digit.
  if (bytes[0] && bytes[1] === 0 && !bytes[3]) return 'utf-16le';
  if (bytes[0] === 0 && bytes[1] && !bytes[2]) return 'utf-16be';
  return 'utf-8';
}

const controlCharacter = /[\0-\x08\x0e-\x19\x1c-\x1f]/;

/** Whether the start of a file reads as text. */
export function isText(bytes: Uint8Array): boolean {
  return !controlCharacter.test(new TextDecoder(encodingOf(bytes)).decode(bytes.subarray(0, 4096)));
}

/** Text from UTF-8, UTF-16 or Windows-1252, without byte order marks and with `\n` for line ends. */
export function decodeText(source: Uint8Array | string): string {
  checkLimit(source.length, limits.textBytes, 'bytes of text', '; save the array as .npy');
  let text: string;
  if (typeof source === 'string') {
    text = source;
  } else {
    if (!isText(source)) throw new InputError('this is not a text file');
    const encoding = encodingOf(source);
    text = new TextDecoder(encoding).decode(source);
    if (encoding === 'utf-8' && text.includes('\ufffd'))
      text = new TextDecoder('windows-1252').decode(source);
  }
  // DOS ends a file with Ctrl-Z, joined files carry a mark in the middle, and text copied from
  // Markdown keeps its fences.
  return text
    .replace(/\r\n?|[\u0085\u2028\u2029]/g, '\n')
    .replace(/[\ufeff\u200b]|\x1a\n?$/g, '')
    .replace(/^```\w* *$/gm, '');
}

/** Refuses a text with too many values or lines to split, without splitting it. */
export function checkValueCount(text: string): void {
  const { textLines, textValues } = limits;
  if (text.length <= textLines) return;
  let lines = 0;
  let values = 0;
  let afterValue = false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const isMark = code === 10 || code === 44 || code === 59 || code === 124 || code === 9;
    if (code === 10) lines++;
    if (isMark || (code === 32 && afterValue)) values++;
    afterValue = !isMark && code !== 32;
    if (lines <= textLines && values <= textValues) continue;
    const [what, limit] = lines > textLines ? ['lines', textLines] : ['values', textValues];
    throw new InputError(
      `the text has more ${what} than the limit of ${limit.toLocaleString('en-US')}; save the array as .npy`,
    );
  }
}

/** Where a character lies, for a message. */
export function placeOf(text: string, offset: number): string {
  const lines = text.slice(0, offset).split('\n');
  return `line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
}
