import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { benchPath } from '../solvers/processes.js';

const PAGE = benchPath('../docs/performance.md');

/** Replaces a file whole or not at all. */
export function replaceFile(path, text) {
  writeFileSync(`${path}.partial`, text);
  renameSync(`${path}.partial`, path);
}

/** Replaces what lies between `<!-- bench:NAME -->` and `<!-- /bench:NAME -->`. */
export async function writeSection(name, text) {
  const page = readFileSync(PAGE, 'utf8');
  const opening = `<!-- bench:${name} -->`;
  const [start, end] = [page.indexOf(opening), page.indexOf(`<!-- /bench:${name} -->`)];
  if (start < 0 || end < start) throw new Error(`${PAGE} has no pair of markers for ${name}`);
  const updated = `${page.slice(0, start)}${opening}\n\n${text}\n\n${page.slice(end)}`;
  const { format, resolveConfig } = await import('prettier');
  replaceFile(PAGE, await format(updated, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
