import { spawn, spawnSync } from 'node:child_process';
import { onTestFinished } from 'vitest';

const versionOf = (command: string) =>
  spawnSync(command, ['--version'], { encoding: 'utf8' }).stdout ?? '';

function findLauncher(name: string, commands: string[], version: RegExp, flags: string[]) {
  const command = commands.find((candidate) => version.test(versionOf(candidate)));
  return { name, command, flags };
}

export const openMpi = findLauncher('Open MPI', ['mpirun.openmpi', 'mpirun'], /Open MPI|OpenRTE/, [
  ...['--allow-run-as-root', '--oversubscribe', '--bind-to', 'none'],
  // Shared memory only, which also saves the search for network cards.
  ...['--mca', 'pml', 'ob1', '--mca', 'btl', 'self,vader'],
  ...['--mca', 'odls_base_sigkill_timeout', '0'],
]);
export const mpich = findLauncher('MPICH', ['mpirun.mpich', 'mpirun'], /HYDRA/, []);

/** Each has a `command` only if it is installed. */
export const launchers = [openMpi, mpich];
export const anyLauncher = launchers.find(({ command }) => command) ?? openMpi;

export type Launcher = typeof openMpi;

interface JobOptions {
  cwd?: string;
  env?: Record<string, string>;
}

/** Starts `mpirun` with these words. A job that is still running when its test ends is stopped. */
export function startJob(
  { command, flags }: Launcher,
  words: string[],
  { cwd, env }: JobOptions = {},
) {
  const child = spawn(command!, [...flags, ...words], { cwd, env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill());
  const text = { stdout: '', stderr: '' };
  child.stdout.on('data', (part) => (text.stdout += part));
  child.stderr.on('data', (part) => (text.stderr += part));
  const ended = new Promise<typeof text & { status: number | null }>((resolve) =>
    child.on('close', (status) => resolve({ status, ...text })),
  );
  return { child, ended };
}

/** Runs a Node program on some ranks, to its end. */
export function runJob(launcher: Launcher, ranks: number, words: string[], options?: JobOptions) {
  return startJob(launcher, ['-n', String(ranks), process.execPath, ...words], options).ended;
}
