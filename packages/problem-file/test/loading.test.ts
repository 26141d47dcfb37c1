import { writeNpy } from '@anisogrid/formats';
import { solve } from '@anisogrid/multigrid';
import { expect, test } from 'vitest';
import { filesInMemory, loadArray, loadProblem, loadScheme } from '../src/index.js';

const files = filesInMemory({
  'case/problem.json': JSON.stringify({
    centering: 'cell',
    spacing: 1,
    coefficient: { file: '..\\data\\rock.npy', labels: { 0: 1, 1: 4 } },
    boundary: { low: { dirichlet: 1 }, high: { dirichlet: 0 } },
  }),
  'data/rock.npy': writeNpy({ shape: [4], data: [0, 1, 1, 0] }),
  'data/deck.inc': 'PERMX\n1 2 3 /\nPERMY\n3*7 /\n',
  'mask.json': '{ "mask": ["1/2", 1, "1/2"], "dilation": 2 }',
});

test.each([
  ['files in memory', files],
  ['a function', async (name) => files.read(name)],
])('a problem loads from %s', async (_, reader) => {
  const { inflow } = await solve(await loadProblem('case/problem.json', reader));
  // Four resistances in series: 1, 1/4, 1/4 and 1.
  expect(inflow[0][0]).toBeCloseTo(1 / 2.5, 10);
  expect([...(await loadArray('data/deck.inc:PERMY', reader)).data]).toEqual([7, 7, 7]);
});

test('paths in a problem at an address stay at that address', async () => {
  const asked = [];
  await loadProblem('app://host/case/problem.json', (name) => {
    asked.push(name);
    return files.read(name.replace('app://host/', ''));
  });
  expect(asked[1]).toBe('app://host/case/../data/rock.npy');
});

test('an object loads with its masks, and is left as it was', async () => {
  const keys = { $schema: '', shape: ['7'], rhs: '1/2', method: { transfers: 'mask.json' } };
  const before = structuredClone(keys);
  expect(await loadProblem(keys, files)).toMatchObject({
    shape: [7],
    rhs: 0.5,
    method: { transfers: { dilation: [2] } },
  });
  expect(keys).toEqual(before);
});

test('a name, a file and a pasted mask give one scheme', async () => {
  const { scheme } = await loadScheme('bspline:2:1');
  for (const text of ['mask.json', '[1 2 1]/2']) {
    const loaded = await loadScheme(text, files, { dilation: [2] });
    expect(loaded.scheme.symbol.equals(scheme.symbol)).toBe(true);
  }
});

test.each([
  [{ rhs: 'none.npy' }, 'cannot read none.npy'],
  [{ shape: [5], rhs: 'data/rock.npy' }, 'rhs (data/rock.npy) has shape 4'],
  [[], 'an object with its keys'],
])('%j is refused', (keys, message) => expect(loadProblem(keys, files)).rejects.toThrow(message));
