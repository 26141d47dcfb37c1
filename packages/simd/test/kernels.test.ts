import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as simd from '../src/internal.js';

const { addressOf, bindFormula, bytesOf, defineKernel, load, store, total } = simd;
const SIDE = 8;
const COLUMNS = 160;

function createView(
  workspace: simd.Workspace,
  precision: simd.Precision,
  varies: number[],
): simd.View {
  const half = (bytesOf(precision) * COLUMNS) / 2;
  const address = workspace.allocate(2 * half * SIDE * SIDE);
  const strides = [2 * half * SIDE, half, half * SIDE].map((stride, loop) =>
    varies.includes(loop) ? stride : 0,
  );
  const memory = workspace[precision];
  // Small whole numbers are exact in both precisions, however the arithmetic is arranged.
  const isProfile = varies.length === 1;
  const view: simd.View = { precision, address, strides: strides as any, varies };
  const ranges = [5, 5, 40].map((to) => [2, to] as const);
  for (let k = 0; k < SIDE * SIDE * COLUMNS; k++) {
    const point = [
      Math.floor(k / (SIDE * COLUMNS)),
      Math.floor(k / COLUMNS) % SIDE,
      k % COLUMNS,
    ] as const;
    const isUsual = isProfile && point[varies[0]] >= 2 && point[varies[0]] < ranges[varies[0]][1];
    memory[addressOf(view, ...point) / bytesOf(precision)] = isUsual
      ? 3
      : ((k * 7919 + address / 64) % 7) - 3;
  }
  const uniformInterior = { ranges, sample: addressOf(view, 2, 2, 2) };
  return isProfile ? { ...view, uniformInterior } : view;
}

function interpret(workspace: simd.Workspace, expression: simd.Expression, loop: number[]): number {
  const of = (operand: simd.Expression) => interpret(workspace, operand, loop);
  if (expression.kind === 'constant') return expression.value;
  if (expression.kind === 'abs') return Math.abs(of(expression.operand));
  if (expression.kind === 'load')
    return workspace[expression.slot.precision][
      placeOf(expression.slot as simd.View, expression.index, loop)
    ];
  const [a, b] = [of(expression.left), of(expression.right)];
  return {
    add: a + b,
    subtract: a - b,
    multiply: a * b,
    divide: a / b,
    max: Math.max(a, b),
    ifPositive: a > 0 ? b : 0,
  }[expression.kind];
}

function placeOf(view: simd.View, { scale, offset }: simd.Index, loop: number[]) {
  const [slice, row, column] = loop.map((index, k) => scale[k] * index + offset[k]);
  return addressOf(view, slice, row, column) / bytesOf(view.precision);
}

// An expression is plain data too, so it can be an input.
const storeAndSum = defineKernel('store and sum', ({ target, value, at }: any) => [
  store(target, value, at),
  total(value),
  simd.largest(value),
]);

const small = (min: number, max: number) => fc.integer({ min, max });
const index = fc.record({
  scale: fc.tuple(small(1, 1), small(1, 1), small(1, 3)),
  offset: fc.tuple(small(-1, 1), small(-1, 1), small(-2, 2)),
});
const range = (most: number) => fc.record({ start: small(2, 3), count: small(1, most) });

test('a kernel computes what its expression says, in its box and nowhere else', () => {
  const workspace = new simd.Workspace();
  const shapes = [[0, 1, 2], [0, 1, 2], [], [0], [1], [2]];
  const sources = (['f32', 'f64'] as const).flatMap((precision) =>
    shapes.map((varies) => createView(workspace, precision, varies)),
  );
  const leaf = fc.tuple(fc.constantFrom(...sources), index).map(([view, at]) => load(view, at));
  const operators = fc.constantFrom(
    simd.add,
    simd.subtract,
    simd.multiply,
    simd.max,
    simd.ifPositive,
    (a: simd.Expression) => simd.abs(a),
  );
  const tree = (depth: number): fc.Arbitrary<simd.Expression> =>
    depth === 0
      ? leaf
      : fc
          .tuple(operators, tree(depth - 1), tree(depth - 1))
          .map(([operator, a, b]) => operator(a, b));
  const precisions = fc.constantFrom<simd.Precision[]>(
    ['f32', 'f32'],
    ['f64', 'f32'],
    ['f64', 'f64'],
  );

  const property = fc.property(
    tree(2),
    index,
    precisions,
    small(1, 3),
    range(3),
    range(3),
    range(15),
    (value, at, [precision, stored], columnStep, ...ranges) =>
      workspace.withScratch(() => {
        const target = createView(workspace, stored, [0, 1, 2]);
        const box = ranges.map((own, loop) => ({
          ...own,
          step: loop === 2 ? columnStep : 1,
        })) as any as simd.Box;
        const first = target.address / bytesOf(stored);
        const contents = () =>
          workspace[stored].slice(first, first + SIDE * SIDE * COLUMNS).map((entry) => entry + 0);
        const expected = contents();
        let [sum, largest] = [0, 0];
        const [slices, rows, columns] = box.map(({ start, step, count }) =>
          Array.from({ length: count }, (_, k) => start + k * step),
        );
        for (const loop of slices.flatMap((a) =>
          rows.flatMap((b) => columns.map((c) => [a, b, c])),
        )) {
          sum += expected[placeOf(target, at, loop) - first] =
            interpret(workspace, value, loop) + 0;
          largest = Math.max(largest, interpret(workspace, value, loop));
        }

        const call = bindFormula(workspace, storeAndSum({ target, value, at }), { precision }, box);
        workspace.run(workspace.createJob([[simd.atOnce(call)]]));
        expect(contents().findIndex((entry, k) => entry !== expected[k])).toBe(-1);
        expect(call.takeTotals()).toEqual([sum, largest]);
      }),
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('memory that is used again comes back as zeros, and 4 GiB is the limit', () => {
  const workspace = new simd.Workspace();
  const address = workspace.allocate(800);
  workspace.f64.fill(7, address / 8, address / 8 + 100);
  workspace.release();
  expect(workspace.allocate(1600)).toBe(address);
  expect(Math.max(...workspace.f64.subarray(address / 8, address / 8 + 200))).toBe(0);
  expect(() => workspace.allocate(2 ** 32)).toThrow(simd.WorkspaceFullError);
});

test('kernels reach addresses above 2 GiB', () => {
  const workspace = new simd.Workspace();
  workspace.allocate(3.5 * 2 ** 30);
  const view = createView(workspace, 'f64', [0, 1, 2]);
  const box = [1, 1, 2].map((step) => ({ start: 1, step, count: 5 })) as any;
  const nines = defineKernel('high', ({ view }: any) => [
    store(view, simd.constant(9)),
    total(simd.one),
  ]);
  const call = bindFormula(workspace, nines({ view }), { precision: 'f64' }, box);
  workspace.run(workspace.createJob([[simd.atOnce(call)]]));
  expect([workspace.f64[addressOf(view, 5, 5, 9) / 8], call.takeTotals()]).toEqual([9, [125]]);
});

test('a large call, whose code has its distances built in, follows its arrays when they move', () => {
  const workspace = new simd.Workspace();
  const [slices, half] = [300, 200];
  const strides = [16 * half, 0, 8 * half] as const;
  const box = [
    { start: 0, step: 1, count: slices },
    { start: 0, step: 1, count: 1 },
    { start: 0, step: 2, count: half },
  ] as const;
  for (const gap of [0, 640]) {
    const [target, ...sources] = Array.from({ length: 13 }, (_, k): simd.View => {
      const address = workspace.allocate(slices * strides[0] + gap * k);
      workspace.f64.fill(k, address / 8, (address + slices * strides[0]) / 8);
      return { precision: 'f64', address, strides, varies: [0, 1, 2] };
    });
    const value = simd.sum(sources.toReversed().map((view) => load(view)));
    const call = bindFormula(workspace, storeAndSum({ target, value }), { precision: 'f64' }, box);
    workspace.run(workspace.createJob([[simd.atOnce(call)]]));
    expect(call.takeTotals()).toEqual([78 * slices * half, 78]);
    expect(workspace.f64[addressOf(target, slices - 1, 0, 2 * half - 2) / 8]).toBe(78);
  }
});

test('a body runs once for each structure of its inputs, and sees no address', () => {
  const workspace = new simd.Workspace();
  const seen: any[] = [];
  const scale = defineKernel('scale', (inputs: any) => {
    seen.push(inputs);
    return [
      store(inputs.target, simd.multiply(simd.constant(inputs.by.factor), load(inputs.source))),
    ];
  });
  const [a, b, c] = [0, 1, 2].map(() => createView(workspace, 'f64', [0, 1, 2]));
  const first = scale({ target: a, source: b, by: { factor: 2 }, workspace });
  expect(scale({ target: c, source: a, by: { factor: 2 }, workspace })).toEqual({
    formula: first.formula,
    views: [c, a],
  });
  expect(seen).toHaveLength(1);
  expect([seen[0].target.address, seen[0].workspace]).toEqual([undefined, undefined]);

  const others = [
    { target: a, source: a, by: { factor: 2 } },
    { target: a, source: b, by: { factor: 3 } },
    { target: a, source: { ...b, strides: a.strides }, by: { factor: 2 } },
    { target: a, source: createView(workspace, 'f32', [0, 1, 2]), by: { factor: 2 } },
    { target: a, source: createView(workspace, 'f64', [1]), by: { factor: 2 } },
  ].map((inputs) => scale({ ...inputs, workspace }).formula);
  expect(new Set([first.formula, ...others]).size).toBe(6);
  expect(structuredClone(first.formula)).toEqual(first.formula);
});
