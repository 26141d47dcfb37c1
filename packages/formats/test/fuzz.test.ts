import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseMatrixList, readArray, readJson, readMask, readSparseMatrix } from '../src/index.js';
import { bytesOf, fixture } from './support.js';

const numRuns = Number(process.env.ANISOGRID_FUZZ_RUNS ?? 1500);

const binarySamples = readdirSync(new URL('fixtures', import.meta.url))
  .filter((name) => /\.(np[yz]|png|tif)$/.test(name))
  .map(fixture)
  .concat(new Uint8Array(gzipSync('1.5,2\n3,4\n')));
const textSamples = [
  'title\na;b;c\n1,5;"2";3\n# note\n4;5e3;1/6\n',
  ',0,1\n0,1.5,2\n1,3,4\n',
  '# shape: 1 2 2\n1.0\t2\n3\t4\n',
  "DIMENS\n2 2 1 /\nPERMX\n2*1.5 3 4 / -- k\nCOPY\n'PERMX' PERMY /\n/\n",
  '%%MatrixMarket matrix coordinate complex hermitian\n% c\n2 2 2\n1 1 1 0\n2 1 2 3\n',
  '%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n',
  "a = [1 -2 sqrt(3); 4 5 2^-1]'/8; % m",
  'np.outer([1., 2.], (3, Fraction(1, 2)))',
  String.raw`\frac{1}{8}\left[\begin{array}{cc}1&\frac12\\ -3&4\end{array}\right]`,
  '{{{1, 2}, {3, 4*^-1}}, {{1, 0}, {0, 1}}}',
  '1 2\n3 4\n\n5 6\n7 8\n',
  '{ "mask": [[1, "1/2"], [0.5, 1]], // c\n "dilation": [2, 3], "firstIndex": 0, }',
].map(bytesOf);
const textPieces = [...'[]{}(),;&/*^-.\'"#%\\=\n\t 09e']
  .concat('\\\\', '1e400', '99999999999', 'sqrt', '\\end{array}', '0*', 'NaN')
  .map(bytesOf);

/** A sample with a few spans overwritten, inserted or cut. */
function mutations(samples: Uint8Array[], piece: fc.Arbitrary<Uint8Array>) {
  const edit = fc.record({
    at: fc.nat(9973),
    nearStart: fc.boolean(),
    piece,
    kind: fc.constantFrom('overwrite', 'overwrite', 'overwrite', 'insert', 'cut', 'end'),
  });
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 4 }))
    .map(([sample, edits]) =>
      edits.reduce((bytes, { at, nearStart, piece, kind }) => {
        const start = at % (nearStart ? Math.min(260, bytes.length + 1) : bytes.length + 1);
        const rest = kind === 'end' ? bytes.length : start + (kind === 'insert' ? 0 : piece.length);
        return Buffer.concat([
          bytes.subarray(0, start),
          kind === 'cut' ? Buffer.of() : piece,
          bytes.subarray(rest),
        ]);
      }, sample),
    );
}

function onlyResultsOrClearErrors(
  inputs: fc.Arbitrary<Uint8Array>,
  parse: (bytes: Uint8Array) => unknown,
) {
  const property = fc.asyncProperty(inputs, async (bytes) => {
    try {
      await parse(bytes);
    } catch (error: any) {
      if (error.name !== 'InputError' || /undefined|\[object/.test(error.message)) throw error;
    }
  });
  return fc.assert(property, { seed: 9, numRuns });
}

const sizeOf = (shape: number[]) => shape.reduce((size, length) => size * length, 1);
const texts = mutations(textSamples, fc.constantFrom(...textPieces));

test('damaged binary files', () =>
  onlyResultsOrClearErrors(
    mutations(binarySamples, fc.uint8Array({ minLength: 1, maxLength: 2 })),
    async (bytes) => {
      const { shape, data } = await readArray(bytes, { key: bytes[0] === 0x50 ? 'f8' : 'k' });
      expect(data.length).toBe(sizeOf(shape));
    },
  ));

test('damaged arrays in text', () =>
  onlyResultsOrClearErrors(texts, async (bytes) => {
    const { shape, data } = await readArray(bytes);
    expect(data.length).toBe(sizeOf(shape));
    expect(data.every(Number.isFinite)).toBe(true);
  }));

test('damaged masks', () =>
  onlyResultsOrClearErrors(texts, async (bytes) => {
    const { shape, entries, values } = await readMask(bytes);
    expect(entries.length).toBe(sizeOf(shape));
    expect(values.every(Number.isFinite)).toBe(true);
  }));

test('damaged lists of matrices', () =>
  onlyResultsOrClearErrors(texts, (bytes) => {
    for (const { shape, entries } of parseMatrixList(bytes))
      expect(entries.length).toBe(shape[0] ** 2);
  }));

test('damaged sparse matrices', () =>
  onlyResultsOrClearErrors(
    mutations(textSamples.slice(4, 6), fc.constantFrom(...textPieces)),
    async (bytes) => {
      const { shape, rowPointers, columnIndices } = await readSparseMatrix(bytes);
      expect(rowPointers[shape[0]]).toBe(columnIndices.length);
      expect(columnIndices.every((column) => column < shape[1])).toBe(true);
    },
  ));

test('damaged JSON', () =>
  onlyResultsOrClearErrors(
    mutations(textSamples.slice(-1), fc.constantFrom(...textPieces)),
    readJson,
  ));

test('plain JSON is read as JSON.parse reads it', () =>
  fc.assert(
    fc.asyncProperty(fc.json({ maxDepth: 4 }), async (text) => {
      expect(await readJson(text)).toEqual(JSON.parse(text));
    }),
    { seed: 9, numRuns: 300 },
  ));
