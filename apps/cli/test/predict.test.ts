import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runCommand, scratchFolder } from './run-command.js';

describe('predict', () => {
  it('analyses the five-point Laplacian when no problem is given', () => {
    const method = ['--transfers', 'bilinear', '--smoother', 'gauss-seidel', '--sweeps', '2:1'];
    expect(runCommand(['predict', ...method, '--json']).json).toMatchObject({
      smoothingFactor: expect.closeTo(0.5, 3),
      twoGridFactor: expect.closeTo(0.1185, 3),
      optimal: true,
    });
  });

  it('reads a problem file, whose keys the flags override', () => {
    const method = { transfers: 'hat.json', smoother: 'jacobi', sweeps: 2, weight: 0.5 };
    const cwd = scratchFolder({
      'problem.json': JSON.stringify({ shape: [63, 63], rhs: 1, method }),
      'hat.json':
        '{ "mask": [[0.25, 0.5, 0.25], [0.5, 1, 0.5], [0.25, 0.5, 0.25]], "dilation": 2 }',
    });
    const { json } = runCommand(
      [
        'predict',
        'problem.json',
        '--sweeps',
        '1',
        '--best-weight',
        '--plot',
        'error.png',
        '--json',
      ],
      { cwd },
    );
    expect(json.twoGridFactor).toBeCloseTo(0.75 ** 2, 4);
    expect(json.bestWeight.weight).toBeCloseTo(0.8, 2);
    expect(readFileSync(join(cwd, 'error.png')).toString('latin1', 1, 4)).toBe('PNG');
  });

  it('names the condition that fails, and ranks the schemes', () => {
    const { stdout } = runCommand([
      'predict',
      '--shape',
      '255',
      '--order',
      '6',
      '--transfers',
      'bspline:2:1',
      '--rank',
    ]);
    expect(stdout).toMatch(/optimal +no, for order 6\n +fails condition \(i\)/);
    expect(stdout).toMatch(/work per digit\nbspline:2:5 /);
  });

  it('refuses a coefficient field', () => {
    const cwd = scratchFolder({ 'k.json': '[[1, 2, 3], [4, 5, 6]]' });
    const { status, stderr } = runCommand(['predict', '--coefficient', 'k.json'], { cwd });
    expect(status).toBe(2);
    expect(stderr).toMatch(/constant coefficients/);
  });
});
