import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readArray, readArrayPart, readStackPart, writeNpy } from '../src/index.js';

const sizeOf = (shape) => shape.reduce((size, length) => size * length, 1);
const boxIn = (shape, cuts) =>
  shape.map((length, axis) => {
    const [from, to] = [0, 1]
      .map((end) => cuts[2 * axis + end] % (length + 1))
      .sort((a, b) => a - b);
    return { from, to, length };
  });
const inBox = (values, box) =>
  [...values].filter((_, cell) =>
    box.every(({ from, to, length }, axis) => {
      const index =
        Math.floor(cell / sizeOf(box.slice(axis + 1).map((own) => own.length))) % length;
      return index >= from && index < to;
    }),
  );
const cuts = fc.array(fc.nat(), { minLength: 8, maxLength: 8 });

/** A file that counts the bytes that are taken from it. */
function counted(bytes: Uint8Array) {
  const file = {
    taken: 0,
    length: bytes.length,
    subarray(start, end) {
      const piece = bytes.slice(start, end);
      file.taken += piece.length;
      return piece;
    },
  };
  return file;
}

const types = {
  "'|u1'": [1, (bytes, value, at) => bytes.writeUInt8(value, at)],
  "'>i2'": [2, (bytes, value, at) => bytes.writeInt16BE(value, at)],
  "'<f4'": [4, (bytes, value, at) => bytes.writeFloatLE(value, at)],
  "[('n', '<i4'), ('k', '<f8')]": [12, (bytes, value, at) => bytes.writeDoubleLE(value, at + 4)],
} as const;

/** A file in which each value is its own place in row-major order. */
function countingFile(shape: number[], type: string, isFortran: boolean) {
  const header = `{'descr': ${type}, 'fortran_order': ${isFortran ? 'True' : 'False'}, 'shape': (${shape},), }`;
  const [rows, columns = 1, layers = 1] = shape;
  const [size, write] = types[type];
  const values = Buffer.alloc(sizeOf(shape) * size);
  for (let place = 0; place < sizeOf(shape); place++) {
    const row = Math.floor(place / layers / columns);
    const [column, layer] = [Math.floor(place / layers) % columns, place % layers];
    write(values, place, size * (isFortran ? row + rows * (column + columns * layer) : place));
  }
  const start = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header.padEnd(117)}\n`, 'latin1');
  return new Uint8Array(Buffer.concat([start, values]));
}

test('any box of an .npy file of any layout is read in row-major order, as bytes', async () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1, maxLength: 3 });
  const kinds = fc.constantFrom(...Object.keys(types));
  const property = fc.asyncProperty(
    shapes,
    kinds,
    fc.boolean(),
    cuts,
    async (shape, type, isFortran, at) => {
      const box = boxIn(shape, at);
      const part = { isCompact: true, box: () => box };
      const { data } = await readArrayPart(
        counted(countingFile(shape, type, isFortran)),
        { key: 'k' },
        part,
      );
      expect(data).toEqual(Uint8Array.from(inBox(Array(sizeOf(shape)).keys(), box)));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([
  [255, Uint8Array],
  [65535, Uint16Array],
  [-1, Int16Array],
  [0.5, Float64Array],
  [NaN, Float64Array],
])('a compact array widens for a late %d', async (last, Kind) => {
  const values = new Float64Array(2 ** 18 + 1).fill(200).with(-1, last);
  const file = writeNpy({ shape: [values.length], data: values });
  const { data } = await readArrayPart(file, {}, { isCompact: true });
  expect([data.constructor, data[0], data.at(-1)]).toEqual([Kind, 200, last]);
});

const folder = new URL('fixtures/', import.meta.url);
const volumes = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
  /\.(tif|h5|mrc|nc|nxs)$/.test(name),
);

test('a part of any TIFF, HDF5 or MRC file has the values of the whole', async () => {
  const cut = new Set<string>();
  for (const name of volumes) {
    const bytes = new Uint8Array(readFileSync(new URL(name, folder)));
    const whole = await readArray(bytes).catch(() => undefined);
    if (!whole || whole.data.length > 5000) continue;
    for (const at of fc.sample(cuts, { seed: 2, numRuns: 6 })) {
      const box = boxIn(whole.shape, at);
      const part = await readArrayPart(counted(bytes), {}, { isCompact: true, box: () => box });
      const isCut = part.data.length < whole.data.length;
      if (isCut) cut.add(name.replace(/.*\./, ''));
      expect([part.shape, [...part.data]], name).toEqual([
        whole.shape,
        isCut ? inBox(whole.data, box) : [...whole.data],
      ]);
    }
  }
  expect([...cut]).toEqual(expect.arrayContaining(['tif', 'h5', 'mrc']));
});

test('a crop reads little more than itself', async () => {
  const shape = [100, 100, 100];
  const file = counted(writeNpy({ shape, data: new Float64Array(1e6) }));
  await readArrayPart(
    file,
    {},
    { box: () => shape.map((length) => ({ from: 40, to: 50, length })) },
  );
  expect(file.taken).toBeLessThan(8 * 1000 + 2 ** 17);
});

test.each([
  [undefined, ['0.png', '3.png', '4.png']],
  [
    { calibration: { scale: 2, offset: 0 } },
    ['0.png', '0.png', '1.png', '2.png', '3.png', '4.png', '5.png'],
  ],
])(
  'a folder reads the slices of a box, or all if their meaning depends on it: %j',
  async (facts, wanted) => {
    const read: string[] = [];
    const slice = async (name: string) => {
      read.push(name);
      return { shape: [1, 2], data: Float64Array.of(parseInt(name), 9), facts };
    };
    const box = [
      { from: 3, to: 5, length: 6 },
      { from: 0, to: 1, length: 1 },
      { from: 0, to: 1, length: 2 },
    ];
    const names = [0, 1, 2, 3, 4, 5].map((index) => `${index}.png`);
    const { data } = await readStackPart(names, slice, {}, { isCompact: true, box: () => box });
    expect(read).toEqual(wanted);
    expect(data.length === 12 ? inBox(data, box) : [...data]).toEqual([3, 4]);
  },
);
