import { namesInPolynomial } from '@anisogrid/laurent';
import {
  filesInMemory,
  loadSchemeSource,
  parseDilation,
  type LoadedSource,
} from '@anisogrid/problem-file';
import { dilationOf, parameterNames, toMatrixScheme } from '@anisogrid/subdivision';
import type { Parameter, SchemeText } from '../model.js';

type Source = LoadedSource['source'];

interface Loaded extends LoadedSource {
  /** The values that the text itself gives. */
  own: Record<string, string>;
  /** The words that state the scheme to the command. */
  words: string[];
}

const DEFAULT_DILATION = 2;
const [DEFAULT_FRACTION, DEFAULT_WHOLE] = ['1/16', '4'];

function parseFirstIndex(text: string): number[] {
  const words = text.replaceAll('−', '-').split(/[\s,]+/);
  if (words.every((word) => /^[-+]?\d+$/.test(word))) return words.map(Number);
  throw new Error('“First index” is one whole number per axis, as in -2 or -1,-2.');
}

async function read({ scheme, dilation, firstIndex }: SchemeText): Promise<LoadedSource> {
  const text = scheme.trim();
  if (text === '') throw new Error('Type a name, a mask or a symbol.');
  // Several lines are what a mask file holds, which may have a title or comments.
  const files = filesInMemory(text.includes('\n') ? { mask: text } : {});
  return loadSchemeSource(text.includes('\n') ? 'mask' : text, files, {
    dilation: dilation ? parseDilation(dilation) : undefined,
    defaultDilation: DEFAULT_DILATION,
    firstIndex: firstIndex ? parseFirstIndex(firstIndex) : undefined,
  });
}

/** By the plain spelling of their names, as `parameterNames` has them. */
const ownValues = (source: Source): Record<string, string> =>
  Object.fromEntries(
    Object.entries((typeof source === 'object' && source.parameters) || {}).map(([name, value]) => [
      namesInPolynomial(name)[0] ?? name,
      String(value),
    ]),
  );

const withValues = (source: Source, values: string[][]): Source =>
  typeof source === 'string'
    ? source
    : { ...source, parameters: values.length > 0 ? Object.fromEntries(values) : undefined };

function isScheme(source: Source): boolean {
  try {
    return Boolean(toMatrixScheme(source));
  } catch {
    return false;
  }
}

/** A parameter that takes a whole number and no fraction, as a power does, is known by trying both. */
function parametersIn(source: Source): Parameter[] {
  const [names, own] = [parameterNames(source), ownValues(source)];
  const accepts = (name: string, value: string): boolean =>
    isScheme(
      withValues(
        source,
        names.map((other) => [other, other === name ? value : DEFAULT_WHOLE]),
      ),
    );
  return names.map((name) => {
    const isWhole = !accepts(name, DEFAULT_FRACTION) && accepts(name, DEFAULT_WHOLE);
    const fallback = Object.hasOwn(own, name)
      ? own[name]
      : isWhole
        ? DEFAULT_WHOLE
        : DEFAULT_FRACTION;
    return { name, isWhole, fallback };
  });
}

export const parametersOf = async (text: SchemeText): Promise<Parameter[]> =>
  parametersIn((await read(text)).source);

/** The scheme of a text, with a value for every parameter. */
export async function load(text: SchemeText): Promise<Loaded> {
  const loaded = await read(text);
  const own = ownValues(loaded.source);
  const values = parametersIn(loaded.source).map(({ name, fallback }) => [
    name,
    Object.hasOwn(text.values, name) ? text.values[name] : fallback,
  ]);
  const source = withValues(loaded.source, values);
  if (typeof source === 'string') return { ...loaded, own, words: [source] };
  const dilation = `--dilation=${dilationOf(toMatrixScheme(source))}`;
  const typed = text.scheme.trim();
  // The command takes titles and comments only from a file, so a file's text is stated anew.
  if (/\n|^\{\s*"/.test(typed)) return { ...loaded, source, own, words: [JSON.stringify(source)] };
  const words = [
    // A word that starts with a dash would be taken for a flag.
    typed.replace(/^-/, ' -'),
    dilation,
    ...(text.firstIndex ? [`--first-index=${parseFirstIndex(text.firstIndex)}`] : []),
    ...values.flatMap(([name, value]) => ['--set', `${name}=${value}`]),
  ];
  return { ...loaded, source, own, words };
}

/** Why each bad entry of a table is so. */
export async function faultsOf(entries: readonly string[]): Promise<Map<string, string>> {
  const faults = new Map<string, string>();
  for (const entry of new Set(entries)) {
    await load({ scheme: `[1, ${entry}, 1]`, dilation: '', firstIndex: '', values: {} }).catch(() =>
      faults.set(entry, `${entry} has no value. Type a number or a formula, such as 1/2+w.`),
    );
  }
  return faults;
}
