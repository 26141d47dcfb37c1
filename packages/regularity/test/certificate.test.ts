import { readdirSync, readFileSync } from 'node:fs';
import { exactRational, toRational } from '@anisogrid/laurent';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { check } from '../src/checker/check.js';
import { jointSpectralRadius, verifyCertificate } from '../src/index.js';
import { finish } from '../src/task.js';
import families from './fixtures/families.json';
import { nonnegativeFamily, randomFamily } from './helpers.js';

const published = (name: string) => families.find((family) => family.name === name)!.matrices;
const sources = {
  'real polytope': [published('gripenberg'), { kind: 'polytope', complex: false }],
  'complex polytope': [published('jcg-6.1'), { kind: 'polytope', complex: true }],
  'exact polytope': [published('pascal-rhombus'), { kind: 'polytope', scale: '2' }],
  ellipsoid: [published('golden'), { kind: 'ellipsoid' }],
  forms: [randomFamily(2, 19, 1), { kind: 'forms' }],
  cone: [nonnegativeFamily(2, 14, 0.3, 3), { kind: 'cone' }],
  powers: [
    [
      [
        [1, 5, 0],
        [0, 2, 1],
        [1, 0, -3],
      ],
    ],
    { kind: 'powers' },
  ],
  'row sums': [published('ando-shih'), { kind: 'row-sums' }],
  split: [published('reducible-hidden'), { kind: 'split' }],
} as const;
type Kind = keyof typeof sources;

const saved = new Map<Kind, string>();
async function certificateOf(kind: Kind) {
  if (!saved.has(kind)) {
    saved.set(kind, JSON.stringify((await jointSpectralRadius(sources[kind][0])).certificate));
  }
  return JSON.parse(saved.get(kind)!);
}

const times = (text: string, factor: number) =>
  toRational(text).mul(exactRational(factor)).toFraction();

async function reasonAfter(kind: Kind, spoil: (certificate: any) => unknown) {
  const certificate = await certificateOf(kind);
  spoil(certificate);
  const verdict = await verifyCertificate(certificate);
  expect(verdict).toMatchObject({ valid: false, lower: null, upper: null });
  return verdict.reason;
}

describe.each(Object.keys(sources) as Kind[])('a certificate by %s', (kind) => {
  it('is valid, also with looser bounds', async () => {
    const certificate = await certificateOf(kind);
    expect(certificate.proof).toMatchObject(sources[kind][1]);
    expect((await verifyCertificate(certificate)).valid).toBe(true);
    const looser = {
      ...certificate,
      lower: times(certificate.lower, 0.5),
      upper: times(certificate.upper, 2),
    };
    expect((await verifyCertificate(looser)).valid).toBe(true);
  });

  it('is rejected with a bound just past the truth', async () => {
    const raise = (to: any) => (to.upper = to.lower = times(to.upper, 1 + 1e-15));
    expect(await reasonAfter(kind, raise)).toMatch(/lower bound/);
    const lower = (to: any) => {
      to.upper = times(to.lower, 1 - 1e-15);
      to.lower = '0';
      if (kind === 'forms') to.proof.scale = to.upper;
    };
    expect(await reasonAfter(kind, lower)).toMatch(/upper bound|not below/);
  });

  it('is rejected when a matrix is changed', async () => {
    await reasonAfter(
      kind,
      (to) => (to.matrices[0][0][0] = toRational(to.matrices[0][0][0]).add(1).toFraction()),
    );
    await reasonAfter(kind, (to) =>
      to.matrices.push(to.matrices[0].map((row: string[]) => row.map(() => '50'))),
    );
  });
});

describe('a spoiled proof', () => {
  it.each<[string, (certificate: any) => unknown, RegExp]>([
    ['a negative weight', (to) => (to.proof.images[0].weights[0] = -1), /no negative entry/],
    ['a negative vertex', (to) => (to.proof.vertices[1][0] = -1), /no negative entry/],
    ['no interior', (to) => to.proof.vertices.forEach((v: any) => (v[3] = 0)), /each coordinate/],
    ['a missing image', (to) => to.proof.images.pop(), /images must have/],
    ['an empty cover', (to) => (to.proof.images[2] = { vertices: [], weights: [] }), /vertex 1/],
    ['a growing vector of zeros', (to) => to.growingVector.fill(0), /lower bound/],
    ['a growing vector that shrinks', (to) => to.growingVector.fill(1), /lower bound/],
    ['a negative factor', (to) => (to.matrices[to.product[0]][0][0] = '-1'), /negative entries/],
    [
      'a large negative entry',
      (to) => Object.assign(to, { lower: '0' }).matrices[0][0].fill('-90'),
      /upper bound/,
    ],
  ])('of a cone, with %s', async (_, spoil, reason) => {
    expect(await reasonAfter('cone', spoil)).toMatch(reason);
  });

  it.each(['real polytope', 'complex polytope', 'exact polytope'] as const)(
    'any vertex of a %s',
    async (kind) => {
      const { proof } = await certificateOf(kind);
      for (const index of proof.vertices.keys()) {
        const spoil = (to: any) =>
          (to.proof.vertices[index][0] = String(
            BigInt(proof.vertices[index][0]) + 100n * BigInt(proof.radius),
          ));
        expect(await reasonAfter(kind, spoil)).toMatch(/image of vertex/);
      }
    },
  );

  it.each<[Kind, (certificate: any) => unknown, RegExp]>([
    ['real polytope', (to) => to.proof.images.pop(), /images must have/],
    ['real polytope', (to) => to.proof.vertices.pop(), /images must have/],
    ['real polytope', (to) => (to.proof.radius = 0), /positive/],
    ['real polytope', (to) => (to.proof.scale = '-1'), /positive/],
    ['real polytope', (to) => (to.proof.images[0].denominator = -1), /positive/],
    ['real polytope', (to) => (to.proof.images[0].vertices[0] = 1e6), /vertex's number/],
    ['real polytope', (to) => (to.proof.images[0].weights[0] = 0.5), /only integers/],
    ['real polytope', (to) => (to.proof.basis[0] = 0), /triangular/],
    ['real polytope', (to) => (to.proof.basis[2] = 1), /triangular/],
    ['real polytope', (to) => (to.proof = { kind: 'powers' }), /single matrix/],
    ['real polytope', (to) => (to.proof = { kind: 'row-sums' }), /row sum/],
    ['real polytope', (to) => (to.proof = null), /unknown kind/],
    ['real polytope', (to) => (to.product = [0, 1]), /lower bound/],
    ['real polytope', (to) => (to.product = []), /empty/],
    ['real polytope', (to) => (to.lower = 0.5), /fraction as text/],
    ['real polytope', (to) => (to.upper = '-1'), /negative/],
    ['exact polytope', (to) => to.eigenvector.fill(0), /eigenvector/],
    ['ellipsoid', (to) => (to.proof.tree = []), /2 entries/],
    ['ellipsoid', (to) => to.proof.tree.pop(), /2 entries/],
    ['forms', (to) => (to.proof.trees[0] = to.proof.trees[0].slice(0, -1)), /not complete/],
    ['forms', (to) => (to.proof.trees[0] += '0'), /too long/],
    ['forms', (to) => (to.proof.trees[0] = '00'), /not below/],
    ['forms', (to) => (to.proof.trees[0] = '99'), /name a form/],
    ['forms', (to) => to.proof.trees.pop(), /trees must have/],
    ['forms', (to) => to.proof.forms[0].fill(0), /definite/],
    ['forms', (to) => (to.proof.forms[0][1] = 1), /symmetric/],
    ['forms', (to) => (to.upper = to.lower), /scale/],
    ['split', (to) => (to.proof.coefficients[0] += 1), /not invariant/],
    ['split', (to) => (to.proof.pivots = [0, 0]), /each named once/],
    ['split', (to) => (to.block = 1 - to.block), /lower bound/],
  ])('of kind %s, case %#', async (kind, spoil, reason) => {
    expect(await reasonAfter(kind, spoil)).toMatch(reason);
  });
});

describe('the checker', () => {
  it('accepts a leaf of a tree of forms exactly when its norm is below the scale', () => {
    const entry = fc.integer({ min: -1e6, max: 1e6 });
    const excess = fc.constantFrom(-0.1, -1e-5, -1e-7, -1e-9, -1e-12, 1e-12, 1e-7, 1e-3);
    const property = fc.property(entry, entry, entry, entry, excess, (a, b, c, d, share) => {
      const norm = (Math.hypot(a + d, b - c) + Math.hypot(a - d, b + c)) / 2;
      fc.pre(norm > 0);
      const scale = exactRational(norm * (1 + share)).toFraction();
      const proof = {
        kind: 'forms',
        basis: [1, 0, 0, 1],
        scale,
        forms: [[7, 0, 0, 7]],
        trees: ['0'],
      };
      const matrices = [
        [
          [a, b],
          [c, d],
        ],
      ];
      const outcome = finish(
        check({ matrices, lower: '0', upper: scale, product: [0], block: 0, proof }),
      );
      expect(outcome.valid).toBe(share > 0);
    });
    fc.assert(property, { seed: 3, numRuns: 500 });
  });

  it('bounds the powers of a defective matrix from both sides', async () => {
    const certificate = {
      ...(await certificateOf('row sums')),
      matrices: [
        [
          ['2', '0', '0'],
          ['-1', '-1', '9'],
          ['0', '-1', '5'],
        ],
      ],
      eigenvector: undefined,
      proof: { kind: 'powers' },
    };
    const isValid = async (lower: number, upper: number) =>
      (
        await verifyCertificate({
          ...certificate,
          lower: times('2', lower),
          upper: times('2', upper),
        })
      ).valid;
    expect(await isValid(1 - 1e-12, 1 + 1e-12)).toBe(true);
    expect(await isValid(1 + 1e-12, 2)).toBe(false);
    expect(await isValid(0.5, 1 - 1e-12)).toBe(false);
  });

  it('refuses other data, and later versions, as bad input', async () => {
    for (const data of [
      null,
      [],
      { format: 'x' },
      { ...(await certificateOf('split')), version: 2 },
    ]) {
      await expect(verifyCertificate(data)).rejects.toMatchObject({ name: 'InputError' });
    }
  });

  it('can be cancelled', async () => {
    const signal = AbortSignal.abort(new Error('enough'));
    await expect(verifyCertificate(await certificateOf('split'), { signal })).rejects.toThrow(
      'enough',
    );
  });

  it('imports nothing from outside its folder', () => {
    const folder = new URL('../src/checker/', import.meta.url);
    const imports = readdirSync(folder).flatMap((name) =>
      [...readFileSync(new URL(name, folder), 'utf8').matchAll(/from '(.*)';/g)].map(
        ([, path]) => path,
      ),
    );
    expect(imports.length).toBeGreaterThan(0);
    expect(imports.filter((path) => !/^\.\/[\w-]+\.js$/.test(path))).toEqual([]);
  });
});
