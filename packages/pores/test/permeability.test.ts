import { ConvergenceError, InputError } from '@anisogrid/multigrid';
import { Workspace, WorkspaceFullError } from '@anisogrid/simd/internal';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { hasData } from '../../../test/shared-data.js';
import { random } from '../../graph/test/networks.js';
import { permeability, upscalePermeability } from '../src/index.js';
import { Memory } from '../src/sample/memory.js';
import { cathode, drawn, indicesOf, mirrored, randomBox, stokesDirectly } from './support.js';

const pores = (seed: number, shape: number[], porosity: number) => {
  const box = randomBox(seed, shape, (draw) => Number(draw < porosity));
  box.coefficient[seed % box.coefficient.length] = 0;
  return box;
};

function expectWithin([lower, upper]: number[], exact: number) {
  expect(lower).toBeLessThanOrEqual(exact + 1e-12);
  expect(upper).toBeGreaterThanOrEqual(exact - 1e-12);
}

describe('closed forms', () => {
  test.each([1, 2, 7, 30])('a slit of %i cells has the mean (n² + 2)/12', async (n) => {
    const exact = (((n * n + 2) / 12) * n * 0.25) / (n + 2);
    for (const shape of [
      [n + 2, 9],
      [n + 2, 9, 6],
    ]) {
      for (const periodic of [false, true]) {
        const slit = { ...drawn(shape, ([y]) => y > 0 && y <= n), spacing: 0.5 };
        const { axes, warnings } = await permeability(slit, { periodic, accuracy: 1e-10 });
        expect(axes[0]).toMatchObject({ permeability: 0, connected: false, connectedPorosity: 0 });
        expect(warnings).toEqual(['No pores lead along axis 0, so its permeability is 0.']);
        for (const along of axes.slice(1)) expect(along.permeability / exact).toBeCloseTo(1, 10);
      }
    }
  });

  test('an array of spheres has the drag of Zick and Homsy', async () => {
    const [n, fraction, drag] = [48, 0.216, 7.442];
    const radius = n * Math.cbrt((3 * fraction) / (4 * Math.PI));
    // The default mirrors its sample, so an eighth of the period will do.
    const eighth = drawn([24, 24, 24], (at) => Math.hypot(...at.map((i) => i + 0.5)) > radius);
    const [{ permeability: found }] = (await permeability(eighth, { axes: [1] })).axes;
    expect(Math.abs((found * 6 * Math.PI * radius * drag) / n ** 3 - 1)).toBeLessThan(0.04);
  });

  test('a darcy is 0.987 µm²', async () => {
    const slit = drawn([3, 2], ([y]) => y === 1);
    const [along] = (await permeability(slit, { axes: [1], unit: 'um' })).axes;
    expect(along.darcies).toBeCloseTo(1 / 12 / 0.9869233, 6);
  });
});

describe('against a direct solve', () => {
  const seeds = [...Array(36).keys()];
  const shapeOf = (seed: number, most: number[]) => {
    const next = random(seed + 99);
    return Array.from({ length: 2 + (seed % 2) }, () => 1 + Math.floor(next() * most[seed % 2]));
  };

  test.each(seeds)('the periodic tensor and fields of sample %i', async (seed) => {
    const box = pores(seed, shapeOf(seed, [12, 5]), 0.5 + seed / 90);
    const exact = stokesDirectly(box);
    const options = { periodic: true, accuracy: 1e-11, velocity: true, pressure: true };
    const { tensor, axes } = await permeability(box, options);
    const cells = indicesOf(box.shape);
    for (const { axis, permeabilityBounds, velocity } of axes) {
      expectWithin(permeabilityBounds, exact.tensor[axis][axis]);
      exact.tensor[axis].forEach((entry, b) => {
        expect(tensor![axis][b]).toBeCloseTo(entry, 8);
        const errors = cells.map((at, cell) => {
          const faces = [at, at.with(b, at[b] - 1)].map((own) => exact.velocity(axis, b, own));
          return Math.abs(velocity![b * cells.length + cell] - (faces[0] + faces[1]) / 2);
        });
        expect(Math.max(...errors)).toBeLessThan(1e-4);
      });
    }
  });

  test.each(seeds)('the default is the flow through the mirrored sample %i', async (seed) => {
    const box = pores(seed, shapeOf(seed, [7, 3]), 0.55 + seed / 90);
    const { tensor } = stokesDirectly(mirrored(box));
    for (const { axis, permeabilityBounds } of (await permeability(box, { accuracy: 1e-8 })).axes) {
      expectWithin(permeabilityBounds, tensor[axis][axis]);
      expect(permeabilityBounds[1]).toBeLessThanOrEqual(permeabilityBounds[0] * (1 + 1e-8));
    }
  });

  test.each(seeds)('periodic sides mirror sample %i along the flow alone', async (seed) => {
    const box = pores(seed, shapeOf(seed, [9, 4]), 0.5 + seed / 90);
    const { axes } = await permeability(box, { accuracy: 1e-8, sides: 'periodic' });
    for (const { axis, permeabilityBounds } of axes)
      expectWithin(permeabilityBounds, stokesDirectly(mirrored(box, [axis])).tensor[axis][axis]);
  });

  test('a periodic pressure has the mean 0 in each channel', async () => {
    const rows = ['11111', '11011', '00000', '11111', '01101', '00000'];
    const spacing = [Array(6).fill(1), Array(5).fill(1)];
    const box = { ...drawn([6, 5], ([y, x]) => +rows[y][x]), spacing };
    const exact = stokesDirectly(box);
    const { axes } = await permeability(box, { periodic: true, pressure: true, accuracy: 1e-11 });
    for (const first of [0, 3]) {
      const cells = indicesOf([6, 5]).filter(
        ([y, x]) => (y === first || y === first + 1) && +rows[y][x],
      );
      const mean = cells.reduce((sum, at) => sum + exact.pressure(1, at), 0) / cells.length;
      for (const [y, x] of cells)
        expect(axes[1].pressure![5 * y + x]).toBeCloseTo(
          4.5 - x + exact.pressure(1, [y, x]) - mean,
          4,
        );
    }
  });

  test.each([
    [1, [27, 28], true],
    [2, [9, 9, 9], true],
    [3, [15, 14], false],
    [5, [5, 4, 5], false],
  ])('the bounds hold at every step of sample %i', async (seed, shape, periodic) => {
    const box = pores(seed, shape, 0.8);
    const { tensor } = stokesDirectly(periodic ? box : mirrored(box));
    for (let budget = 0; budget < 16; budget++) {
      const { axes } = await permeability(box, { periodic, budget, accuracy: 1e-9 });
      for (const { axis, permeabilityBounds, iterations } of axes) {
        expect(tensor[axis][axis]).toBeGreaterThan(1e-4);
        expectWithin(permeabilityBounds, tensor[axis][axis]);
        expect([iterations <= budget, Number.isFinite(permeabilityBounds[1])]).toEqual([
          true,
          true,
        ]);
      }
    }
  });

  test('the pressure falls by the length, and a dead end keeps that of its side', async () => {
    const rows = ['11111', '10111', '00000', '11010'];
    const box = {
      ...drawn([4, 5], ([y, x]) => +rows[y][x]),
      spacing: [Array(4).fill(2), Array(5).fill(2)],
    };
    const exact = stokesDirectly(mirrored(box));
    const [{ pressure }] = (await permeability(box, { axes: [1], pressure: true, accuracy: 1e-11 }))
      .axes;
    for (let x = 0; x < 5; x++) {
      const departure = (exact.pressure(1, [0, x]) - exact.pressure(1, [0, 9 - x])) / 2;
      expect(pressure![x]).toBeCloseTo(9 - 2 * x + departure, 4);
    }
    expect([...pressure!.slice(15)]).toEqual([10, 10, 0, 0, 0]);
  });
});

test('a path that joins two faces but not round the period carries nothing', async () => {
  const step = drawn(
    [5, 4],
    ([y, x]) => (y === 1 && x < 2) || (x === 1 && y === 2) || (y === 3 && x > 0),
  );
  expect((await permeability(step)).axes[1].permeability).toBeGreaterThan(0);
  expect((await permeability(step, { periodic: true })).tensor).toEqual([
    [0, 0],
    [0, 0],
  ]);
});

test.each([0.36, 0.6, 0.9])('noise of porosity %f takes few steps', async (porosity) => {
  const [{ iterations, connected }] = (
    await permeability(pores(3, [30, 30, 30], porosity), { axes: [0] })
  ).axes;
  expect(connected).toBe(true);
  expect(iterations).toBeLessThan(25);
});

test('threads change no bit', async () => {
  const box = pores(6, [44, 44, 44], 0.8);
  const [one, two] = [1, 2].map((threads) => ({ axes: [2], method: { threads } }));
  expect(await permeability(box, two)).toEqual(await permeability(box, one));
});

test('an accuracy beyond rounding is said to be so', async () => {
  const { axes, warnings } = await permeability(pores(3, [30, 30], 0.85), {
    axes: [0],
    accuracy: 1e-17,
  });
  expect([axes[0].status, warnings[0]]).toEqual([
    'rounding-limit',
    expect.stringMatching(/^Rounding/),
  ]);
});

test('a sample that needs more than the memory allowed is refused at once', async () => {
  const run = permeability(pores(3, [40, 40, 40], 0.5), { method: { memory: 2 ** 23 } });
  await expect(run).rejects.toThrow(/needs about \d+ MiB of memory/);
});

test('too many pores are refused at once, with a crop that would fit', async () => {
  const n = 4800;
  const coefficient = new Uint8Array(n * n).fill(1).fill(0, 5 * n, 6 * n);
  const onIteration = vi.fn();
  await expect(permeability({ shape: [n, n], coefficient }, { onIteration })).rejects.toThrow(
    'has 23035200 connected pores, and one solve takes at most 22000000. A crop of about 0:4690,0:4690',
  );
  expect(onIteration).not.toHaveBeenCalled();
});

test('networks that do not fit one workspace take others, and change no bit', async () => {
  const [box, options] = [pores(3, [30, 30, 30], 0.8), { velocity: true, axes: [0, 1] }];
  const whole = await permeability(box, options);
  const { allocate } = Workspace.prototype;
  const used = new Set();
  const spy = vi.spyOn(Workspace.prototype, 'allocate').mockImplementation(function (
    this: Workspace,
    bytes,
    zeroed,
  ) {
    used.add(this);
    if (this.mark() + bytes > 5e6) throw new WorkspaceFullError();
    return allocate.call(this, bytes, zeroed);
  });
  const { place } = Memory.prototype;
  const placing = vi.spyOn(Memory.prototype, 'place').mockImplementation(function (
    this: Memory,
    spare,
    build,
  ) {
    return place.call(this, spare + this.main.capacity - 5e6, build);
  });
  onTestFinished(() => [spy, placing].forEach((own) => own.mockRestore()));
  expect(await permeability(box, options)).toEqual(whole);
  expect(used.size).toBeGreaterThan(3);
});

test('blocks are slits of their own widths, and one with no solid is named', async () => {
  const slits = { ...drawn([9, 4], ([y]) => ![0, 4, 5, 8].includes(y)), spacing: 2 };
  const found = await upscalePermeability(slits, { blocks: [5, 2], axes: [1], accuracy: 1e-9 });
  const exact = [(11 / 12) * 4 * (3 / 5), (6 / 12) * 4 * (2 / 4)];
  expect([...found.coefficient]).toEqual([0, 0, 1, 1].map((k) => expect.closeTo(exact[k], 7)));
  expect([...found.porosity]).toEqual([0.6, 0.6, 0.5, 0.5]);
  expect(found.spread.coefficient[0].mean).toBeCloseTo((5 * exact[0] + 4 * exact[1]) / 9, 7);
  await expect(upscalePermeability(slits, { blocks: [2, 4] })).rejects.toThrow(
    'block 2:4,0:4 has no solid',
  );
});

test('too few iterations are an error', async () => {
  const run = permeability(pores(3, [30, 30], 0.85), { method: { maxIterations: 2 } });
  await expect(run).rejects.toThrow(ConvergenceError);
});

test.each([
  [{ shape: [2, 2], coefficient: [1, 2, 1, 1] }, {}, /no solid/],
  [{ shape: [4], coefficient: [1, 0, 1, 1] }, {}, /2 or 3 axes/],
  [{ shape: [2, 2], coefficient: [1, NaN, 0, 1] }, {}, /NaN/],
  [
    {
      shape: [2, 2],
      coefficient: [
        [1, 0, 1, 1],
        [1, 1, 0, 1],
      ],
    },
    {},
    /disagree/,
  ],
  [{ shape: [2, 2], coefficient: [1, 0, 1, 1], faces: { factor: [1, 1] } }, {}, /faces/],
  [{ shape: [2, 2], coefficient: [1, 0, 1, 1] }, { unit: 'inch' }, /unit/],
  [{ shape: [2, 2], coefficient: [1, 0, 1, 1] }, { accuracy: 0 }, /accuracy/],
  [{ shape: [2, 2], coefficient: [1, 0, 1, 1] }, { axes: [2] }, /axis/],
  [{ shape: [2, 2], coefficient: [1, 0, 1, 1] }, { sides: 'open' }, /sides/],
  [{ shape: [2, 2], coefficient: [1, 0, 1, 1] }, { sides: 'periodic', periodic: true }, /sides/],
])('bad input %# is refused', async (medium, options, message) => {
  const run = permeability(medium, options as never);
  await expect(run).rejects.toThrow(InputError);
  await expect(run).rejects.toThrow(message);
});

test.skipIf(!hasData)('a crop of the cathode has the values of another solver', async () => {
  const options = { labels: '0=1,*=0', crop: '0:32,0:32,0:32', accuracy: 1e-6 };
  const { axes } = await permeability(cathode(), options);
  [1.5136891, 2.8812681, 2.207203].forEach((value, axis) =>
    expect(axes[axis].permeability / value).toBeCloseTo(1, 5),
  );
});
