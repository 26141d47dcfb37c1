import { checkLimit, describeValue, InputError, placeOf } from '@anisogrid/basics/internal';
import { functionIn, isWord, plainName } from '../names.js';
import {
  add,
  combine,
  divide,
  formulaEntry,
  multiply,
  negate,
  outer,
  parseEntry,
  raise,
  squareRoot,
  stack,
  transpose,
  type ExactArray,
} from './exact.js';
import { limits } from './limits.js';
import { Parser, type Algebra, type Layout } from './parser.js';

const wrappers = /^(array|asarray|matrix|mat|matrixform|sym|float\d*|int\d*)$/;
const commands = /^(?:.*frac|outer|fraction|rational|(?:as)?array|matrix(?:form)?|float|int)$/i;

// NumPy wraps a printed list at 75 characters.
const wrappedLineLength = 55;

function mapEntries(array: ExactArray, change: typeof negate): ExactArray {
  return { ...array, entries: array.entries.map(change) };
}

function product(left: ExactArray, right: ExactArray): ExactArray {
  if (left.shape.length === 0 || right.shape.length === 0) return combine(left, right, multiply);
  if (left.upright && right.shape.length === 1 && !right.upright) return outer(left, right);
  throw new InputError('two arrays can be multiplied only as a column times a row');
}

function scalar(array: ExactArray, role: string): ExactArray {
  if (array.shape.length > 0) throw new InputError(`${role} must be a number, not a list`);
  return array;
}

const quotient = (top: ExactArray, bottom?: ExactArray): ExactArray =>
  bottom ? combine(top, scalar(bottom, 'a divisor'), divide) : top;

function functionOf(
  word: string,
): ((first: ExactArray, second?: ExactArray) => ExactArray) | undefined {
  if (word === 'sqrt') return (array) => mapEntries(array, squareRoot);
  if (word === 'fraction' || word === 'rational') return quotient;
  if (word !== 'outer') return wrappers.test(word) ? (array) => array : undefined;
  return (first, second) => {
    if (!second) throw new InputError('outer takes two lists');
    return outer(first, second);
  };
}

function listOf({
  rows,
  separators,
  shortestLine,
  hasLooseSign,
  isInSquareBrackets,
}: Layout<ExactArray>): ExactArray {
  const items = rows.flat();
  if (separators.has(',') && separators.has('space') && items[0].shape.length === 0) {
    throw new InputError(
      'the list mixes commas and spaces; if those are decimal commas, write points',
    );
  }
  if (hasLooseSign && separators.has('space')) {
    throw new InputError(
      'a sign with spaces around it could start an entry or join two; part the entries with commas',
    );
  }
  const isWrapped =
    separators.has('line') &&
    !separators.has(';') &&
    !separators.has(',') &&
    shortestLine >= wrappedLineLength &&
    (isInSquareBrackets || rows[rows.length - 1].length < rows[0].length);
  if (rows.length === 1 || isWrapped) return stack(items);
  if (rows.every((row) => row.length === 1))
    return { ...stack(items), upright: items[0].shape.length === 0 };
  const odd = rows.findIndex((row) => row.length !== rows[0].length);
  if (odd >= 0)
    throw new InputError(
      `row ${odd + 1} has ${rows[odd].length} entries, but row 1 has ${rows[0].length}`,
    );
  return stack(rows.map(stack));
}

/** The parameter that some letters name, such as `w`, `w_1` or `\omega`. Two or three others are more often a slip than a product. */
function parameterNamed(letters: string, index: string, next = ''): string[] {
  const name = plainName(letters);
  const isName = (name.length === 1 || isWord(name)) && !commands.test(name) && !functionIn(name);
  return isName && !/[_.]/.test(next) ? [name + plainName(index)] : [];
}

/** Which part of a text to read, and whether its entries may have parameters. */
export interface ArraysOptions {
  start?: number;
  end?: number;
  parameters?: boolean;
}

/** Works out, exactly, the numbers and lists in a text of MATLAB, NumPy, Mathematica, LaTeX or JSON. */
export function parseArrays(
  text: string,
  { start = 0, end, parameters }: ArraysOptions = {},
): ExactArray[] {
  const fault = (reason: string, offset: number): InputError =>
    new InputError(`${placeOf(text, offset)}: ${reason}`);
  const decimalCommas = /[[{(]\s*-?0,\d+(?:\s*(?:;\s*|,\s+)-?\d+,\d+){2,64}\s*[\]})]/.exec(
    text.slice(start, end),
  );
  if (decimalCommas)
    throw fault('these seem to be decimal commas; write points', start + decimalCommas.index);
  // A short text can scale a large array over and over.
  let work = 0;
  const counted = (array: ExactArray, steps = array.entries.length): ExactArray => {
    checkLimit((work += steps), 16 * limits.entries, 'operations on entries');
    return array;
  };
  const algebra: Algebra<ExactArray> = {
    isCode: true,
    deepestNesting: 32,
    fault,
    names: parameters ? parameterNamed : () => [],
    number(digits) {
      if (/^0\d+$/.test(digits))
        throw new InputError(
          `${describeValue(digits)} seems to follow a decimal comma; write decimal points`,
        );
      return { shape: [], entries: [parseEntry(digits)] };
    },
    name: (name) => ({ shape: [], entries: [formulaEntry(name)] }),
    negate: (array) => counted(mapEntries(array, negate)),
    sum: (terms) => terms.reduce((total, term) => counted(combine(total, term, add))),
    multiply: (left, right) => counted({ ...product(left, right), scaled: true }),
    divide: (top, bottom) => counted({ ...quotient(top, bottom), scaled: true }),
    power: (base, exponent) =>
      counted(
        combine(scalar(base, 'a base'), scalar(exponent, 'a power'), raise),
        Number(exponent.entries[0].value.n),
      ),
    lists: {
      isList: ({ shape }) => shape.length > 0,
      make: (layout) => counted(listOf(layout)),
      transpose: (array) => counted(transpose(array)),
      functionOf,
    },
  };
  return new Parser(text, algebra, start, end).all();
}
