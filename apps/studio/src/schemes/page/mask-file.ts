import { signal } from '@preact/signals';
import { setScheme } from './settings.js';

/** Why the last file was not taken. */
export const fileFault = signal<string | undefined>(undefined);

// The text goes into the address.
const MOST_BYTES = 2 ** 18;

/** Takes the text of a file as the scheme. */
export async function openMaskFile(file: File): Promise<void> {
  const text = file.size <= MOST_BYTES ? await file.text().catch(() => undefined) : undefined;
  const isText = text !== undefined && !text.includes('\0');
  fileFault.value = isText
    ? undefined
    : `${file.name}: a mask is a text file of at most 256 KiB. Images open under Flow.`;
  if (isText) setScheme(text.trim());
}
