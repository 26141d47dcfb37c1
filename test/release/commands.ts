import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

/** Runs `cli …` or `experiments …` of a built checkout, and gives what it printed. */
export async function runApp(root: string, cwd: string, line: string) {
  const [app, ...words] = line.split(' ');
  const program = join(root, 'apps', app, 'dist/index.js');
  return promisify(execFile)(process.execPath, [program, ...words], { cwd });
}

/** The flags that a command's help lists. */
export async function flagsOf(root: string, command: string) {
  const { stdout } = await runApp(root, root, `${command} --help`);
  const lists = stdout.match(/^ {2}-[\w-]+(, --[\w-]+)?/gm);
  return lists.flatMap((list) => list.trim().split(', ')).sort();
}

/** The path of every key in a JSON value. The entries of a list count as one. */
export function keysOf(value: unknown, path = ''): string[] {
  if (typeof value !== 'object' || value === null) return [];
  const keys = Array.isArray(value)
    ? value.flatMap((entry) => keysOf(entry, `${path}[]`))
    : Object.entries(value).flatMap(([key, part]) => [
        `${path}.${key}`,
        ...keysOf(part, `${path}.${key}`),
      ]);
  return [...new Set(keys)].sort();
}

/** The keys that a command prints with `--json`. */
export async function printedKeys(root: string, cwd: string, line: string) {
  // A solve that gives up still prints its document.
  const { stdout } = await runApp(root, cwd, `${line} --json`).catch((failure) =>
    failure.code === 1 ? failure : Promise.reject(failure),
  );
  return keysOf(JSON.parse(stdout));
}

/** The keys and the named choices that a file of `schemas/` allows. */
export function allowedKeys(root: string, name: string) {
  const schema = JSON.parse(readFileSync(join(root, `schemas/${name}.schema.json`), 'utf8'));
  const found = new Set<string>();
  const walk = (part, path: string, within: string[]) => {
    const target = part.$ref?.split('/').at(-1);
    if (target && !within.includes(target)) walk(schema.$defs[target], path, [...within, target]);
    for (const choice of part.enum ?? ('const' in part ? [part.const] : []))
      found.add(`${path} = ${choice}`);
    for (const other of [part.anyOf, part.allOf, part.items].flat())
      if (other) walk(other, path, within);
    for (const [key, inner] of Object.entries(part.properties ?? {})) {
      found.add(`${path}.${key}`);
      walk(inner, `${path}.${key}`, within);
    }
  };
  walk(schema, '', []);
  return [...found].sort();
}
