import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { identity, invertTriangular, times } from '../src/floating/dense.js';
import { fitToTree } from '../src/forms/fit.js';
import { growTrees } from '../src/forms/tree.js';
import { jointSpectralRadius, verifyCertificate, type Progress } from '../src/index.js';
import { BestProducts, canonical } from '../src/words/products.js';
import { finish } from '../src/task.js';
import families from './fixtures/families.json';
import { disguise, expectBracket, golden, goldenRatio, multiply, randomFamily } from './helpers.js';

const triangular = (top: number[][], bottom: number[][]) => [
  [...top[0], 1, 2],
  [...top[1], 0, 3],
  ...bottom.map((row) => [0, 0, ...row]),
];

function radiusOfTwoByTwo([[a, b], [c, d]]: number[][]) {
  const discriminant = (a - d) ** 2 + 4 * b * c;
  return discriminant < 0
    ? Math.sqrt(a * d - b * c)
    : (Math.abs(a + d) + Math.sqrt(discriminant)) / 2;
}

const productOf = (family: number[][][], word: number[]) =>
  word.map((letter) => family[letter]).reduce((done, next) => multiply(next, done));

describe('published families', () => {
  it.each(families)('$name', async ({ matrices, value, productLength }) => {
    const result = await jointSpectralRadius(matrices);
    expectBracket(result, value, 1e-10 * value);
    expect(result).toMatchObject({ proved: true, status: 'closed' });
    expect(result.product).toHaveLength(productLength);
    expect(result.exact).toBe(Number.isInteger(value) ? String(value) : null);
    const saved = JSON.parse(JSON.stringify(result.certificate));
    const { lower, upper } = result;
    expect(await verifyCertificate(saved)).toMatchObject({ valid: true, lower, upper });
  });

  it('closes a polytope with HiGHS alone', async () => {
    const { matrices, value } = families.find(({ name }) => name === 'gripenberg')!;
    const result = await jointSpectralRadius(matrices, { linearSolver: 'highs' });
    expect(result.certificate!.proof.kind).toBe('polytope');
    expectBracket(result, value, 1e-10);
  });
});

describe('reducible and defective families', () => {
  it('does not lift a triple, defective eigenvalue above 2', async () => {
    const result = await jointSpectralRadius([
      [
        [2, 0, 0],
        [-1, -1, 9],
        [0, -1, 5],
      ],
    ]);
    expect(result).toMatchObject({ lower: 2, upper: 2, exact: '2', proved: true });
  });

  it('splits a hidden Jordan block of size 8', async () => {
    const jordan = [...Array(8).keys()].map((i, _, all) =>
      all.map((j) => 3 * +(i === j) + +(j === i + 1)),
    );
    expect((await jointSpectralRadius(disguise([jordan]))).exact).toBe('3');
  });

  // No product of this pair that the search tries has a rational eigenvalue.
  const pair = [
    [
      [1, 2],
      [3, -1],
    ],
    [
      [2, -1],
      [3, 1],
    ],
  ];
  const negated = (matrix: number[][]) => matrix.map((row) => row.map((entry) => -entry));
  it.each([
    ['equal', pair],
    ['opposite', pair.map(negated)],
    ['different', golden],
  ])('splits hidden blocks that are %s', async (_, others) => {
    const result = await jointSpectralRadius(
      disguise(pair.map((to, k) => triangular(to, others[k]))),
    );
    expect(result.blocks).toEqual([2, 2]);
    expectBracket(result, Math.sqrt(radiusOfTwoByTwo(productOf(pair, [0, 1]))), 1e-9);
  });

  it('sees the eigenvalue of a nearly defective matrix', async () => {
    expectBracket(
      await jointSpectralRadius([
        [
          [1, 1],
          ['1e-18', 1],
        ],
      ]),
      1 + 1e-9,
      1e-10,
    );
  });
});

describe('special families', () => {
  it.each([
    [
      'zero',
      [
        [
          [0, 0],
          [0, 0],
        ],
      ],
      '0',
    ],
    [
      'nilpotent',
      disguise([
        [
          [0, 1, 2],
          [0, 0, 3],
          [0, 0, 0],
        ],
        [
          [0, 4, 0],
          [0, 0, 1],
          [0, 0, 0],
        ],
      ]),
      '0',
    ],
    [
      'two nilpotent matrices',
      [
        [
          [0, 1],
          [0, 0],
        ],
        [
          [0, 0],
          [1, 0],
        ],
      ],
      '1',
    ],
    ['scalars', [[['-3/7']], [[0.2]]], '3/7'],
    [
      'stochastic',
      [
        [
          [0.5, 0.5],
          [0.1, 0.9],
        ],
        [
          [0, 1],
          ['1/3', '2/3'],
        ],
      ],
      '1',
    ],
    [
      'a quarter turn',
      [
        [
          [0, -2],
          [2, 0],
        ],
      ],
      '2',
    ],
  ])('%s is exact', async (_, matrices, exact) => {
    expect((await jointSpectralRadius(matrices)).exact).toBe(exact);
  });

  it('closes on rotations, which no polytope survives', async () => {
    const rotations = [
      [
        [3, -4, 0],
        [4, 3, 0],
        [0, 0, 5],
      ],
      [
        [5, 0, 0],
        [0, 3, -4],
        [0, 4, 3],
      ],
    ];
    expectBracket(await jointSpectralRadius(disguise(rotations)), 5, 1e-9);
  });

  it('bounds eigenvalues whose traces cancel in every square', async () => {
    expectBracket(
      await jointSpectralRadius([
        [
          [0, 0, 2],
          [1, 0, 0],
          [0, 1, 0],
        ],
      ]),
      Math.cbrt(2),
      1e-9,
    );
  });

  it.each([1e300, 1e-300])('is not troubled by a factor of %s', async (factor) => {
    const scaled = golden.map((matrix) => matrix.map((row) => row.map((to) => to * factor)));
    expectBracket(await jointSpectralRadius(scaled), goldenRatio * factor, 1e-9 * factor);
  });

  it('balances entries that are too far apart for floats', async () => {
    const skewed = [
      [
        [1, 1e200],
        [0, 1],
      ],
      [
        [1, 0],
        [1e-200, 1],
      ],
    ];
    expectBracket(await jointSpectralRadius(skewed), goldenRatio, 1e-9);
  });

  it('numbers the product by places in the input, repeats and zeros included', async () => {
    const result = await jointSpectralRadius([
      [
        [0, 0],
        [0, 0],
      ],
      golden[0],
      golden[0],
      golden[1],
    ]);
    expect(result.product).toEqual([1, 3]);
  });
});

describe('random families', () => {
  const entry = fc.integer({ min: -4, max: 4 });
  const listOf = <Item>(item: fc.Arbitrary<Item>, length: number) =>
    fc.array(item, { minLength: length, maxLength: length });

  it('agree with all products of up to six 2×2 matrices', async () => {
    const property = fc.asyncProperty(listOf(listOf(listOf(entry, 2), 2), 3), async (family) => {
      const { lower, upper, product } = await jointSpectralRadius(family, { timeLimit: 2 });
      let products = family;
      let best = 0;
      for (let length = 1; length <= 6; length++) {
        best = Math.max(best, ...products.map((to) => radiusOfTwoByTwo(to) ** (1 / length)));
        const norm = Math.max(...products.map((to) => Math.hypot(...to.flat())));
        expect(lower).toBeLessThanOrEqual(norm ** (1 / length) * (1 + 1e-14));
        products = products.flatMap((done) => family.map((next) => multiply(next, done)));
      }
      expect(upper).toBeGreaterThanOrEqual(best * (1 - 1e-14));
      expect(lower).toBeGreaterThanOrEqual(best * (1 - 1e-10));
      // With three letters, a product read backwards has another radius.
      expect(radiusOfTwoByTwo(productOf(family, product)) ** (1 / product.length)).toBeCloseTo(
        lower,
        8,
      );
    });
    await fc.assert(property, { seed: 5, numRuns: 60 });
  });

  it.each([1, 2, 3])('keep their radius when transposed (dimension 12, seed %i)', async (seed) => {
    const family = randomFamily(2, 12, seed);
    const transposes = family.map((matrix) => matrix.map((_, i) => matrix.map((row) => row[i])));
    const [first, second] = [
      await jointSpectralRadius(family),
      await jointSpectralRadius(transposes),
    ];
    expect([first.status, second.status]).toEqual(['closed', 'closed']);
    expect(Math.max(first.lower, second.lower)).toBeLessThanOrEqual(
      Math.min(first.upper, second.upper),
    );
  });

  it('have far smaller trees in a fitted basis', () => {
    const family = randomFamily(2, 14, 1).map((matrix) => Float64Array.from(matrix.flat()));
    const best = new BestProducts(family);
    finish(best.searchBeam(16, 30));
    const nodesIn = (basis: Float64Array) => {
      const inverse = invertTriangular(basis).map((entry) => entry / (1.02 * best.value));
      const moved = family.map((matrix) => times(basis, times(matrix, inverse)));
      const growing = growTrees(moved, [{ form: identity(14) }], function* () {
        yield 0;
        return true;
      });
      return finish(growing)!.trees[0].length;
    };
    const fitted = finish(fitToTree(family, () => best.value))!;
    expect(nodesIn(fitted)).toBeLessThan(nodesIn(identity(14)) / 5);
  });

  it('spell rotations and powers of a word alike', () => {
    const word = fc.array(fc.nat(2), { minLength: 1, maxLength: 12 });
    const property = fc.property(word, fc.nat(11), (letters, turn) => {
      const turned = [...letters.slice(turn), ...letters.slice(0, turn)];
      expect(canonical([...turned, ...turned])).toEqual(canonical(letters));
      expect(letters.join('').repeat(2)).toContain(canonical(letters).join(''));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('stopping', () => {
  const hard = randomFamily(3, 30, 11);

  it('returns a proved bracket when there is no time at all', async () => {
    const result = await jointSpectralRadius(golden, { timeLimit: 0 });
    expect(result).toMatchObject({ status: 'time-limit', proved: true, upper: 2 });
    expectBracket(result, goldenRatio, 1.1);
  });

  it('reports progress, and on cancellation returns the bracket reached', async () => {
    const controller = new AbortController();
    let last: Progress | undefined;
    const onProgress = (progress: Progress) => {
      if (controller.signal.aborted || progress.upper > 1.3 * progress.lower) return;
      last = progress;
      controller.abort();
    };
    const result = await jointSpectralRadius(hard, { signal: controller.signal, onProgress });
    expect(result.status).toBe('cancelled');
    expect(result.lower).toBeCloseTo(last!.lower, 6);
    expect(result.upper).toBeCloseTo(last!.upper, 6);
    expect((await verifyCertificate(result.certificate)).valid).toBe(true);
  });

  it('stops at a loose tolerance', async () => {
    const result = await jointSpectralRadius(hard, { tolerance: 0.2 });
    expect(result.status).toBe('closed');
    expect(result.upper / result.lower).toBeLessThan(1.25);
  });

  it('gives the same certificate every time', async () => {
    const family = randomFamily(2, 6, 4);
    expect(await jointSpectralRadius(family)).toEqual(await jointSpectralRadius(family));
  });
});

describe('bad input', () => {
  it.each<[any, any, RegExp]>([
    [[], {}, /one or more square matrices/],
    [
      [
        [1, 2],
        [3, 4],
      ],
      {},
      /matrices\[0\]\[0\] must be a list of 2 entries/,
    ],
    [[[[1, 2]]], {}, /square/],
    [[[[1]], golden[0]], {}, /matrices\[1\] must be a list of 1 rows/],
    [
      [
        [
          [1, NaN],
          [0, 1],
        ],
      ],
      {},
      /matrices\[0\]\[0\]\[1\] must be a finite number/,
    ],
    [[[['1/0']]], {}, /finite number/],
    [[[['1e400']]], {}, /past the limit/],
    [[new Array(257).fill([])], {}, /limits are/],
    [golden, { tolerance: 0 }, /tolerance/],
    [golden, { timeLimit: NaN }, /time limit/],
    [golden, { timeout: 1 }, /Unknown option "timeout"/],
    [golden, { linearSolver: 'other' }, /auto or highs/],
  ])('case %#', async (matrices, options, message) => {
    const error = await jointSpectralRadius(matrices, options).catch((thrown) => thrown);
    expect(error.name).toBe('InputError');
    expect(error.message).toMatch(message);
  });
});
