import { InputError } from '@anisogrid/laurent';
import { toScheme, type Scheme } from '@anisogrid/subdivision';
import { isFile, readInput } from './files.js';

/** The scheme that a SCHEME argument names: a name, or a mask file with an optional `--dilation`. */
export async function readScheme(
  argument: string,
  flags: { dilation?: readonly number[] } = {},
): Promise<Scheme> {
  if (!isFile(argument)) return toScheme(argument);
  const dilation = flags.dilation?.length === 1 ? flags.dilation[0] : flags.dilation;
  return readInput(argument, (bytes) => {
    let content;
    try {
      content = JSON.parse(new TextDecoder().decode(bytes));
    } catch (error) {
      throw new InputError((error as Error).message);
    }
    const mask = Array.isArray(content) ? { mask: content } : content;
    return { ...toScheme({ ...mask, dilation: dilation ?? mask?.dilation }), name: argument };
  });
}
