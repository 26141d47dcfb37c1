import { spawn } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

export const root = fileURLToPath(new URL('..', import.meta.url));

export const readManifest = (folder: string) =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));

/** Every package and app, with its `folder` from the root. */
export const members = ['packages', 'apps'].flatMap((group) =>
  readdirSync(join(root, group), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => ({ folder: `${group}/${name}`, ...readManifest(join(root, group, name)) })),
);

/** Those that are packed for npm. A private one is a bundle that is delivered some other way. */
export const published = members.filter((member) => !member.private);

/** A folder outside the checkout, removed when the file's tests end. */
export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'anisogrid-')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The environment of a user's shell, without what `npm run` and vitest add. */
export const shellEnvironment = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(?!config_(registry|cache|userconfig)$)|VITEST|INIT_CWD|NODE_(PATH|ENV))/.test(
          name,
        ),
    ),
  ),
  PATH: process.env.PATH!.replaceAll(/[^:]*node_modules\/\.bin:/g, ''),
};

/** Runs a program to its end and gives its stdout. Any status but 0 rejects, with all it printed. */
export function run(cwd: string, [command, ...words]: string[], env: Record<string, string> = {}) {
  const child = spawn(command, words, {
    cwd,
    env: { ...shellEnvironment, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 600_000,
  });
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  return new Promise<string>((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status, signal) => {
      if (status === 0) return resolve(stdout);
      const line = [command, ...words].join(' ');
      reject(new Error(`${line} ended with ${signal ?? status}\n${stdout}${stderr}`));
    });
  });
}
