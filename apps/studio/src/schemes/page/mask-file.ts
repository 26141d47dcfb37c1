import { signal } from '@preact/signals';
import { change, query } from '../../history/index.js';
import { setScheme } from './settings.js';

/** Why the last file was not taken. */
export const fileFault = signal<string | undefined>(undefined);

// The text goes into the address.
const MOST_BYTES = 2 ** 18;

/** A mask file for the command. Under `$studio` it holds the page's settings, and the mask that they give. */
export function maskFile(mask: string): File {
  const $studio = { version: 1, query: query.value, mask };
  return new File([`${mask.slice(0, -1)},\n"$studio":${JSON.stringify($studio)}}\n`], 'mask.json');
}

/** Whether a text is a file of the studio's, whose work is then restored. A mask edited since takes precedence. */
function restore(text: string): boolean {
  try {
    const { $studio, ...keys } = JSON.parse(text);
    const settings = Object.entries($studio.query).map(([key, value]) => [key, String(value)]);
    const mask = JSON.stringify(keys);
    if ($studio.version === 1 && mask === $studio.mask)
      change({ query: Object.fromEntries(settings) });
    else setScheme(mask);
    return true;
  } catch {
    return false;
  }
}

/** Takes the text of a file as the scheme. */
export async function openMaskFile(file: File): Promise<void> {
  const text = file.size <= 4 * MOST_BYTES ? await file.text().catch(() => undefined) : undefined;
  fileFault.value = undefined;
  if (text !== undefined && restore(text)) return;
  if (text !== undefined && file.size <= MOST_BYTES && !text.includes('\0'))
    return setScheme(text.trim());
  fileFault.value = `${file.name}: a mask is a text file of at most 256 KiB. Samples open under “Flow”.`;
}
