import {
  filesInMemory,
  loadSchemeSource,
  parseDilation,
  type LoadedSource,
} from '@anisogrid/problem-file';
import { dilationOf, parameterNames, toMatrixScheme, withParameters } from '@anisogrid/subdivision';
import type { SchemeText } from '../model.js';

interface Loaded extends LoadedSource {
  /** The words that state the scheme to the command. */
  words: string[];
}

const DEFAULT_DILATION = 2;
const DEFAULT_PARAMETER = '1/16';

function read({ scheme, dilation, firstIndex }: SchemeText): Promise<LoadedSource> {
  const text = scheme.trim();
  if (text === '') throw new Error('Type a name, a mask or a symbol.');
  // Several lines are what a mask file holds, which may have a title or comments.
  const files = filesInMemory(text.includes('\n') ? { mask: text } : {});
  return loadSchemeSource(text.includes('\n') ? 'mask' : text, files, {
    dilation: dilation ? parseDilation(dilation) : undefined,
    defaultDilation: DEFAULT_DILATION,
    firstIndex: firstIndex ? firstIndex.split(/[\s,]+/).map(Number) : undefined,
  });
}

/** The parameters of a text, each with the value that it has unless one is set. */
export async function parametersOf(text: SchemeText): Promise<Record<string, string>> {
  const { source } = await read(text);
  const own = typeof source === 'string' ? undefined : source.parameters;
  return Object.fromEntries(
    parameterNames(source).map((name) => [
      name,
      String(own && Object.hasOwn(own, name) ? own[name] : DEFAULT_PARAMETER),
    ]),
  );
}

/** The scheme of a text, with a value for every parameter. */
export async function load(text: SchemeText): Promise<Loaded> {
  const loaded = await read(text);
  const values = Object.entries(await parametersOf(text)).map(([name, fallback]) => [
    name,
    Object.hasOwn(text.values, name) ? text.values[name] : fallback,
  ]);
  const source = withParameters(loaded.source, Object.fromEntries(values));
  if (typeof source === 'string') return { ...loaded, words: [source] };
  const words = [
    // A word that starts with a dash would be taken for a flag.
    text.scheme.trim().replace(/^-/, ' -'),
    `--dilation=${dilationOf(toMatrixScheme(source))}`,
    ...(text.firstIndex ? [`--first-index=${text.firstIndex.split(/[\s,]+/)}`] : []),
    ...values.flatMap(([name, value]) => ['--set', `${name}=${value}`]),
  ];
  return { ...loaded, source, words };
}
