import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { anyLauncher } from '../../packages/mpi/test/launchers.js';
import { control } from '../../packages/simd/src/runtime/tasks.js';
import { root, run } from '../workspace.js';

// Gripenberg's pair, whose joint spectral radius lies between 0.6596789 and 0.6596924.
const pair = '[[[0.6, 0], [0.2, 0.6]], [[0.6, -0.6], [0, -0.2]]]';

/** For each library, statements that use it and all that it loads on demand, and what they return. */
const uses = {
  formats: [
    `const { data } = await library.readArray(library.writeNpy({ shape: [2], data: Float64Array.of(3, 4) }));
     const gzip = Uint8Array.from(atob('H4sIAAAAAAAAAzNUMOICAFe7O1wEAAAA'), (letter) => letter.charCodeAt(0));
     return [[...data], [...(await library.readArray(gzip)).data], await library.readJson('[5, /* */]')];`,
    [[3, 4], [1, 2], [5]],
  ],
  laurent: [
    `return library.evaluate(library.parsePolynomial('(1 + z)^2 / 8'), [1]).toFraction();`,
    '1/2',
  ],
  mpi: [
    `try { return (await library.connect()).size; }
     catch (error) { if (error instanceof Error && error.name === 'InputError') return 1; throw error; }`,
    1,
  ],
  multigrid: [
    `return (await library.solve({ shape: [255, 255], rhs: 1 })).solution[127 * 255 + 127];`,
    expect.closeTo(0.07367, 5),
  ],
  plots: [
    `const png = library.fieldPng({ shape: [2, 2], data: Float64Array.of(1, 2, 3, 4) });
     const svg = await library.lineChart([{ name: 'a', y: [1, 2] }]);
     return [String.fromCharCode(...png.subarray(1, 4)), svg.slice(0, 4)];`,
    ['PNG', '<svg'],
  ],
  pores: [
    `const slit = { shape: [3, 2], coefficient: [0, 0, 1, 1, 0, 0] };
     return (await library.permeability(slit)).axes[1].permeability;`,
    expect.closeTo(1 / 12, 4),
  ],
  'problem-file': [
    `const files = library.filesInMemory({ 'a/p.json': '{ "rhs": "f.csv" }', 'a/f.csv': '1 2 3' });
     return (await library.loadProblem('a/p.json', files)).shape;`,
    [3],
  ],
  ranks: [`return library.freeMemory() > 0;`, true],
  regularity: [
    `return (await library.jointSpectralRadius(${pair}, { linearSolver: 'highs' })).upper;`,
    expect.closeTo(0.65968, 4),
  ],
  simd: [`return library.availableThreads() >= 1;`, true],
  subdivision: [`return library.schemeProperties('interpolatory:2,3:2').reproductionDegree;`, 3],
  toeplitz: [`return [...library.toeplitz([-1, 2, -1], [2]).toSparse().values];`, [2, -1, -1, 2]],
};

/** Uses an installed library under `import` and `require`, and type-checks both. */
export async function checkLibrary(project: string, specifier: string, name: string) {
  const [statements, expected] = uses[name];
  const body = `(async () => { ${statements} })().then((value) => console.log(JSON.stringify(value)));
    // @ts-expect-error Without types this line would pass.
    void library.missing;`;
  const programs = {
    'use.mjs': `import * as library from '${specifier}';`,
    'use.mts': `import * as library from '${specifier}';`,
    'use.cjs': `const library = require('${specifier}');`,
    'use.cts': `import library = require('${specifier}');`,
  };
  for (const [file, head] of Object.entries(programs)) {
    writeFileSync(join(project, file), `${head}\n${body}\n`);
  }
  for (const file of ['use.mjs', 'use.cjs']) {
    expect(JSON.parse(await run(project, ['node', file]))).toEqual(expected);
  }
  await run(project, [
    ...['node', join(root, 'node_modules/typescript/bin/tsc'), 'use.mts', 'use.cts', '--noEmit'],
    ...['--strict', '--module', 'nodenext', '--target', 'es2022', '--skipDefaultLibCheck'],
  ]);
}

// A solve whose workers never start still ends well, so count the kernel calls that they make.
const workerProbe = `
  const { Worker, isMainThread } = require('node:worker_threads');
  const { postMessage } = Worker.prototype;
  let memory;
  Worker.prototype.postMessage = function (briefing) {
    memory = briefing.memory;
    postMessage.call(this, briefing);
  };
  if (isMainThread) process.on('exit', () => {
    const calls = memory ? new Int32Array(memory.buffer)[${control.heartbeat}] : 0;
    require('node:fs').writeFileSync('worker-calls.txt', String(calls));
  });`;

/** Runs the installed command: on two threads, and through each dependency that it loads on demand. */
export async function checkCommand(project: string) {
  const anisogrid = async (line: string, env = {}) =>
    JSON.parse(await run(project, ['sh', '-c', `node_modules/.bin/anisogrid ${line} --json`], env));

  writeFileSync(join(project, 'probe.cjs'), workerProbe);
  writeFileSync(join(project, 'problem.json'), '{ "shape": [2047, 2047], "rhs": 1, /* */ }');
  const solved = await anisogrid('solve problem.json --threads 2', {
    NODE_OPTIONS: '--require ./probe.cjs',
  });
  expect(solved).toMatchObject({ status: 'converged', threads: 2 });
  // By symmetry a quarter of the source leaves through each side.
  expect(solved.inflow[0][0]).toBeCloseTo(-0.25, 3);
  expect(Number(await run(project, ['cat', 'worker-calls.txt']))).toBeGreaterThan(0);

  await anisogrid('solve --shape 31x31 --rhs 1 --out u.npy --plot u.png');
  await run(project, ['gzip', '-f', 'u.npy']);
  expect((await anisogrid('solve --rhs u.npy.gz')).shape).toEqual([31, 31]);
  expect(await run(project, ['head', '-c', '4', 'u.png'])).toContain('PNG');
  expect((await anisogrid(`jsr '${pair}' --linear-solver highs`)).upper).toBeCloseTo(0.65968, 4);
  if (anyLauncher.command) {
    expect((await anisogrid('solve --shape 31x31 --rhs 1 --mpi')).ranks).toBe(1);
  }
}

/** Installs into an empty project, as a user would. */
export async function install(project: string, words: string[], manifest = {}) {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, ...manifest }));
  await run(project, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...words]);
}
