import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { disk } from '@anisogrid/disk/internal';
import { readJson } from '@anisogrid/formats';
import { InputError } from '@anisogrid/laurent';
import type { z } from 'zod';
import { within } from '../files.js';
import { KNOWN_KEYS, SETTING_KEYS, studySchema, type Study } from './schema.js';

/** The studies that come with the app: their paths by name. The built files lie in `dist`. */
export function shippedStudies(): Map<string, string> {
  const folder = new URL('../studies/', import.meta.url);
  const files = readdirSync(folder).sort();
  return new Map(
    files.map((file) => [basename(file, '.json'), fileURLToPath(new URL(file, folder))]),
  );
}

/** A question that offers the known word with most letter pairs in common, if one is close. */
export function suggestion(word: string, known: readonly string[]): string {
  const pairsOf = (text: string): string[] =>
    [...` ${text}`].map((letter, at) => (letter + (text[at] ?? ' ')).toLowerCase());
  const pairs = new Set(pairsOf(word));
  const likeness = (other: string): number =>
    pairsOf(other).filter((pair) => pairs.has(pair)).length / (word.length + other.length + 2);
  const [best] = known.toSorted((first, second) => likeness(second) - likeness(first));
  return best !== undefined && likeness(best) >= 0.22 ? ` Did you mean "${best}"?` : '';
}

function adviceOn(key: string): string {
  const home = Object.entries(SETTING_KEYS).find(([, keys]) => keys.includes(key))?.[0];
  if (home) return ` It belongs in "${home}", "sweep" or a case.`;
  return suggestion(
    key,
    KNOWN_KEYS.filter((known) => known !== key),
  );
}

function describeIssue(issue: z.core.$ZodIssue): string {
  const place = issue.path
    .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
    .join('')
    .slice(1);
  if (issue.code === 'invalid_union') {
    // Where only one alternative is of the right kind, its complaints are the ones that help.
    const fitting = issue.errors.filter((issues) =>
      issues.every(({ code, path }) => code !== 'invalid_type' || path.length > 0),
    );
    if (fitting.length === 1) {
      return fitting[0]
        .map((inner) => describeIssue({ ...inner, path: [...issue.path, ...inner.path] }))
        .join('; ');
    }
  }
  let fault = issue.message;
  if (issue.code === 'unrecognized_keys') {
    fault = issue.keys
      .map((key) => `unknown key ${JSON.stringify(key)}.${adviceOn(key)}`)
      .join(' ');
    if (place === 'sweep' && !fault.includes('Did you mean')) {
      fault += ` A mask's parameter is swept as "parameters": { "w": [0, 0.1] }.`;
    }
  } else if (issue.code === 'invalid_union') {
    const reasons = issue.errors.flat().map(({ message }) => message.replace(/^Invalid \w+: /, ''));
    fault = [...new Set(reasons)].join('; or ');
  }
  return place ? `${place}: ${fault}` : fault;
}

/** Reads a study file and checks its form. */
export async function readStudy(path: string): Promise<Study & { name: string }> {
  const bytes = await disk.read(path);
  return within(path, async () => {
    const given = await readJson(bytes);
    const { error } = studySchema.safeParse(given);
    if (error) throw new InputError(error.issues.slice(0, 10).map(describeIssue).join('; '));
    // Not the parsed copy, which would lose the order of the sweep's keys.
    return { name: basename(path, '.json'), ...(given as Study) };
  });
}
