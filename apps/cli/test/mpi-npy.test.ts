import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { peekNpy, readNpySlab } from '../src/npy-reader.js';
import { scratchFolder } from './run-command.js';

const types: Record<
  string,
  [size: number, write: (bytes: Buffer, value: number, at: number) => void]
> = {
  "'|u1'": [1, (bytes, value, at) => bytes.writeUInt8(value, at)],
  "'>i2'": [2, (bytes, value, at) => bytes.writeInt16BE(value, at)],
  "'<f4'": [4, (bytes, value, at) => bytes.writeFloatLE(value, at)],
  "[('n', '<i4'), ('k', '<f8')]": [12, (bytes, value, at) => bytes.writeDoubleLE(value, at + 4)],
};

/** A file in which each value is its own place in row-major order. */
function countingFile(shape: number[], type: string, isFortran: boolean) {
  const header = `{'descr': ${type}, 'fortran_order': ${isFortran ? 'True' : 'False'}, 'shape': (${shape},), }`;
  const [rows, columns = 1, layers = 1] = shape;
  const [size, write] = types[type];
  const values = Buffer.alloc(rows * columns * layers * size);
  for (let place = 0; place < rows * columns * layers; place++) {
    const [row, column, layer] = [
      Math.floor(place / layers / columns),
      Math.floor(place / layers) % columns,
      place % layers,
    ];
    write(values, place, size * (isFortran ? row + rows * (column + columns * layer) : place));
  }
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header.padEnd(117)}\n`, 'latin1'),
    values,
  ]);
}

test('any slab of any layout is read in row-major order', () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 6 }), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(
      shapes,
      fc.constantFrom(...Object.keys(types)),
      fc.boolean(),
      fc.nat(),
      fc.nat(),
      (shape, type, isFortran, ...cuts) => {
        const path = join(
          scratchFolder({ 'a.npy': countingFile(shape, type, isFortran) }),
          'a.npy',
        );
        const [from, to] = cuts.map((cut) => cut % (shape[0] + 1)).sort();
        const plane = shape.slice(1).reduce((size, length) => size * length, 1);
        const slab = {
          from,
          to,
          shape: shape.with(0, to - from),
          offset: from * plane,
          length: (to - from) * plane,
        };
        const { data } = readNpySlab(path, peekNpy(path, 'k')!, slab);
        expect([...data]).toEqual(
          Array.from({ length: slab.length }, (_, index) => slab.offset + index),
        );
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});

test('other kinds of file are left to their own readers', () => {
  const folder = scratchFolder({ 'a.npy': '1,2\n3,4\n' });
  expect([peekNpy(join(folder, 'a.npy')), peekNpy(folder)]).toEqual([undefined, undefined]);
  expect(() => peekNpy(join(folder, 'b.npy'))).toThrow(/cannot read .*b.npy: no such file/);
});
