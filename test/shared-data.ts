import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// Public data sets live beside the checkout, not in it. Tests that need them skip without them.
const folder =
  process.env.ANISOGRID_DATA ?? fileURLToPath(new URL('../../shared/data', import.meta.url));

export const hasData = existsSync(join(folder, 'answers.json'));
export const dataPath = (name: string) => join(folder, name);
export const readData = (name: string) => new Uint8Array(readFileSync(dataPath(name)));
export const readAnswers = () => JSON.parse(readFileSync(dataPath('answers.json'), 'utf8'));
