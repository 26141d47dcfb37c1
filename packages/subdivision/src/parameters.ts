import { describeValue } from '@anisogrid/basics/internal';
import {
  InputError,
  namesInPolynomial,
  parsePolynomial,
  type LaurentPolynomial,
  type Nested,
  type RationalLike,
} from '@anisogrid/laurent';
import type { AnySource, ParameterValues, SymbolText } from './sources.js';

const NUMBER = String.raw`\s*[-+−]?[\d.]*(?:e[-+−]?\d+)?\s*`;
const PLAIN_NUMBER = new RegExp(`^${NUMBER}(?:/${NUMBER})?$`, 'i');
const DEEPEST_LIST = 34;
const MOST_VARIABLES = 8;
// No formula can hold this name, so every name in one must be a parameter.
const NO_VARIABLE = ['Z_{999999}'];

const isFormula = (entry: unknown): entry is string =>
  typeof entry === 'string' && !PLAIN_NUMBER.test(entry);

/** The same lists with each formula replaced. An error is told where its formula stands. */
function mapFormulas(
  value: unknown,
  place: string,
  change: (formula: string) => unknown,
  depth = 0,
): unknown {
  if (Array.isArray(value) && depth < DEEPEST_LIST) {
    return value.map((part, index) => mapFormulas(part, `${place}[${index}]`, change, depth + 1));
  }
  if (!isFormula(value)) return value;
  try {
    return change(value);
  } catch (error) {
    if ((error as Error).name !== 'InputError') throw error;
    throw new InputError(
      `${place} must be a finite number, a fraction or a formula, got ${describeValue(value)}. ` +
        (error as Error).message,
    );
  }
}

function namesInMask(mask: unknown, place: string): string[] {
  const names = new Set<string>();
  mapFormulas(mask, place, (formula) => namesInPolynomial(formula).forEach((to) => names.add(to)));
  return [...names].sort();
}

/** The variables of a symbol, in the order of the axes. Its other names are parameters. */
function variablesOf({ symbol, dilation }: SymbolText): string[] {
  const names = namesInPolynomial(symbol);
  const rows = typeof dilation === 'object' && 'matrix' in dilation ? dilation.matrix : dilation;
  const axes = Array.isArray(rows) ? rows.length : 1;
  const indices = names.filter((name) => /^z\d+$/.test(name)).map((name) => Number(name.slice(1)));
  if (indices.length > 0) {
    const first = Math.min(indices[0], 1);
    const length = Math.max(axes, indices.at(-1)! - first + 1);
    if (length <= MOST_VARIABLES) return Array.from({ length }, (_, axis) => `z${first + axis}`);
    throw new InputError(`A symbol may have ${MOST_VARIABLES} variables, got ${length}.`);
  }
  const letters = names.filter((name) => /^[xyz]$/.test(name));
  if (letters.length === 0) {
    throw new InputError(
      `The symbol ${describeValue(symbol)} has no variable. Write it in z, in z0, z1, …, or in x, y, z.`,
    );
  }
  return letters.length < axes && axes <= 3 ? ['x', 'y', 'z'].slice(0, axes) : letters;
}

/** The names in a mask's formulas or in a symbol's text that need a value, sorted. */
export function parameterNames(source: AnySource): string[] {
  if (typeof source !== 'object' || source === null) return [];
  if ('mask' in source) return namesInMask(source.mask, 'mask');
  if ('matrixMask' in source) return namesInMask(source.matrixMask, 'matrixMask');
  if (!isSymbolText(source)) return [];
  const variables = variablesOf(source);
  return namesInPolynomial(source.symbol).filter((name) => !variables.includes(name));
}

/** Whether the source holds its symbol as text. */
export function isSymbolText(source: object): source is SymbolText {
  return 'symbol' in source && typeof source.symbol === 'string';
}

/** `ω`, `\omega` and `omega` are one name, as are `w_1` and `w1`. */
function spelledPlainly(values: ParameterValues): ParameterValues {
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => {
      const [plain, another] = namesInPolynomial(name);
      return [another === undefined ? (plain ?? name) : name, value];
    }),
  );
}

function refuseUnknown(names: readonly string[], values: ParameterValues): void {
  const unknown = Object.keys(values).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new InputError(
    `The scheme has no parameter ${describeValue(unknown)}; it has ${names.join(', ') || 'none'}.`,
  );
}

/** The source with these values, beside those that it has. A name that it lacks is refused. */
export function withParameters<Source extends AnySource>(
  source: Source,
  values: ParameterValues,
): Source {
  const added = spelledPlainly(values);
  refuseUnknown(parameterNames(source), added);
  if (Object.keys(added).length === 0) return source;
  const written = source as Exclude<Source, string> & { parameters?: ParameterValues };
  return { ...written, parameters: { ...spelledPlainly(written.parameters ?? {}), ...added } };
}

function checkedValues(names: readonly string[], given: ParameterValues = {}): ParameterValues {
  if (names.length === 0) return {};
  const values = spelledPlainly(given ?? {});
  refuseUnknown(names, values);
  const missing = names.filter((name) => !Object.hasOwn(values, name));
  if (missing.length === 0) return values;
  throw new InputError(
    `The ${missing.length > 1 ? `parameters ${missing.join(', ')} need` : `parameter ${missing} needs`} ` +
      `a value, as in --set ${missing[0]}=1/16 or "parameters": { "${missing[0]}": "1/16" }.`,
  );
}

/** The mask with a number in place of each formula. `place` names it in errors. */
export function evaluateMask(
  mask: Nested<RationalLike>,
  place: string,
  given: ParameterValues | undefined,
): Nested<RationalLike> {
  const values = checkedValues(namesInMask(mask, place), given);
  const evaluate = (formula: string): RationalLike =>
    parsePolynomial(formula, NO_VARIABLE, values).sum();
  return mapFormulas(mask, place, evaluate) as Nested<RationalLike>;
}

/** The polynomial that a symbol's text stands for. */
export function evaluateSymbol(source: SymbolText): LaurentPolynomial {
  const values = checkedValues(parameterNames(source), source.parameters);
  return parsePolynomial(source.symbol, variablesOf(source), values);
}
