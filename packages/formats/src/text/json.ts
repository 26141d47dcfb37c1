import { placeOf } from '@anisogrid/basics/internal';
import { InputError } from '@anisogrid/laurent';
import type { Node, ParseError } from 'jsonc-parser';
import { createScanner, parseTree, printParseErrorCode } from 'jsonc-parser';
import { quote } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { decodeText } from './decode.js';

const textLimit = 2 ** 24;

const faults: Record<string, string | undefined> = {
  InvalidSymbol: 'this is not JSON; keys and texts need straight double quotes',
  InvalidNumberFormat: 'this is not a number',
  PropertyNameExpected: 'a key in double quotes must come here',
  ValueExpected: 'a value must come here',
  ColonExpected: 'a colon is missing',
  CommaExpected: 'a comma is missing',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'the document has ended before this',
  UnexpectedEndOfComment: 'the comment is not closed',
  UnexpectedEndOfString: 'a closing quote is missing',
  InvalidEscapeCharacter: 'a backslash must be doubled; paths may use / instead',
};

/** What Python writes in the place of JSON's own words. */
const foreignWords = new Map([
  ['NaN', 'a number must be finite'],
  ['Infinity', 'a number must be finite'],
  ['True', 'JSON writes true in lower case'],
  ['False', 'JSON writes false in lower case'],
]);

/** The parser recurses, so depth is checked before it runs. */
function checkNesting(text: string): void {
  const scanner = createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length;) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()];
    if (first === '[' || first === '{') checkLimit(++depth, limits.nesting, 'nested brackets');
    if (first === ']' || first === '}') depth = Math.max(0, depth - 1);
  }
}

/** The syntax tree of JSON that may have comments and trailing commas. */
export function parseJsonTree(source: string): Node {
  checkLimit(source.length, textLimit, 'characters of JSON', '; keep arrays in files of their own');
  // Comments in the style of a shell, and the spaces of a web page, give way without moving the rest.
  const text = source.replace(/"(?:[^"\\\n]|\\.){0,4096}"|\/\/.*|#.*|[\u00a0\u202f]/g, (found) =>
    /^["/]/.test(found) ? found : ' '.repeat(found.length),
  );
  checkNesting(text);
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true });
  if (tree && errors.length === 0) return tree;
  if (text.trim() === '') throw new InputError('the file is empty');
  const { error, offset, length } = errors[0];
  const token = text.slice(offset, offset + length);
  const fault = foreignWords.get(token) ?? faults[printParseErrorCode(error)] ?? 'this is not JSON';
  throw new InputError(`${placeOf(text, offset)}: ${fault}${token && ` (at ${quote(token)})`}`);
}

/** The members of an object. A key that comes twice is refused, since one value would be lost. */
export function membersOf(node: Node, text: string): Map<string, Node> {
  const members = new Map<string, Node>();
  for (const { children = [] } of node.children ?? []) {
    const [key, value] = children;
    if (members.has(key.value)) {
      throw new InputError(`${placeOf(text, key.offset)}: the key ${quote(key.value)} comes twice`);
    }
    members.set(key.value, value);
  }
  return members;
}

/** Parses JSON as people write it, with comments and trailing commas. */
export function parseJson(source: Uint8Array | string): unknown {
  const text = decodeText(source);
  const valueOf = (node: Node): unknown => {
    if (node.type === 'array') return node.children?.map(valueOf);
    if (node.type !== 'object') return node.value;
    return Object.fromEntries(
      [...membersOf(node, text)].map(([key, value]) => [key, valueOf(value)]),
    );
  };
  return valueOf(parseJsonTree(text));
}
