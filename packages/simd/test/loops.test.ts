import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as simd from '../src/internal.js';

const { kernel, run, intVariable, realVariable, upward, when } = simd;

const INT_OPERATIONS = {
  plus: (a, b) => a + b,
  minus: (a, b) => a - b,
  times: Math.imul,
  over: (a, b) => (a >>> 0) / (b >>> 0),
  shiftedRight: (a, b) => a >>> b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  equals: (a, b) => a === b,
  differs: (a, b) => a !== b,
  below: (a, b) => a < b,
  above: (a, b) => a > b,
  atMost: (a, b) => a <= b,
  atLeast: (a, b) => a >= b,
  not: (a) => a === 0,
};

const REAL_OPERATIONS = {
  plus: (a, b) => a + b,
  minus: (a, b) => a - b,
  times: (a, b) => a * b,
  over: (a, b) => a / b,
  min: Math.min,
  max: Math.max,
  abs: Math.abs,
  rounded: Math.fround,
  equals: (a, b) => +(a === b),
  differs: (a, b) => +(a !== b),
  below: (a, b) => +(a < b),
  above: (a, b) => +(a > b),
};

const workspace = new simd.Workspace();

test.each(Object.keys(INT_OPERATIONS))('Int.%s is what JavaScript computes', (name) => {
  const value = fc.oneof(fc.integer(), fc.integer({ min: -2, max: 2 }));
  const property = fc.property(value, value, (a, b) => {
    fc.pre(name !== 'over' || b !== 0);
    const both = kernel(name, { a: 'int', b: 'int' }, (the) =>
      [the.b, b].map((other) => the.a[name](other).toReal()),
    );
    const expected = INT_OPERATIONS[name](a, b) >>> 0;
    expect(run(workspace, both, [{ a, b }]).slice(0, 2)).toEqual([[expected], [expected]]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each(Object.keys(REAL_OPERATIONS))('Real.%s is what JavaScript computes', (name) => {
  const value = fc.oneof(fc.double(), fc.constantFrom(0, 1, 0.1, NaN));
  const property = fc.property(value, value, (a, b) => {
    const both = kernel(name, { a: 'real', b: 'real' }, (the) =>
      [the.b, b].map((other) => the.a[name](other)).map((own) => own.toReal?.() ?? own),
    );
    const expected = REAL_OPERATIONS[name](a, b);
    expect(run(workspace, both, [{ a, b }]).slice(0, 2)).toEqual([[expected], [expected]]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

const SORT = { size: 'int', values: 'address' } as const;

const insertionSort = kernel('sort', SORT, (the, precision) => {
  const values = simd.fieldAt(the.values, precision);
  const moves = intVariable(0);
  simd.downward(0, the.size, (first) => {
    const [value, at] = [realVariable(values.at(first)), intVariable(first)];
    const next = at.plus(1);
    simd.repeatWhile(next.within(0, the.size).and(values.at(next).below(value)), () => {
      values.set(at, values.at(next));
      at.add(1);
    });
    when(
      at.equals(first),
      () => undefined,
      () => moves.add(1),
    );
    values.set(at, value);
  });
  return [moves.toReal()];
});

test.each(['f32', 'f64'] as const)('nested loops and branches sort an array of %s', (precision) => {
  const property = fc.property(fc.array(fc.integer({ min: -99, max: 99 })), (list) => {
    const values = workspace.allocate(8 * list.length + 8);
    const memory = workspace[precision].subarray(values / simd.bytesOf(precision));
    memory.set(list);
    const [[moves]] = run(workspace, insertionSort, [{ size: list.length, values }], precision);
    expect([...memory.subarray(0, list.length)]).toEqual(list.toSorted((a, b) => a - b));
    expect(moves).toBe(list.filter((own, k) => list.slice(k).some((next) => next < own)).length);
  });
  fc.assert(property, { seed: 1 });
});

test('addresses are walked and compared across 2 GiB', () => {
  const high = new simd.Workspace();
  high.allocate(2 ** 31 - 64 - high.mark(), false);
  const first = high.allocate(128);
  high.words.fill(3, first / 4, first / 4 + 32);
  const walk = kernel('walk', { first: 'address', end: 'address' }, ({ first, end }) => {
    const sum = intVariable(0);
    simd.stride(first, end, 4, (at) => sum.add(simd.intAt(at).times(at.within(first, end))));
    return [sum, end.bytesFrom(first), end.within(first, end)].map((value) => value.toReal());
  });
  expect(
    run(high, walk, [{ first, end: first + 128 }])
      .flat()
      .slice(0, 3),
  ).toEqual([96, 128, 0]);
});

test('a procedure may be longer, and have more variables, than a byte can count', () => {
  const long = kernel('long', { start: 'real' }, ({ start }) => [
    Array.from({ length: 20_000 }).reduce<simd.Real>(
      (sum, _, k) => realVariable(sum.plus(k)),
      start,
    ),
  ]);
  expect(run(workspace, long, [{ start: 0.5 }])[0]).toEqual([0.5 + (19_999 * 20_000) / 2]);
});

test('parts run on threads, in turn where they share a task, and take new arguments', () => {
  const team = new simd.Workspace();
  team.useThreads(2);
  const tickets = kernel('tickets', { counter: 'ints', step: 'int' }, ({ counter, step }) => {
    upward(0, 1000, () => counter.add(0, step));
    return [counter.at(0).toReal()];
  });
  const counters = [0, 1, 2].map(() => team.allocate(4));
  const parts = Array.from({ length: 7 }, (_, k) => ({ counter: counters[k % 3], step: 1 }));
  const bound = simd.bind(team, tickets, parts, 'f64', 3);
  bound.run();
  expect(bound.results()).toEqual([1, 1, 1, 2, 2, 2, 3].map((turn) => 1000 * turn));
  bound.set('step', 0);
  bound.run();
  expect(bound.total()).toBe(1000 * (3 * 3 + 4 * 2));
  team.stopThreads();
});
