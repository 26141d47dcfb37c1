import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parsePolynomial } from '@anisogrid/laurent';
import { describe, expect, it } from 'vitest';
import masks from '../../../packages/subdivision/test/masks.json';
import { runCommand, scratchFolder } from './run-command.js';

describe('mask', () => {
  it.each(masks)('gives $scheme exactly', ({ scheme, ...entry }) => {
    const interpolatory = !/^(approximating|bicubic)/.test(scheme);
    expect(runCommand(['mask', scheme, '--json']).json).toMatchObject({ ...entry, interpolatory });
  });

  it('reads its own output', () => {
    const first = runCommand(['mask', 'approximating:6,3', '--json']);
    expect(first.json).toMatchObject({ generationDegree: 11, reproductionDegree: 7 });
    expect(runCommand(['mask', '-', '--json'], { input: first.stdout }).json).toEqual(first.json);
  });

  it('prints a summary, and LaTeX that it can read again', () => {
    const { stdout } = runCommand(['mask', 'bspline:2:2']);
    expect(stdout).toMatch(/1\/4 +3\/4 +3\/4 +1\/4[^]*generates +degree 2[^]*shift τ +1\/2/);
    const input = runCommand(['mask', 'interpolatory:2,3:2', '--latex']).stdout;
    expect(runCommand(['mask', '-', '--dilation', '2,3', '--json'], { input }).json.mask).toEqual(
      masks[4].mask,
    );
  });

  it.each([[[]], [['--latex']]])('prints decompositions that equal the symbol %j', (flags) => {
    const { json } = runCommand([
      'mask',
      'box-spline:3',
      '--symbol',
      '--decompose',
      '--json',
      ...flags,
    ]);
    expect(parsePolynomial(json.generationDecomposition)).toEqual(parsePolynomial(json.symbol));
    expect(parsePolynomial(json.reproductionDecomposition)).toEqual(parsePolynomial(json.symbol));
  });

  it('takes a mask on the command line, and says how to normalise it', () => {
    const { json, stderr } = runCommand(['mask', '[1 4 6 4 1]/16', '--dilation', '1,2', '--json']);
    expect(json).toMatchObject({ firstIndex: [0, -2], sumRuleOrder: 4, generationDegree: -1 });
    expect(stderr).toMatch(/sums to 1, not to 2; multiply it by 2/);
  });

  it('normalises a wavelet filter, and draws it', () => {
    const filter = '[0.48296291 0.83651630 0.22414387 -0.12940952]';
    const flags = ['--dilation', '2', '--normalize', '--plot', 'limit.png', '--json'];
    const { json, status } = runCommand(['mask', filter, ...flags], { cwd: scratchFolder() });
    expect([status, json.sum, json.generationDegree]).toEqual([0, '2', 1]);
  });

  it('sees through rounding, and says so', () => {
    const cwd = scratchFolder({
      'floats.json': JSON.stringify([1 / 3, 2 / 3, 1, 2 / 3, 1 / 3]),
      'cut.txt': '0.33333333 0.66666666 1 0.66666666 0.33333333',
    });
    const examine = (...rest) =>
      runCommand(['mask', '--dilation', '3', '--json', ...rest], { cwd }).json;
    expect(examine('floats.json')).toMatchObject({
      mask: ['1/3', '2/3', '1', '2/3', '1/3'],
      tolerance: 0,
    });
    expect(examine('cut.txt')).toMatchObject({ generationDegree: 1, tolerance: 5e-6 });
    expect(examine('cut.txt', '--tolerance', '0').generationDegree).toBe(-1);
  });

  it('copes with a mask that sums to 0', () => {
    expect(runCommand(['mask', '[1 0 -1]', '--dilation', '2', '--json']).json.shift).toBeNull();
  });

  it('draws both pictures, or neither', () => {
    const cwd = scratchFolder();
    const pictures = ['--plot', 'limit.png', '--plot-symbol', 'symbol.png'];
    expect(runCommand(['mask', '[1 2 1]', '--dilation', '2', ...pictures], { cwd }).status).toBe(2);
    expect(existsSync(join(cwd, 'symbol.png'))).toBe(false);
    expect(runCommand(['mask', 'box-spline:2', ...pictures], { cwd }).status).toBe(0);
    for (const name of ['limit.png', 'symbol.png'])
      expect(readFileSync(join(cwd, name)).toString('latin1', 1, 4)).toBe('PNG');
  });

  it.each([
    [['kobelt'], /Did you mean kobbelt/],
    [['missing.json'], /cannot read missing.json/],
    [['[1 2 1]/2'], /--dilation/],
    [['[1 -1]', '--dilation', '2', '--normalize'], /sums to 0/],
    [['bilinear', '--dilation', '2,3'], /has the dilation 2,2/],
    [['box-spline:100000'], /from 1 to 32/],
  ])('refuses %j', (rest, message) => {
    const { status, stdout, stderr } = runCommand(['mask', ...rest]);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(message);
  });
});

it('refuses to write two outputs to one file', () => {
  const cwd = scratchFolder();
  const plots = ['--plot', 'both.png', '--plot-symbol', './both.png'];
  expect(runCommand(['mask', 'bspline:2:1', ...plots], { cwd }).status).toBe(2);
  expect(existsSync(join(cwd, 'both.png'))).toBe(false);
});
