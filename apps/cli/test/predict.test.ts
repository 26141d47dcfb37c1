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

  it('analyses the cycle that solve runs, and on more grids', () => {
    const solved = runCommand(['solve', '--shape', '127x127', '--rhs', '1', '--json']).json;
    const { json } = runCommand(['predict', '--shape', '127x127', '--levels', '3', '--json']);
    expect(json.method.sweeps).toEqual(solved.levels[0].sweeps);
    expect(json.levels[1].sweeps).toEqual(solved.levels[1].sweeps);
    expect(json.cycleFactor).toBeLessThan(0.1);
  });

  it("finds a mask's best parameter, which solve takes too", () => {
    const mask = ['--shape', '255', '--transfers', '[-w 0 1/2+w 1 1/2+w 0 -w]', '--dilation', '2'];
    const method = [...mask, '--order', '4', '--smoother', 'jacobi', '--weight', '0.5'];
    const { json } = runCommand([
      'predict',
      ...method,
      '--minimize',
      'w=0:0.2',
      '--best-weight',
      '--json',
    ]);
    const set = ['--set', `w=${json.exactParameters.w}`, '--json'];
    expect(runCommand(['predict', ...method, ...set]).json.workPerDigit).toBe(json.workPerDigit);
    expect(runCommand(['solve', ...mask, '--rhs', '1', ...set]).json.status).toBe('converged');
    expect(runCommand(['predict', ...method]).stderr).toMatch(/parameter w needs a value/);
  });

  it('refuses a coefficient field', () => {
    const cwd = scratchFolder({ 'k.json': '[[1, 2, 3], [4, 5, 6]]' });
    const { status, stderr } = runCommand(['predict', '--coefficient', 'k.json'], { cwd });
    expect(status).toBe(2);
    expect(stderr).toMatch(/constant coefficients/);
  });
});
