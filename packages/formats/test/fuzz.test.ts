import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  applyCellSizes,
  applyFacts,
  parseMatrixList,
  readArray,
  readJson,
  readMask,
  readSparseMatrix,
} from '../src/index.js';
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
  runs = numRuns,
) {
  const property = fc.asyncProperty(inputs, async (bytes) => {
    try {
      await parse(bytes);
    } catch (error: any) {
      if (error.name !== 'InputError' || /undefined|\[object/.test(error.message)) throw error;
    }
  });
  return fc.assert(property, { seed: 9, numRuns: Math.ceil(runs) });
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

const scans = (pattern: RegExp) =>
  readdirSync(new URL('fixtures/scans', import.meta.url))
    .filter((name) => pattern.test(name))
    .map((name) => fixture(`scans/${name}`));

/** Reads a file through to the medium that it means. A damaged header must not cost much memory. */
async function readThrough(bytes: Uint8Array, options: object) {
  const checkShape = (shape: readonly number[]) => {
    if (sizeOf([...shape]) > 1e5)
      throw Object.assign(new Error('too large'), { name: 'InputError' });
  };
  const array = await readArray(bytes, { ...options, checkShape });
  const { data, perAxis = [], notes, warnings } = applyFacts(array);
  for (const field of [data, ...perAxis]) expect(field.length).toBe(sizeOf(array.shape));
  expect([...notes, ...warnings].join()).not.toMatch(/undefined|\[object/);
  const { spacing = [] } = applyCellSizes([['file', array]]);
  expect(
    spacing.every((size) =>
      [size].flatMap((own) => (typeof own === 'number' ? own : [...own])).every((own) => own > 0),
    ),
  ).toBe(true);
  return data;
}

const anyBytes = fc.uint8Array({ minLength: 1, maxLength: 2 });

test('damaged scans and rasters', () =>
  onlyResultsOrClearErrors(mutations(scans(/\.(tif|png|mrc|zip)$/), anyBytes), (bytes) =>
    readThrough(bytes, { pick: { T: 0, C: 0, 0: 0 } }),
  ));

test('damaged HDF5 files', () =>
  onlyResultsOrClearErrors(
    mutations(scans(/\.h5$/), anyBytes),
    (bytes) => readThrough(bytes, { key: bytes[0] === 0x89 ? undefined : 'packed' }),
    numRuns / 5,
  ));

test('damaged decks, ASCII grids and Fortran text', () => {
  const samples = [
    "TITLE|t|DIMENS|2 1 2 /|DX|2*5 /|DYV|1 /|DZ|2*1 2*9 /|TOPS|1 2 /|PERMX|1 3*2 /|INCLUDE|'a' /|BOX|1 1 1 1 1 2 /|NTG|2*.5 /|ENDBOX|ACTNUM|0 3*1 /",
    "SPECGRID|1 1 1 1 F /|COORD|0 0 0 0 0 1 2 0 0 2 0 1 0 3 0 0 3 1 2 3 0 2 3 1 /|ZCORN|4*0 4*1 /|EQUALS|'PERMX' 2 /|PORO 0 1 1 4* /|/|SKIP|x|ENDSKIP",
    'ncols 2|nrows 2|xllcorner 0|yllcorner 0|dx 1|dy 2|NODATA_value -9|1 -9|3 4.5',
    'INTERNAL 2.0 (2F5.2) -1| 1.0022.50| 3.00 4.00',
    'CONSTANT 2',
    '2*1.5 3|-1.0E+00',
    ',0,1|0,True,False|1,False,True',
  ].map((text) => bytesOf(text.replaceAll('|', '\n')));
  const keywords = [
    '/\n',
    '\nCOPY\n',
    '\nADD\n',
    '\nPERMZ\n',
    '\nBOX\n',
    '\nINCLUDE\n',
    '\nCARFIN\n',
    ' 1* ',
    '--',
  ].map(bytesOf);
  const readFile = () => bytesOf('COPY\nPERMX PERMZ /\n/\nMULTIPLY\nPERMZ 0.1 /\n/');
  return onlyResultsOrClearErrors(
    mutations(samples, fc.constantFrom(...textPieces, ...keywords)),
    async (bytes) => {
      const data = await readThrough(bytes, {
        readFile,
        shape: bytes.length % 3 ? [2, 2] : undefined,
      });
      expect(data.every(Number.isFinite)).toBe(true);
    },
  );
});

const maps = (pattern: RegExp) =>
  readdirSync(new URL('fixtures/maps', import.meta.url))
    .filter((name) => pattern.test(name))
    .map((name) => fixture(`maps/${name}`));

test('damaged maps, in classic NetCDF, ZSTD and the rest', () =>
  onlyResultsOrClearErrors(
    mutations(maps(/^(?!four|one-time|layers-4).*\.(nc|tif|png|grd|zip)$/), anyBytes),
    (bytes) => readThrough(bytes, { pick: { valid_time: 0 } }),
  ));

test('damaged MetaImages, MODFLOW packages, edits of decks and files beside a raster', () => {
  const deck = 'DIMENS|2 1 2 /|GRID|DXV|2*5 /|DYV|1 /|DZV|1 9 /|PERMX|4*2 /|PORO|.2 0 .1 .3 /|';
  const samples = [
    'NDims = 2|DimSize = 2 2|ElementSpacing = 1 2|ElementType = MET_UCHAR|ElementDataFile = LOCAL|abcd',
    'BEGIN GRIDDATA|K|INTERNAL FACTOR 2|1 2|3 4|K22|CONSTANT 3|END GRIDDATA',
    `${deck}MULTNUM|1 2 1 2 /|MULTIREG|PERMX 2 1 M /|/|MINPV|1 /|OPERATE|PERMZ 6* MULTA PORO 2 1 /|/`,
    `${deck}FAULTS|F 1 1 1 1 1 2 X /|/|MULTFLT|F .5 /|/|MULTZ|4*.1 /|MULTNUM|1 2 1 2 /|MULTREGT|1 2 .1 /|/`,
    '<PAMDataset><GeoTransform>0,1,0,2,0,1</GeoTransform><PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand></PAMDataset>',
  ].map((text) => bytesOf(text.replaceAll('|', '\n')));
  return onlyResultsOrClearErrors(mutations(samples, fc.constantFrom(...textPieces)), (bytes) =>
    bytes[0] === 0x3c
      ? readThrough(fixture('maps/plain.tif'), {
          name: 'a.tif',
          hasFile: (path) => path.endsWith('.xml'),
          readFile: () => bytes,
        })
      : readThrough(bytes, { shape: [2, 2] }),
  );
});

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
