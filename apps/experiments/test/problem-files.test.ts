import { cpSync, readFileSync } from 'node:fs';
import { solve } from '@anisogrid/multigrid';
import { loadProblem } from '@anisogrid/problem-file';
import { expect, test } from 'vitest';
import { bench } from './support.js';

function withExamples(files) {
  const place = bench(files);
  cpSync(new URL('../../../examples', import.meta.url), place.path('examples'), {
    recursive: true,
  });
  return place;
}

test('a problem file runs in a study as it does alone', async () => {
  const names = ['examples/reservoir.json', 'examples/fibres.json'];
  const { run, path } = withExamples({ 's.json': { sweep: { problem: names }, figures: [] } });
  const { rows } = await run('run s.json --json');
  for (const [index, name] of names.entries()) {
    const alone = await solve(await loadProblem(path(name), (file) => readFileSync(file)));
    expect(rows[index].history).toEqual(alone.history);
  }
});

test('a problem file may be pasted into a study', async () => {
  const { run, read, write } = withExamples({});
  const problem = { ...JSON.parse(read('examples/reservoir.json')), method: { cycle: 'W' } };
  write('examples/s.json', { problem, figures: [] });
  const { rows, stderr } = await run('run examples/s.json --json');
  expect(rows?.[0], stderr).toMatchObject({
    settings: { rhs: 0 },
    values: { status: 'converged' },
    solver: { method: { cycle: 'W' } },
  });
});

test('settings override the file, null unsets its keys, and a changed file makes new runs', async () => {
  const problem = { shape: [15], rhs: 1, method: { maxIterations: 0 } };
  const { run, write } = bench({
    'p.json': problem,
    's.json': {
      problem: { file: 'p.json', shape: [31] },
      cases: [{}, { maxIterations: null }],
      figures: [],
    },
  });
  const outcomes = async () =>
    (await run('run s.json --json')).rows.map(({ values }) => [values.unknowns, values.status]);
  expect(await outcomes()).toEqual([
    [31, 'max-iterations'],
    [31, 'converged'],
  ]);
  write('p.json', { ...problem, method: {} });
  expect(await outcomes()).toEqual([
    [31, 'converged'],
    [31, 'converged'],
  ]);
  write('p.json', { ...problem, reacton: 1 });
  expect((await run('run s.json')).stderr).toContain(
    'p.json: unknown key "reacton". Did you mean "reaction"?',
  );
});

test('a version 1 study keeps its grid and its stopping rule, and shares no run with version 2', async () => {
  const cases = [
    { label: 'medium', coefficient: Array.from({ length: 6 }, () => [1, 2, 3]) },
    { label: 'plain' },
    { label: 'fourth order', order: 4 },
    { label: 'stiff', boundary: { robin: { alpha: 1e9 } } },
    { label: 'soft', epsilon: 1e-12, boundary: ['dirichlet', 'neumann'] },
    { label: 'soft and named', epsilon: 1e-12, boundary: ['dirichlet', 'neumann'], cycle: 'V' },
    { label: 'own rule', stop: 'error' },
  ];
  const study = { problem: { shape: [6, 3] }, cases, figures: [] };
  const { run } = bench({ 'old.json': { version: 1, ...study }, 'new.json': study });
  const old = (await run('run old.json --out results --json')).rows.map(({ solver }) => solver);
  expect(old[0]).toMatchObject({ centering: 'vertex', spacing: [1 / 7, 1 / 4] });
  expect(old.map(({ method }) => method.stop).join(' ')).toBe(
    'error residual residual error error residual error',
  );
  const { rows } = await run('run new.json --out results --json');
  expect(rows[0].solver).toMatchObject({ centering: 'cell', spacing: [1 / 6, 1 / 6] });
});

test('a run has what its files say, also when it was saved', async () => {
  const { run, read } = bench({
    'k.asc': 'ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 30\n1 2\n3 4\n',
    's.json': { problem: { shape: [2, 2] }, sweep: { coefficient: ['k.asc', 1] }, figures: [] },
  });
  for (let round = 0; round < 2; round++) {
    const { rows } = await run('run s.json --out out --json');
    expect(rows.map(({ notes }) => notes)).toEqual([[expect.stringContaining('30 × 30')], []]);
    expect(rows[0].solver.spacing).toEqual([30, 30]);
  }
  expect(read('out/report.html')).toContain('30 × 30');
});
