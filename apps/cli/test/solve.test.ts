import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readArray, writeNpy } from '@anisogrid/formats';
import { describe, expect, test } from 'vitest';
import { dataPath, hasData, readAnswers } from '../../../test/shared-data.js';
import { runCommand, scratchFolder } from './run-command.js';

const readOutput = (folder: string, name: string) => readArray(readFileSync(join(folder, name)));
const words = (text: string) => text.split(' ');
const throughFlow = words(
  '--centering cell --spacing 1 --boundary neumann,dirichlet=1:dirichlet=0',
);

function expectNear(values: ArrayLike<number>, expected: number[], digits = 7) {
  expect(Array.from(values)).toEqual(expected.map((value) => expect.closeTo(value, digits)));
}

test('it prints the levels, the residual and the time, and nothing on stderr', () => {
  const { status, stdout, stderr } = runCommand(words('solve --shape 127x127 --rhs 1'));
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/127×127[^]*converged[^]*residual +\d.\d+e-\d+[^]*time/);
});

test('--json has the result without its arrays', () => {
  const { json } = runCommand(words('solve --shape 40x30 --rhs 1 --tolerance 1e-10 --json'));
  expect(json).toMatchObject({
    status: 'converged',
    levels: expect.arrayContaining([expect.objectContaining({ shape: [40, 30] })]),
  });
  expect(json.residual).toBeLessThanOrEqual(1e-10);
  expect(json.history).toHaveLength(json.iterations);
  expect(json).not.toHaveProperty('solution');
});

test.each(['u.npy', 'u.csv'])('%s holds the parabola that solves −u″ = 2', async (name) => {
  const cwd = scratchFolder();
  runCommand(words(`solve --shape 3 --rhs 2 --out ${name}`), { cwd });
  expectNear((await readOutput(cwd, name)).data, [3 / 16, 1 / 4, 3 / 16]);
});

test('a VTK file places the unknowns in the unit box', () => {
  const cwd = scratchFolder();
  runCommand(words('solve --shape 3x5 --rhs 1 --boundary dirichlet,neumann --out u.vti'), { cwd });
  expect(readFileSync(join(cwd, 'u.vti'), 'latin1')).toContain(
    'Origin="0 0.25 0" Spacing="0.25 0.25 1"',
  );
});

test('an array may come through a pipe', async () => {
  const cwd = scratchFolder();
  runCommand(words('solve --rhs - --centering cell --spacing 1 --boundary neumann --out u.npy'), {
    cwd,
    input: '1 0 0 -1',
  });
  expectNear((await readOutput(cwd, 'u.npy')).data, [1.5, 0.5, -0.5, -1.5]);
});

test('a complex right-hand side gives a complex file', async () => {
  const cwd = scratchFolder({
    'f.npy': writeNpy({ shape: [3], data: [2, 2, 2], imaginary: [-4, -4, -4] }),
  });
  runCommand(words('solve --rhs f.npy --out u.npy'), { cwd });
  expectNear((await readOutput(cwd, 'u.npy')).imaginary!, [-3 / 8, -1 / 2, -3 / 8]);
  expect(runCommand(words('solve --rhs f.npy --out u.csv'), { cwd }).status).toBe(2);
});

test('a failure gives the residual and the levels, and writes nothing', () => {
  const cwd = scratchFolder({ 'u.npy': 'earlier' });
  const flags = words(
    '--shape 64x64 --max-iterations 1 --tolerance 1e-12 --out u.npy --plot u.png --json',
  );
  const { status, json, stderr } = runCommand(['solve', ...throughFlow, ...flags], { cwd });
  expect(status).toBe(1);
  expect(json).toMatchObject({ status: 'max-iterations', iterations: 1 });
  expect(stderr).toContain(json.residual.toExponential(2));
  expect(stderr).toContain('levels were 64×64, ');
  expect(readdirSync(cwd)).toEqual(['u.npy']);
  expect(readFileSync(join(cwd, 'u.npy'), 'utf8')).toBe('earlier');
});

test.each<[object, RegExp]>([
  [{ shape: [4], coeficient: 1 }, /coefficient/],
  [{ shap: [4] }, /shape/],
  [{ shape: [4], method: { smoother: 'jacoby' } }, /jacobi/],
  [{ shape: [100_000, 100_000] }, /mpi/i],
])("the library's complaint about %j is bad input", (problem, message) => {
  const cwd = scratchFolder({ 'problem.json': JSON.stringify(problem) });
  expect(runCommand(['solve', 'problem.json'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

describe('the examples', () => {
  const root = fileURLToPath(new URL('../../..', import.meta.url));
  const commands = readFileSync(join(root, 'examples/README.md'), 'utf8').match(
    /(?<=^npm start -s -- ).*/gm,
  )!;

  test.each(commands)('%s', (command) => {
    const picture = join(scratchFolder(), 'picture.png');
    expect(runCommand([...words(command).slice(0, -1), picture], { cwd: root })).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect(readFileSync(picture).toString('latin1', 1, 4)).toBe('PNG');
  });
});

describe.skipIf(!hasData)('public data', () => {
  test('the photograph, smoothed by u − 100Δu = f', async () => {
    const cwd = scratchFolder();
    const flags =
      '--coefficient 100 --reaction 1 --centering cell --spacing 1 --boundary neumann --tolerance 1e-10 --out u.npy';
    runCommand(['solve', '--rhs', dataPath('camera.png'), ...words(flags)], { cwd });
    const { data } = await readOutput(cwd, 'u.npy');
    for (const [place, expected] of Object.entries<number>(readAnswers()['camera.png'].u_at)) {
      const [row, column] = JSON.parse(place);
      expect(data[512 * row + column]).toBeCloseTo(expected, 6);
    }
  });

  test('a symmetric matrix is solved, and its one triangle refused', async () => {
    const text = readFileSync(dataPath('matrix-market/gr_30_30.mtx'), 'utf8');
    const cwd = scratchFolder({
      'whole.mtx': text,
      'triangle.mtx': text.replace('symmetric', 'general'),
    });
    const run = (name: string) =>
      runCommand(words(`solve --shape 30x30 --rhs 1 --matrix ${name} --out u.npy`), { cwd });
    expect(run('triangle.mtx')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/symmetric/),
    });
    run('whole.mtx');
    expect((await readOutput(cwd, 'u.npy')).data.reduce((sum, value) => sum + value)).toBeCloseTo(
      10802.049011,
      3,
    );
  });
});

test("the summary shows each level's sweeps and lines, and the estimated error", () => {
  const { stdout } = runCommand(
    words(
      'solve --shape 63x63 --rhs 1 --coefficient 1,100 --smoother line --sweeps 1:2 --stop error',
    ),
  );
  expect(stdout).toMatch(/^0 +63×63 .* line \(ax[ei]s [01,]+\) +1:2/m);
  expect(stdout).toMatch(/^error +about \d\.\de-\d+/m);
});

test('--budget ends well, and says that the tolerance is not met', () => {
  const { status, stderr, json } = runCommand(
    words('solve --shape 40x30 --rhs 1 --budget 1 --json'),
  );
  expect({ status, json }).toMatchObject({
    status: 0,
    json: { status: 'max-iterations', iterations: 1 },
  });
  expect(stderr).toContain('The budget is spent');
});

test('a matrix needs no shape, from flags or from a problem file', async () => {
  // A ring of nine resistors that visits every fourth node, with one more from node 1 to the ground.
  const links = Array.from({ length: 9 }, (_, node) => [node + 1, ((node + 4) % 9) + 1]);
  const entries = links.flatMap(([a, b]) => [
    `${a} ${a} ${a === 1 ? 3 : 2}`,
    `${Math.max(a, b)} ${Math.min(a, b)} -1`,
  ]);
  const cwd = scratchFolder({
    'a.mtx': `%%MatrixMarket matrix coordinate real symmetric\n9 9 18\n${entries.join('\n')}\n`,
    'p.json': '{ "matrix": "a.mtx", "rhs": 1 }',
  });
  for (const problem of ['--matrix a.mtx --rhs 1', 'p.json']) {
    expect(runCommand(words(`solve ${problem} --out u.npy`), { cwd }).status).toBe(0);
    expectNear((await readOutput(cwd, 'u.npy')).data, [9, 16, 19, 18, 13, 13, 18, 19, 16]);
  }
});
