import { describeValue, nest } from '@anisogrid/basics/internal';
import type { PasteOptions, WrittenMask, WrittenSymbol } from '@anisogrid/formats';
import { Dilation, InputError, type IntegerMatrix, type RationalLike } from '@anisogrid/laurent';
import {
  dilationOf,
  isMatrixSource,
  parameterNames,
  restoreMask,
  toGeneralScheme,
  toMatrixScheme,
  toTransfer,
  withParameters,
  type GeneralMask,
  type MatrixMask,
  type ParameterValues,
  type Scheme,
  type SymbolText,
} from '@anisogrid/subdivision';
import { filesInMemory, isPasted, parseFile, toFiles, type Files, type ReadFile } from './files.js';

/** What completes a mask of bare coefficients, or a symbol. It overrides what its file says. */
export interface SchemeOptions extends PasteOptions {
  /** One factor for all axes, one per axis, or rows. */
  dilation?: readonly number[] | IntegerMatrix;
  /** The factor for a text that gives no dilation. Without it, such a text is refused. */
  defaultDilation?: number;
  firstIndex?: readonly number[];
  parameters?: ParameterValues;
  /** Whether to transpose each matrix of a matrix mask, as one that acts on columns of data needs. */
  transpose?: boolean;
}

/** A scheme of any kind as plain data. Its parameters may still lack values. */
export interface LoadedSource {
  name: string;
  source: string | GeneralMask | MatrixMask | SymbolText;
  /** The coefficients as they were written, unless a name or a symbol was given. */
  written?: WrittenMask;
}

/** A scheme that can be a grid transfer. */
export interface LoadedScheme extends Pick<LoadedSource, 'written'> {
  scheme: Scheme;
}

const fullFloat = /^-?\d*\.0*\d{14,18}(e[-+]?\d+)?$/i;
const fileName = /[/\\]|\.[a-z]\w*$|^-$/i;
// A symbol without brackets, such as 1/2 + z + z^2/2.
const bareSymbol = /^(?=.*[+^])(?!.*\.[a-z]\w*$)(?=.*(?<![a-z]{2})[xyz])[^:]*$/;

/** Reads a dilation as people write it: `2`, `2,3`, `-2`, `[[1,-1],[1,1]]` or `[1 -1; 1 1]`. */
export function parseDilation(text: string): number[] | number[][] {
  const rows = text
    .replace(/^\s*[[({]\s*(?=[[({])([^]*)[\])}]\s*$/, '$1')
    .split(/;|(?<=[\])}])\s*,?\s*(?=[[({])/)
    .map((row) =>
      row
        .replace(/^\s*[[({]|,?\s*[\])}]\s*$/g, '')
        .trim()
        .split(/\s*[x×,]\s*|\s+/i),
    );
  if (!rows.flat().every((part) => /^[+-]?\d+$/.test(part))) {
    throw new InputError(
      `a dilation is one whole number per axis, as in 2,3, or rows, as in [[1,-1],[1,1]]; got ${describeValue(text)}`,
    );
  }
  const numbers = rows.map((row) => row.map(Number));
  return numbers.length === 1 ? numbers[0] : numbers;
}

const isFactors = (list: readonly number[] | IntegerMatrix): list is readonly number[] =>
  !Array.isArray(list[0]);

const spread = (list: readonly number[] | IntegerMatrix): GeneralMask['dilation'] =>
  isFactors(list) && list.length === 1 ? list[0] : list;

function fromWritten(
  written: WrittenMask | WrittenSymbol,
  fallbackName: string | undefined,
  options: SchemeOptions,
): LoadedSource {
  const { defaultDilation, firstIndex } = options;
  const list = options.dilation ?? written.dilation ?? (defaultDilation && [defaultDilation]);
  const values = written.parameters && { parameters: written.parameters };
  if ('symbol' in written) {
    if (!list) throw new InputError('a symbol needs a dilation, as in --dilation 2');
    if (firstIndex) throw new InputError('a symbol has its own powers, and takes no --first-index');
    const source = { symbol: written.symbol, dilation: spread(list), ...values };
    return { name: written.name ?? fallbackName ?? 'symbol', source };
  }
  if (!list) {
    const binary = written.shape.slice(written.hasMatrices ? 2 : 0).map(() => 2);
    throw new InputError(`bare coefficients need a dilation, as in --dilation ${binary}`);
  }
  // A single row runs along the one axis that is refined.
  const isRow =
    written.shape.length === 1 &&
    isFactors(list) &&
    list.filter((factor) => factor > 1).length === 1;
  const shape = isRow ? list.map((factor) => (factor > 1 ? written.shape[0] : 1)) : written.shape;
  // A float printed in full, such as 0.3333333333333333, goes back to the fraction that it came from.
  const entries = written.entries.map((entry, index): RationalLike =>
    fullFloat.test(entry) ? written.values[index] : entry,
  );
  const size = shape.at(-1)!;
  const mirrored = (_: unknown, at: number): RationalLike =>
    entries[at + (size - 1) * ((at % size) - (Math.floor(at / size) % size))];
  const mask = nest(
    options.transpose && size === shape.at(-2) ? entries.map(mirrored) : entries,
    shape,
  );
  const source = {
    ...(written.hasMatrices ? { matrixMask: mask } : { mask }),
    dilation: spread(list),
    firstIndex: firstIndex ?? written.firstIndex,
    ...values,
  };
  return { name: written.name ?? fallbackName ?? 'mask', source, written };
}

function fromName(argument: string, { dilation, firstIndex }: SchemeOptions): LoadedSource {
  const scheme = toGeneralScheme(argument);
  const own = dilationOf(scheme);
  const fits = (list: NonNullable<typeof dilation>): boolean =>
    (spread(list) === list[0] || list.length === own.variables) &&
    `${Dilation.from(spread(list), own.variables)}` === `${own}`;
  if (firstIndex || (dilation && !fits(dilation))) {
    throw new InputError(
      `${scheme.name} has the dilation ${own} and its own first index; ` +
        '--dilation and --first-index are for masks of your own',
    );
  }
  return { name: scheme.name, source: scheme.name };
}

/** Loads a scheme of any kind from text: a name, the name of a mask file, a mask or a symbol. */
export async function loadSchemeSource(
  argument: string,
  reader: Files | ReadFile = filesInMemory({}),
  options: SchemeOptions = {},
): Promise<LoadedSource> {
  const files = toFiles(reader);
  const parse = async (text: Uint8Array | string, name?: string): Promise<LoadedSource> => {
    const { readScheme } = await import('@anisogrid/formats');
    const { decimal, skipRows, skipColumns } = options;
    return fromWritten(await readScheme(text, { decimal, skipRows, skipColumns }), name, options);
  };
  const load = async (): Promise<LoadedSource> => {
    const isText =
      isPasted(argument, files) || (bareSymbol.test(argument) && !files.isFile(argument));
    if (isText) return parse(argument);
    if (!files.isFile(argument) && !fileName.test(argument)) return fromName(argument, options);
    return parseFile(argument, files, async (bytes) => {
      const loaded = await parse(bytes, argument === '-' ? undefined : argument);
      // A fault in the file is told with the file's name.
      if (parameterNames(loaded.source).length === 0) toMatrixScheme(loaded.source);
      return loaded;
    });
  };
  const loaded = await load();
  if (options.transpose && !loaded.written?.hasMatrices) {
    throw new InputError('--transpose is for a matrixMask');
  }
  return { ...loaded, source: withParameters(loaded.source, options.parameters ?? {}) };
}

/** Loads a scheme that can be a grid transfer, and refuses any other with the reason. */
export async function loadScheme(
  argument: string,
  reader?: Files | ReadFile,
  options?: SchemeOptions,
): Promise<LoadedScheme> {
  const { name, source, written } = await loadSchemeSource(argument, reader, options);
  return { scheme: { ...toTransfer(source), name }, ...(written && { written }) };
}

/**
 * The same for a method. A mask with parameters stays as written, so that they can still be set, and
 * so does one that is no grid transfer, which only a solve need refuse.
 */
export async function loadTransfer(
  argument: string,
  files: Files,
  options: SchemeOptions,
): Promise<object> {
  const { name, source } = await loadSchemeSource(argument, files, options);
  if (parameterNames(source).length > 0 || isMatrixSource(source)) return source as object;
  return { ...restoreMask(source).scheme, name };
}
