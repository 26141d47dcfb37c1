import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeNpy } from '@anisogrid/formats';
import { describe, expect, it } from 'vitest';
import { commandPath, runCommand, scratchFolder } from './run-command.js';

const golden = '[[[1,1],[0,1]],[[1,0],[1,1]]]';
const goldenRatio = (1 + Math.sqrt(5)) / 2;
const gripenberg = '[[["3/5",0],["1/5","3/5"]],[["3/5","-3/5"],[0,"-1/5"]]]';

describe('jsr', () => {
  it('gives both bounds and the best product', () => {
    const { status, json, stderr } = runCommand(['jsr', golden, '--json']);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(json).toMatchObject({ exact: null, product: [0, 1], proved: true, status: 'closed' });
    expect(json.lower).toBeLessThan(goldenRatio);
    expect(json.upper).toBeGreaterThan(goldenRatio);
    expect(json.upper - json.lower).toBeLessThan(1e-9);
  });

  it('gives a p-radius, for even p and without a certificate', () => {
    const pair = '[[[-1,-1],[-4,0]],[[3,3],[-2,1]]]';
    expect(runCommand(['jsr', pair, '--p', '2', '--json']).json.radius).toBeCloseTo(
      3.234535151244,
      11,
    );
    expect(runCommand(['jsr', pair, '--p', '3']).stderr).toMatch(/even number/);
    expect(runCommand(['jsr', pair, '--p', '2', '--certificate', 'c.json']).status).toBe(2);
  });

  it('rounds the bounds in its summary outwards', () => {
    const [, lower, upper] = /\[(.*), (.*)\]/.exec(runCommand(['jsr', golden]).stdout)!.map(Number);
    expect(lower).toBeLessThan(goldenRatio);
    expect(upper).toBeGreaterThan(goldenRatio);
  });

  it('reads plain tables, .npy files and standard input', () => {
    const data = [2, 0, 0, -1, -1, 9, 0, -1, 5];
    const cwd = scratchFolder({
      'a.txt': '2 0 0\n-1 -1 9\n0 -1 5\n',
      'a.npy': writeNpy({ shape: [1, 3, 3], data }),
    });
    for (const path of ['a.txt', 'a.npy', '-']) {
      expect(
        runCommand(['jsr', path, '--json'], { cwd, input: '[2 0 0; -1 -1 9; 0 -1 5]' }).json.exact,
      ).toBe('2');
    }
  });

  it('exits with 1, and still gives a bracket, when time runs out', () => {
    const { status, json, stderr } = runCommand(['jsr', gripenberg, '--time-limit', '0', '--json']);
    expect(status).toBe(1);
    expect(json).toMatchObject({ status: 'time-limit', proved: true });
    expect(stderr).toContain('--time-limit');
  });

  it('shows progress, and gives the bracket so far on Ctrl-C', async () => {
    const entry = (at: number) => Math.round(9 * Math.sin(at ** 2));
    const list = <Item>(length: number, item: (index: number) => Item) =>
      Array.from({ length }, (_, index) => item(index));
    const matrices = list(6, (k) => list(30, (i) => list(30, (j) => entry(900 * k + 30 * i + j))));
    const child = spawn(process.execPath, [commandPath, 'jsr', JSON.stringify(matrices), '--json']);
    let stdout = '';
    child.stdout.on('data', (chunk) => (stdout += chunk));
    expect(String(await once(child.stderr, 'data'))).toMatch(/^\d+ s, \w+ ρ: about/);
    child.kill('SIGINT');
    expect((await once(child, 'close'))[0]).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({ status: 'cancelled', proved: true });
  });

  it.each([
    [['[[[1,2],[3,4]],[[1]]]'], /2×2/],
    [['missing.json'], /cannot read missing.json/],
    [[golden, '--tolerance', '0'], /tolerance/],
    [[golden, '--certificate', 'no/such/folder.json'], /cannot write/],
  ])('refuses %j', (commandLine, message) => {
    const cwd = scratchFolder();
    const { status, stdout, stderr } = runCommand(
      ['jsr', '--certificate', 'proof.json', ...commandLine],
      { cwd },
    );
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(message);
    expect(existsSync(join(cwd, 'proof.json'))).toBe(false);
  });
});

describe('verify', () => {
  it('accepts what jsr wrote, for those matrices only, and rejects it once spoiled', () => {
    const cwd = scratchFolder();
    const { lower, upper } = runCommand(
      ['jsr', gripenberg, '--certificate', 'proof.json', '--json'],
      { cwd },
    ).json;
    const verify = (...flags: string[]) =>
      runCommand(['verify', 'proof.json', '--json', ...flags], { cwd });
    expect(verify('--matrices', gripenberg)).toMatchObject({
      status: 0,
      json: { valid: true, lower, upper },
    });
    expect(verify('--matrices', golden)).toMatchObject({ status: 1, json: { valid: false } });

    const certificate = JSON.parse(readFileSync(join(cwd, 'proof.json'), 'utf8'));
    writeFileSync(join(cwd, 'proof.json'), JSON.stringify({ ...certificate, upper: '659/1000' }));
    const spoiled = verify();
    expect(spoiled).toMatchObject({ status: 1, json: { valid: false, lower: null, upper: null } });
    expect(spoiled.stderr).toContain('upper bound');
  });

  it.each([golden, '{"format": "anisogrid-jsr-cert'])(
    'refuses %s, which is no certificate',
    (input) => {
      const { status, stderr } = runCommand(['verify', '-'], { input });
      expect(status).toBe(2);
      expect(stderr).not.toContain('    at ');
    },
  );
});
