import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { formatBracket } from '../src/radius-search.js';
import { runCommand, scratchFolder } from './run-command.js';

describe('regularity', () => {
  it("gives the paper's radii and the exponent along each axis", () => {
    const { status, json } = runCommand(['regularity', 'interpolatory:2,3:2', '--json']);
    expect(status).toBe(0);
    expect(json).toMatchObject({
      convergent: true,
      proved: true,
      axes: [{ lower: 2, upper: 2 }, {}],
    });
    expect(json.radii.map(({ exact }: any) => exact)).toEqual(['1/2', '1/2', '1/3']);
    expect(json.exponent.lower).toBeCloseTo(Math.log(81 / 11) / Math.log(3), 12);
  });

  it('writes the matrices, and certificates that verify', () => {
    const cwd = scratchFolder();
    const { stdout } = runCommand(
      ['regularity', 'interpolatory:2,3:1', '--matrices', 'matrices.json', '--certificates', '.'],
      { cwd },
    );
    expect(stdout).toMatch(/ρ\(V2\) +1\/3, exactly/);
    expect(readdirSync(cwd).sort().join(' ')).toBe(
      'V.json V1.json V2.json axis-0.json axis-1.json matrices.json',
    );
    const { matrices, restricted } = JSON.parse(readFileSync(join(cwd, 'matrices.json'), 'utf8'));
    expect(matrices[0][3]).toEqual(['1/3', '1/2', '2/3', '1']);
    expect(restricted.axes[1].basis[0]).toEqual(['1', '-1', '0', '0']);
    expect(runCommand(['verify', 'V2.json', '--json'], { cwd }).json.exact).toBe('1/3');
  });

  it.each([
    ['a rounded table', '0.48296291\n0.83651630\n0.22414387\n-0.12940952\n'],
    ['roots', '[1+sqrt(3), 3+sqrt(3), 3-sqrt(3), 1-sqrt(3)]/8'],
  ])('says what it did to a filter given as %s', (_, input) => {
    const { status, json, stderr } = runCommand(['regularity', '-', '--dilation', '2', '--json'], {
      input,
    });
    expect(status).toBe(0);
    expect(json).toMatchObject({ proved: false, mask: { rounded: true, sumRuleOrder: 2 } });
    expect(json.exponent.lower).toBeCloseTo(0.550016, 5);
    expect(stderr).toMatch(/was multiplied by[^]*Sum rules of order 2 hold to within/);
  });

  it('claims no smoothness for a scheme that does not converge', () => {
    const { status, json } = runCommand([
      'regularity',
      '[1 0 0 2 0 0 1]/2',
      '--dilation',
      '2',
      '--json',
    ]);
    expect(status).toBe(0);
    expect(json).toMatchObject({ convergent: false, exponent: null, axes: [] });
  });

  it('takes a tensor product by its factors', () => {
    const { status, json } = runCommand([
      'regularity',
      'dubuc-deslauriers:2:4*dubuc-deslauriers:2:4',
      '--json',
    ]);
    expect(status).toBe(0);
    expect(json.axes.map(({ lower }) => lower.toFixed(7))).toEqual(['3.5511305', '3.5511305']);
  });

  it('shows an open bracket as open', () => {
    expect(formatBracket({ lower: 1, upper: Infinity })).toBe('at least 1, still open');
    expect(formatBracket({ lower: 1, upper: 2, status: 'time-limit' })).toBe('[1, 2], still open');
    expect(formatBracket({ lower: 1, upper: 2, status: 'closed' })).toBe('[1, 2]');
  });

  it('exits with 1 without time, and with 2 without a dilation', () => {
    expect(runCommand(['regularity', 'kobbelt', '--time-limit', '0']).status).toBe(1);
    expect(runCommand(['regularity', '[1 2 1]/2'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--dilation'),
    });
  });
});

it('makes the folder of certificates, and writes the matrices of the rescaled mask', () => {
  const cwd = scratchFolder();
  const [rescaled, normalised] = ['16', '8'].map((divisor) => {
    const outputs = ['--matrices', 'matrices.json', '--certificates', 'proofs/cubic'];
    const mask = [`[1 4 6 4 1]/${divisor}`, '--dilation', '2'];
    expect(runCommand(['regularity', ...mask, ...outputs], { cwd }).stderr).toBe('');
    return readFileSync(join(cwd, 'matrices.json'), 'utf8');
  });
  expect(rescaled).toBe(normalised);
  expect(readdirSync(join(cwd, 'proofs/cubic'))).toContain('V.json');
});
