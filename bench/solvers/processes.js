import { execFile, spawn, spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** A path from the benchmark's folder. */
export const benchPath = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill()));

/** Starts a process that ends with this one at the latest. */
export function start(command, commandArguments, options) {
  const child = spawn(command, commandArguments, options);
  running.add(child);
  return child.on('close', () => running.delete(child));
}

const causeIn = (errors) => {
  const lines = errors.trim().split('\n');
  return lines.find((line) => /error\b.*:/i.test(line)) ?? lines.find((line) => /\w/.test(line));
};

/** Runs a program to its end and returns what it printed. */
export function run(command, commandArguments) {
  return new Promise((resolve, reject) => {
    const child = start(command, commandArguments, { stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    let errors = '';
    child.stdout.on('data', (text) => (output += text));
    child.stderr.on('data', (text) => (errors += text));
    child.on('error', reject);
    child.on('close', (status, signal) => {
      if (status === 0) return resolve(output);
      const cause = causeIn(errors) ?? `${command} ended with ${signal ?? status}`;
      reject(Object.assign(new Error(cause), { details: errors }));
    });
  });
}

/** Runs a program whose last line of output is JSON. */
export const runForJson = async (command, commandArguments) =>
  JSON.parse((await run(command, commandArguments)).trim().split('\n').at(-1));

/** Tries a program: `output` if it succeeds, and otherwise the reason why it is `missing`. */
export function probe(command, commandArguments) {
  const { error, status, stdout, stderr } = spawnSync(command, commandArguments, {
    encoding: 'utf8',
  });
  if (error) return { missing: `cannot run ${command}` };
  if (status !== 0) return { missing: causeIn(stderr) ?? `${command} failed` };
  return { output: stdout.trim() };
}

/** Compiles native/NAME.c into build/: the `program`, or the reason why it is `missing`. */
export function compile(compiler, name, flags) {
  mkdirSync(benchPath('build'), { recursive: true });
  const program = benchPath(`build/${name}`);
  const source = benchPath(`native/${name}.c`);
  const { missing } = probe(compiler, ['-O3', source, '-o', program, ...flags]);
  return missing ? { missing } : { program };
}

/** The seconds that a Node program takes, from launch to exit. */
export async function timeNode(commandArguments) {
  const start = performance.now();
  // Variables such as NODE_EXTRA_CA_CERTS slow every Node program, which flatters the ratio.
  await promisify(execFile)(process.execPath, commandArguments, {
    env: { PATH: process.env.PATH },
  });
  return (performance.now() - start) / 1000;
}

/** The `command` of a Python that can run this code, and its `output`. */
export function findPython(code) {
  for (const command of process.env.PYTHON
    ? [process.env.PYTHON]
    : ['python3', '/usr/bin/python3']) {
    const { output } = probe(command, ['-c', code]);
    if (output !== undefined) return { command, output };
  }
}
