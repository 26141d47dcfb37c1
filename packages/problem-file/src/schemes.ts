import { nest } from '@anisogrid/basics/internal';
import type { MaskFile, PasteOptions } from '@anisogrid/formats';
import { InputError, type RationalLike } from '@anisogrid/laurent';
import { toScheme, type Scheme } from '@anisogrid/subdivision';
import { filesInMemory, isPasted, parseFile, toFiles, type Files, type ReadFile } from './files.js';

/** What completes a mask of bare coefficients. It overrides what its file says. */
export interface SchemeOptions extends PasteOptions {
  dilation?: readonly number[];
  firstIndex?: readonly number[];
}

/** A scheme, and its coefficients as they were written unless it was given by name. */
export interface LoadedScheme {
  scheme: Scheme;
  written?: MaskFile;
}

const fullFloat = /^-?\d*\.0*\d{14,18}(e[-+]?\d+)?$/i;
const fileName = /[/\\]|\.[a-z]\w*$|^-$/i;

function fromWritten(written: MaskFile, name: string, options: SchemeOptions): LoadedScheme {
  const dilation = options.dilation ?? written.dilation;
  if (!dilation) {
    const binary = written.shape.map(() => 2);
    throw new InputError(`bare coefficients need a dilation, as in --dilation ${binary}`);
  }
  // A single row runs along the one axis that is refined.
  const isRow = written.shape.length === 1 && dilation.filter((factor) => factor > 1).length === 1;
  const shape = isRow
    ? dilation.map((factor) => (factor > 1 ? written.shape[0] : 1))
    : written.shape;
  // A float printed in full, such as 0.3333333333333333, goes back to the fraction that it came from.
  const entries = written.entries.map((entry, index): RationalLike =>
    fullFloat.test(entry) ? written.values[index] : entry,
  );
  const scheme = toScheme({
    mask: nest(entries, shape),
    dilation: dilation.length === 1 ? dilation[0] : dilation,
    firstIndex: options.firstIndex ?? written.firstIndex,
  });
  return { scheme: { ...scheme, name: written.name ?? name }, written };
}

/** Loads a scheme from text: a name, the name of a mask file, or the mask itself. */
export async function loadScheme(
  argument: string,
  reader: Files | ReadFile = filesInMemory({}),
  options: SchemeOptions = {},
): Promise<LoadedScheme> {
  const files = toFiles(reader);
  const parse = async (source: Uint8Array | string, name: string): Promise<LoadedScheme> => {
    const { readMask } = await import('@anisogrid/formats');
    const { decimal, skipRows, skipColumns } = options;
    return fromWritten(await readMask(source, { decimal, skipRows, skipColumns }), name, options);
  };
  if (isPasted(argument, files)) return parse(argument, 'mask');
  if (files.isFile(argument) || fileName.test(argument)) {
    return parseFile(argument, files, (bytes) =>
      parse(bytes, argument === '-' ? 'mask' : argument),
    );
  }
  const scheme = toScheme(argument);
  const { dilation = scheme.dilation, firstIndex } = options;
  const factors = dilation.length === 1 ? scheme.dilation.map(() => dilation[0]) : dilation;
  if (firstIndex || String(factors) !== String(scheme.dilation)) {
    throw new InputError(
      `${scheme.name} is centred and has the dilation ${scheme.dilation}; ` +
        '--dilation and --first-index are for masks of your own',
    );
  }
  return { scheme };
}
