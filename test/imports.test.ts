import { join } from 'node:path';
import { expect, test } from 'vitest';
import { circlesIn, folderCirclesIn, importedBy, scriptsIn } from './import-graph.js';
import { members, root, run } from './workspace.js';

test('a circle is found, and a diamond is none', () => {
  const graph = { a: ['b', 'c'], b: ['d'], c: ['d'], d: ['e'], e: ['b'] };
  expect(circlesIn(['a'], (file) => graph[file])).toEqual(['b → d → e → b']);
});

test('no source files import each other in a circle, even for types', () => {
  const sources = members.flatMap(({ folder }) => scriptsIn(`${folder}/src`));
  const circles = circlesIn([...sources, ...scriptsIn('bench')], importedBy);
  expect(circles).toEqual([]);
});

test('an import that runs up to a folder above is found', () => {
  const graph = { 'top/a': ['low/a'], 'top/b': [], 'low/a': ['low/b'], 'low/b': [] };
  const circles = () => folderCirclesIn(Object.keys(graph), (file) => graph[file]);
  expect(circles()).toEqual([]);
  graph['low/b'] = ['top/b'];
  expect(circles()).toEqual(['top → low → top']);
});

test.each(members)('no import runs upward between the folders of $name', ({ folder }) =>
  expect(folderCirclesIn(scriptsIn(`${folder}/src`), importedBy).join('\n')).toBe(''),
);

test("turbo runs each package's tests again when a file that they import changes", async () => {
  const line = ['node_modules/.bin/turbo', 'run', 'test', '--dry=json'];
  const { tasks } = JSON.parse(await run(root, line, { TURBO_TELEMETRY_DISABLED: '1' }));
  const hashedBy = (id: string, found = new Set<string>()) => {
    if (found.has(id)) return found;
    const { directory, inputs, dependencies } = tasks.find(({ taskId }) => taskId === id);
    found.add(id);
    for (const input of Object.keys(inputs)) found.add(join(directory, input));
    for (const dependency of dependencies) hashedBy(dependency, found);
    return found;
  };
  for (const { name, folder, scripts } of members) {
    expect.soft(scripts.test, `the test script of ${name}`).toBeDefined();
    const needed = new Set(scriptsIn(`${folder}/test`));
    for (const file of needed) importedBy(file).forEach((next) => needed.add(next));
    const hashed = hashedBy(`${name}#test`);
    const unseen = [...needed].filter((file) => !hashed.has(file) && !file.includes('/dist/'));
    expect.soft(unseen.slice(0, 3), `add these to the inputs in ${folder}/turbo.json`).toEqual([]);
  }
});
