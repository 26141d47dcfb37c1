import { expect, test } from 'vitest';
import { gatherByExchanges } from '../src/gather.js';
import { readLaunch } from '../src/launcher.js';
import { libraryNames } from '../src/libraries.js';
import { findDifference, outlineOf } from '../src/outline.js';

/** Runs a gather on every rank in turn, again and again, until none lacks a message. */
function gatherOnAll(lists: number[][]) {
  const mail = new Map<string, Uint8Array>();
  const attempt = (rank: number) => {
    const counts = new Map<string, number>();
    const next = (route: string) =>
      `${route}#${counts.set(route, (counts.get(route) ?? 0) + 1).get(route)}`;
    let isStuck = false;
    const exchange = (sends: any, receives: any) => {
      for (const message of sends) mail.set(next(`${rank}>${message.rank}`), message.bytes.slice());
      for (const message of receives) {
        const bytes = mail.get(next(`${message.rank}>${rank}`));
        if ((isStuck = !bytes)) throw new Error('not sent yet');
        message.bytes.set(bytes);
      }
    };
    try {
      return gatherByExchanges({ rank, size: lists.length, exchange }, lists[rank]).map((list) => [
        ...list,
      ]);
    } catch (error) {
      if (!isStuck) throw error;
    }
  };
  for (let round = 0; round < 10; round++) lists.forEach((_, rank) => attempt(rank));
  return lists.map((_, rank) => attempt(rank));
}

test.each([1, 2, 3, 5, 8, 13])('%i ranks gather lists of any length', (size) => {
  for (const lengths of [[1], [0], [254, 255, 253], [0, 700, 3]]) {
    const lists = Array.from({ length: size }, (_, rank) =>
      Array.from({ length: lengths[rank % lengths.length] }, (_, index) => rank + index / 7),
    );
    expect(gatherOnAll(lists)).toEqual(lists.map(() => lists));
  }
});

test("the launcher's variables choose the library", () => {
  const openMpi = readLaunch({
    OMPI_COMM_WORLD_SIZE: '4',
    OMPI_COMM_WORLD_LOCAL_RANK: '1',
    SLURM_STEP_NUM_TASKS: '2',
  });
  const mpich = readLaunch({ PMI_SIZE: '3', MPI_LOCALRANKID: '2' });
  expect(openMpi).toEqual({ families: ['openmpi'], size: 4, localRank: 1 });
  expect(mpich).toEqual({ families: ['mpich'], size: 3, localRank: 2 });
  expect(readLaunch({ SLURM_STEP_NUM_TASKS: '8', SLURM_LOCALID: '3' })).toEqual({
    families: ['openmpi', 'mpich'],
    size: 8,
    localRank: 3,
  });
  expect(libraryNames(readLaunch({}))).toEqual([...libraryNames(openMpi), ...libraryNames(mpich)]);
});

test('ranks may differ in the values of their slabs, and in nothing else', () => {
  const differ = (...problems: object[]) =>
    findDifference(problems.map((problem) => outlineOf({ problem })));
  const slab = (length: number) => {
    const values = new Float64Array(length).fill(length);
    return {
      rhs: [...values],
      coefficient: [1, values],
      boundary: ['neumann', { robin: { alpha: values } }],
    };
  };
  expect(differ(slab(0), slab(5))).toBeUndefined();
  expect(differ({ rhs: 1 }, { rhs: 1 }, { rhs: 2 })).toBe(
    'problem.rhs is 1 on rank 0, but 2 on rank 2',
  );
  expect(differ({}, { method: { cycle: 'W' } })).toBe(
    'problem.method.cycle is absent on rank 0, but "W" on rank 1',
  );
  const widths = new Float64Array(100).fill(1);
  expect(differ({ spacing: [widths] }, { spacing: [widths.with(99, 2)] })).toMatch(
    /^problem.spacing is/,
  );
});
