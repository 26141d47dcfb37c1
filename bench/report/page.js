import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { benchPath } from '../solvers/processes.js';
import { headlineOf, summariesOf } from './summary.js';

const RESULTS = benchPath('results.md');

/** Replaces a file whole or not at all. */
export function replaceFile(path, text) {
  writeFileSync(`${path}.partial`, text);
  renameSync(`${path}.partial`, path);
}

/** Where the text between `<!-- bench:NAME -->` and `<!-- /bench:NAME -->` starts and ends. */
function spanOf(page, name) {
  const opening = `<!-- bench:${name} -->`;
  const [start, end] = [page.indexOf(opening), page.indexOf(`<!-- /bench:${name} -->`)];
  if (start < 0 || end < start) throw new Error(`A page has no pair of markers for ${name}`);
  return [start + opening.length, end];
}

/** Replaces the text between the markers of each named section. */
export async function replaceSections(path, sections) {
  let page = readFileSync(path, 'utf8');
  for (const [name, text] of Object.entries(sections)) {
    const [start, end] = spanOf(page, name);
    page = [page.slice(0, start), text, page.slice(end)].join('\n\n');
  }
  const { format, resolveConfig } = await import('prettier');
  replaceFile(path, await format(page, { ...(await resolveConfig(path)), filepath: path }));
}

/** Rewrites a section of the full results, and then all that the manual repeats of them. */
export async function writeSection(name, text) {
  await replaceSections(RESULTS, { [name]: text });
  const results = readFileSync(RESULTS, 'utf8');
  const sectionOf = (section) => results.slice(...spanOf(results, section));
  await replaceSections(benchPath('../docs/performance.md'), summariesOf(sectionOf));
  await replaceSections(benchPath('../README.md'), { headline: headlineOf(sectionOf) });
}
