import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { commandPath, runCommand, scratchFolder } from './run-command.js';

test('with no arguments it solves an example, and points to the help', () => {
  const { status, stdout } = runCommand([]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/converged[^]*residual[^]*--help\n$/);
});

test('every command in the help has a help of its own', () => {
  const names = [...runCommand(['--help']).stdout.matchAll(/^ {2}([a-z]+) /gm)].map(
    ([, name]) => name,
  );
  expect(names).toEqual(expect.arrayContaining(['solve', 'effective', 'mask', 'jsr']));
  for (const name of names.filter((name) => name !== 'help')) {
    expect(runCommand(['help', name])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('--json'),
    });
  }
});

test.each<[string[], RegExp]>([
  [['slove'], /Did you mean solve/],
  [['solve', '--tolerence', '1'], /Did you mean --tolerance/],
  [['solve', '--shape', '3xx4'], /whole number per axis/],
  [['solve', '--tolerance', '1e-8x'], /must be a number/],
  [['solve'], /--shape/],
  [['solve', 'absent.json'], /cannot read absent.json: no such file/],
  [['solve', '--shape', '4', '--out', 'absent/u.npy'], /cannot write absent\/u.npy/],
  [['solve', '--shape', '4', '--out', 'u.xlsx'], /must end in .npy/],
])('%j is bad input', (commandLine, message) => {
  const { status, stdout, stderr } = runCommand([...commandLine, '--json'], {
    cwd: scratchFolder(),
  });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("paths start at INIT_CWD only under this project's npm start", () => {
  const [typedIn, cwd] = [scratchFolder(), scratchFolder()];
  const run = (out: string, npm_lifecycle_event: string, npm_package_name: string) =>
    runCommand(['solve', '--shape', '3', '--out', out], {
      cwd,
      env: { INIT_CWD: typedIn, npm_lifecycle_event, npm_package_name },
    });
  run('a.csv', 'start', 'anisogrid');
  run('b.csv', 'test', 'anisogrid');
  run('c.csv', 'start', 'another');
  expect([readdirSync(typedIn), readdirSync(cwd)]).toEqual([['a.csv'], ['b.csv', 'c.csv']]);
});

describe('outputs', () => {
  test('stay as they were after Ctrl-C', async () => {
    const cwd = scratchFolder({ 'u.npy': 'earlier' });
    const slow =
      'solve --shape 3000x3000 --rhs 1 --smoother jacobi --weight 0.001 --accelerator none --max-iterations 100000 --out u.npy';
    const child = spawn(process.execPath, [commandPath, ...slow.split(' ')], { cwd });
    setTimeout(() => child.kill('SIGINT'), 500);
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    expect(readdirSync(cwd)).toEqual(['u.npy']);
    expect(readFileSync(join(cwd, 'u.npy'), 'utf8')).toBe('earlier');
  });
});
