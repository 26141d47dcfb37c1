import { describe, expect, it } from 'vitest';
import { runCommand, scratchFolder } from './run-command.js';

describe('what is called proved', () => {
  it.each([
    ['[sqrt(3)*sqrt(3)/3]', 1],
    ['[sqrt(2) 1; -2 -sqrt(2)]', 0],
    ['[1 1; -1 1]/2^(1/2)', 1],
  ])('is not the radius of the rounded %s, whose bracket holds the truth', (matrix, truth) => {
    const { status, json } = runCommand(['jsr', matrix, '--json']);
    expect({ status, ...json }).toMatchObject({ exact: null, proved: false });
    expect(json.lower).toBeLessThanOrEqual(truth);
    expect(json.upper).toBeGreaterThanOrEqual(truth);
    expect(json.upper - json.lower).toBeLessThan(1e-6);
    expect(runCommand(['jsr', matrix]).stdout).toMatch(/about \[[^]*proved +no/);
  });

  it('keeps arithmetic on decimals, and roots that are fractions, exact', () => {
    expect(runCommand(['jsr', '[0.1/3]', '--json']).json.exact).toBe('1/30');
    expect(runCommand(['jsr', '[sqrt(4/9)]', '--json']).json.exact).toBe('2/3');
  });

  it('has no certificate for irrational entries', () => {
    const cwd = scratchFolder();
    expect(runCommand(['jsr', '[sqrt(2)]', '--certificate', 'c.json'], { cwd }).status).toBe(2);
    runCommand(['jsr', `[${Math.SQRT2}]`, '--certificate', 'c.json'], { cwd });
    expect(runCommand(['verify', 'c.json'], { cwd }).status).toBe(0);
    expect(runCommand(['verify', 'c.json', '--matrices', '[sqrt(2)]'], { cwd }).status).toBe(1);
  });

  it.each([
    ['daubechies:2', '--mask-tolerance', '0'],
    ['[1+sqrt(3), 3+sqrt(3), 3-sqrt(3), 1-sqrt(3)]/4', '--dilation', '2', '--mask-tolerance', '0'],
    ['[1/2+sqrt(2)/10^20, 1, 1/2]', '--dilation', '2'],
  ])('is not the exponent of the irrational mask %s', (...words) => {
    const { stdout } = runCommand(['regularity', ...words]);
    expect(stdout).toMatch(/exponent +about [^]*proved +no/);
    expect(stdout).not.toMatch(/, exactly/);
  });

  it('is no Sobolev exponent', () => {
    const words = ['regularity', 'dubuc-deslauriers:2:2', '--sobolev'];
    expect(runCommand(words).stdout).toMatch(/about 2.4407654451\nproved +no/);
    expect(runCommand([...words, '--json']).json.proved).toBe(false);
  });
});
