import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeNpy } from '@anisogrid/formats';
import { createSolver, effective, solve } from '@anisogrid/multigrid';
import { beforeAll, describe, expect, test } from 'vitest';
import { python, pythonPath } from '../../../test/python.js';
import { dataPath, hasData, readAnswers } from '../../../test/shared-data.js';
import { root, run, temporaryFolder } from '../../../test/workspace.js';

const here = join(pythonPath, 'test');
const scratch = temporaryFolder();
const runPython = (words: string[], PYTHONPATH = pythonPath) =>
  run(scratch, [python.command, ...words], { PYTHONPATH });

describe.skipIf(!python)('in Python', () => {
  const suites = readdirSync(here)
    .filter((file) => /^test_.*\.py$/.test(file))
    .flatMap((file) =>
      [...readFileSync(join(here, file), 'utf8').matchAll(/^class (\w+)\(TestCase\)/gm)].map(
        ([, name]) => `${file.slice(0, -3)}.${name}`,
      ),
    );
  for (const suite of suites) {
    const isLacking =
      (suite.endsWith('Scipy') && !python?.hasScipy) ||
      (suite.endsWith('Pandas') && !python?.hasPandas) ||
      (suite.startsWith('test_process') && process.platform !== 'linux');
    test.concurrent.skipIf(isLacking)(suite, () =>
      runPython(['-X', 'dev', '-m', 'unittest', suite], `${pythonPath}:${here}`),
    );
  }

  test("results have the library's bits", async () => {
    const shape = [9, 14, 11];
    const [f, k] = [1, 2].map((phase) =>
      Float64Array.from({ length: 9 * 14 * 11 }, (_, at) =>
        Math.exp(3 * Math.sin(at * at + phase)),
      ),
    );
    writeFileSync(join(scratch, 'f.npy'), writeNpy({ shape, data: f }));
    writeFileSync(join(scratch, 'k.npy'), writeNpy({ shape, data: k }));
    const program = `
import anisogrid, json, numpy as np
f, k = np.load("f.npy"), np.asfortranarray(np.load("k.npy"))
solver = anisogrid.Solver(coefficient=k, centering="cell")
first = solver.solve(f)
solver.update(coefficient=f)
flow = anisogrid.effective(k > 0.1, axes=[1]).axes[0]
results = [anisogrid.solve(rhs=f), first, solver.solve(f, guess=first.solution), flow.result]
print(json.dumps([flow.tortuosity, *([r.solution.tobytes().hex(), r.history] for r in results)]))`;
    const solver = await createSolver({ shape, coefficient: k, centering: 'cell' });
    const first = await solver.solve(f);
    await solver.update({ coefficient: f });
    const open = k.map((value) => Number(value > 0.1));
    const [flow] = (await effective({ shape, coefficient: open }, { axes: [1] })).axes;
    const results = [
      await solve({ shape, rhs: f }),
      first,
      await solver.solve(f, { guess: first.solution }),
      flow.result,
    ];
    solver.dispose();
    expect(JSON.parse(await runPython(['-c', program]))).toEqual([
      flow.tortuosity,
      ...results.map(({ solution, history }) => [
        Buffer.from(solution.slice().buffer).toString('hex'),
        history,
      ]),
    ]);
  });

  test('the types know every key of a problem file', async () => {
    const program = 'from anisogrid._keys import Problem; print(*Problem.__annotations__)';
    const typed = (await runPython(['-c', program])).trim().split(' ');
    const schema = JSON.parse(readFileSync(join(root, 'schemas/problem.schema.json'), 'utf8'));
    const keys = Object.keys(schema.properties).map((key) =>
      key.replace(/[A-Z]/g, '_$&').toLowerCase(),
    );
    expect([...typed, '$schema'].sort()).toEqual(keys.sort());
  });
});

describe.skipIf(!python?.hasPip)('from its wheel, outside the checkout', () => {
  const hdf5 = join(root, 'packages/formats/test/fixtures/scans/scan.h5');
  const site = join(scratch, 'site');
  const pip = (...words: string[]) =>
    runPython(['-m', 'pip', ...words, '--no-deps', '--no-index'], '');

  beforeAll(async () => {
    await pip('wheel', pythonPath, '--wheel-dir', 'wheels');
    const [wheel] = readdirSync(join(scratch, 'wheels'));
    await pip('install', `wheels/${wheel}`, '--target', site);
  });

  test('the package solves on two threads, and loads its readers', async () => {
    const program = `
import anisogrid, numpy as np
assert anisogrid.__file__.startswith(${JSON.stringify(site)})
np.savez_compressed("f.npz", f=np.ones((1023, 1023), bool))
result = anisogrid.solve(rhs="f.npz", method={"threads": 2})
assert anisogrid.read_array(${JSON.stringify(hdf5)}).ndim == 3
print(result.solution.max())`;
    expect(Number(await runPython(['-c', program], site))).toBeCloseTo(0.07367, 5);
    expect(readdirSync(join(site, 'anisogrid'))).toContain('py.typed');
  });

  test.skipIf(!hasData)("three lines give the electrode's tortuosity", async () => {
    const program = `
import anisogrid
image = anisogrid.read_array(${JSON.stringify(dataPath('nmc_electrode_64.npy'))})
print(anisogrid.effective(image == 0, axes=[2]).axes[0].tortuosity)`;
    const { tortuosity_factor } = readAnswers()['nmc_electrode_64.npy'].pore_only.along_x;
    expect(Number(await runPython(['-c', program], site))).toBeCloseTo(tortuosity_factor, 6);
  });
});
