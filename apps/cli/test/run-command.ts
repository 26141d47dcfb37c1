import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const commandPath = fileURLToPath(new URL('../dist/index.js', import.meta.url));

interface RunOptions {
  cwd?: string;
  env?: Record<string, string>;
  input?: string | Uint8Array;
}

/** Runs the built command as a user would. `json` parses stdout. */
export function runCommand(commandLine: string[], { cwd, env, input }: RunOptions = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [commandPath, ...commandLine], {
    cwd,
    input,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  return {
    status,
    stdout,
    stderr,
    get json() {
      if (stdout === '') throw new Error(`exit status ${status} and no output: ${stderr}`);
      return JSON.parse(stdout);
    },
  };
}

/** A folder with the given files in it, removed when the running test ends. */
export function scratchFolder(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'anisogrid-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
