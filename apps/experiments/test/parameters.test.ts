import { describe, expect, it } from 'vitest';
import { bench } from './support.js';

const fourPoint = { mask: ['-w', 0, '1/2+w', 1, '1/2+w', 0, '-w'], dilation: 2 };

describe("a sweep of a mask's parameter", () => {
  it('draws the curve of the ternary four-point scheme, which peaks at 1/11', async () => {
    const { run, read } = bench();
    const { status, rows } = await run('run tension --out out --json');
    expect(status).toBe(0);
    const best = rows.reduce((most, row) =>
      row.values.exponentLower > most.values.exponentLower ? row : most,
    );
    expect(best.settings['parameters.w']).toBe('1/11');
    expect(best.values.exponentLower).toBeCloseTo(Math.log(11) / Math.log(3), 8);
    for (const { values } of rows) expect(values.sobolev).toBeGreaterThan(values.exponentLower);
    const [line] = /mark-line role-mark[^]*?d="([^"]*)"/.exec(read('out/figure-1.svg'))!.slice(1);
    expect(line.split('L')).toHaveLength(32);
    expect(read('out/table.md')).toMatch(/\| w \|[^]*\| 0.0909091 \| 2.1826 \| 2.1827 \|/);
  });

  it('reaches the transfer, from a mask file whose own value it overrides', async () => {
    const { run } = bench({
      'four.json': { ...fourPoint, parameters: { w: 1 } },
      'study.json': {
        measure: ['cycle', 'mask'],
        problem: { shape: [63], order: 4 },
        method: { scheme: 'four.json', smoother: 'jacobi', weight: 0.5 },
        sweep: { parameters: { w: ['1/16', 0] } },
      },
    });
    const [linear, cubic] = (await run('run study.json --json')).rows.map(({ values }) => values);
    expect([linear.generationDegree, cubic.generationDegree]).toEqual([1, 3]);
    expect(cubic.cycleFactor).toBeLessThan(linear.cycleFactor);
  });

  it.each<[string, object, RegExp]>([
    ['no value', {}, /parameter w needs a value/],
    ['another name', { sweep: { parameters: { v: [1] } } }, /no parameter "v"; it has w/],
    ['a value that is no number', { sweep: { parameters: { w: ['much'] } } }, /sweep.parameters.w/],
    ['a bare name', { sweep: { w: [1] } }, /swept as "parameters"/],
  ])('refuses %s', async (_, keys, message) => {
    const study = { measure: 'sobolev', method: { scheme: fourPoint }, ...keys };
    const { status, stderr } = await bench({ 'study.json': study }).run('run study.json');
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
  });
});

it('measures Sobolev exponents, also where the dilation is a matrix', async () => {
  const sweep = { scheme: ['daubechies:2', 'bspline:2:1*bspline:3:2', 'sqrt3'] };
  const { run } = bench({ 'study.json': { measure: ['sobolev', 'mask'], sweep } });
  const [wavelet, splines, turning] = (await run('run study.json --json')).rows.map(
    (to) => to.values,
  );
  expect(wavelet.sobolev).toBeCloseTo(1, 9);
  expect([splines.sobolev0, splines.sobolev1]).toEqual([
    expect.closeTo(1.5, 9),
    expect.closeTo(2.5, 9),
  ]);
  expect(turning).toMatchObject({ sobolev: expect.any(Number), sobolev0: null });
});

describe('a value that is only a bound', () => {
  it('is marked in the table and in the figure', async () => {
    const { run, read } = bench({
      'study.json': {
        measure: 'sobolev',
        method: { scheme: { mask: ['w', 0, '1/2-w', 1, '1/2-w', 0, 'w'], dilation: 2 } },
        sweep: { parameters: { w: [0, '1/4', '1/2'] } },
      },
    });
    expect((await run('run study.json --out out')).status).toBe(0);
    expect(read('out/table.md')).toMatch(/≈ 1.5000[^]*\| 0.5 \| ≥ 0.0000/);
    expect(read('out/figure-1.svg')).toContain('lower bound, not proved');
  });
});
