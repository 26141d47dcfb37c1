import { expect, test } from 'vitest';
import { runCommand, scratchFolder } from './run-command.js';

const hats = [
  '[1 2 1]/2',
  'a = [1 2 1] / 2;',
  'np.array([1, 2, 1]) / 2',
  '[0.5,1,0.5]',
  '1/2,1,1/2',
];

test.each(hats)('%s serves as a scheme and as a transfer', (mask) => {
  const pasted = [mask, '--dilation', '2', '--json'];
  expect(runCommand(['mask', ...pasted]).json.mask).toEqual(['1/2', '1', '1/2']);
  const solve = ['solve', '--shape', '255', '--rhs', '1', '--smoother', 'jacobi', '--transfers'];
  expect(runCommand([...solve, ...pasted]).json.history).toEqual(
    runCommand([...solve, 'bspline:2:1', '--json']).json.history,
  );
});

test.each([
  ['A = [2 1; 0 1]; B = [1 0; 0 3]', '3'],
  ['0.8*[1 1; 0 1]', '4/5'],
])('%s serves as matrices', (matrices, exact) => {
  expect(runCommand(['jsr', matrices, '--json']).json.exact).toBe(exact);
});

test.each(['mask', 'jsr'])('%s reports a missing file whose name has brackets', (command) => {
  expect(runCommand([command, '(1) copy.txt'], { cwd: scratchFolder() })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no such file'),
  });
});

test('the dilation suggested for bare coefficients has one factor per axis', () => {
  expect(runCommand(['regularity', '[1 4 6 4 1]/8']).stderr).toMatch(/--dilation 2\n/);
  expect(runCommand(['mask', '[1 1; 1 1]']).stderr).toMatch(/--dilation 2,2\n/);
});
