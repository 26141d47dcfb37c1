import { readdirSync } from 'node:fs';
import { crc32, deflateSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import {
  decodeValues,
  encodeValues,
  readArray,
  readNpyHeader,
  readStack,
  writeNpy,
  writeNpyHeader,
} from '../src/index.js';
import { bytesOf, expectRefusal, fixture, pattern, read } from './support.js';

const small = [2, 3, 4];

function npyWithHeader(header: string, values: number[] = []) {
  return Buffer.concat([
    Buffer.from('\x93NUMPY\x01\x00', 'latin1'),
    Buffer.of(header.length, 0),
    Buffer.from(header),
    encodeValues(values),
  ]);
}

describe('NumPy files', () => {
  test.each('u1 u2 u4 u8 i1 i2 i4 i8 f2 f4 f8 f16 c8 c16'.split(' '))(
    'type %s, in either byte order and layout',
    async (code) => {
      const expected = pattern(small, 101, code[0] === 'u' ? 0 : -50);
      for (const key of code === 'f16' ? [code] : [code, `${code}-big-fortran`]) {
        const { shape, data, imaginary } = await readArray(fixture('types.npz'), { key });
        expect({ shape, data: [...data] }).toEqual(expected);
        expect(imaginary && [...imaginary]).toEqual(
          code[0] === 'c' ? expected.data.map((value) => 2 * value) : undefined,
        );
      }
    },
  );

  test('booleans', async () => {
    expect((await read(fixture('types.npz'), { key: 'bool' })).data).toEqual(
      pattern(small, 3).data.map(Math.sign),
    );
  });

  test.each(['version-2.npy', 'version-3.npy', 'stored.npz'])('%s', async (name) => {
    expect(await read(fixture(name))).toEqual(pattern(small, 101));
  });

  test('Fortran order is not read transposed', async () => {
    const file = npyWithHeader(
      "{'descr': '<f8', 'fortran_order': True, 'shape': (2, 3), }\n",
      [1, 4, 2, 5, 3, 6],
    );
    expect(await read(file)).toEqual({ shape: [2, 3], data: [1, 2, 3, 4, 5, 6] });
  });

  test('a field of padded records', async () => {
    expect(await read(fixture('records.npy'), { key: 'k' })).toEqual(pattern([5], 101));
    await expectRefusal(() => read(fixture('records.npy')), /"name", "n", "k".*--key/);
  });

  test('what is written is what NumPy writes', () => {
    const [ours, theirs] = [writeNpy(pattern(small, 101)), fixture('written.npy')];
    expect(ours).toEqual(theirs);
  });

  test('complex values come back', async () => {
    const array = {
      shape: [2],
      data: Float64Array.of(1, -0.1),
      imaginary: Float64Array.of(3, 1e-300),
    };
    expect(await readArray(writeNpy(array))).toEqual(array);
  });

  test('a file can be written and read in parts', () => {
    const { data } = pattern(small, 101);
    const file = Buffer.concat([
      writeNpyHeader(small),
      encodeValues(data.slice(0, 12)),
      encodeValues(data.slice(12)),
    ]);
    const { dtype, dataOffset, shape, fortranOrder } = readNpyHeader(file.subarray(0, 128));
    expect({ shape, fortranOrder }).toEqual({ shape: small, fortranOrder: false });
    expect([...decodeValues(file.subarray(dataOffset + 12 * dtype.size), dtype).data]).toEqual(
      data.slice(12),
    );
  });

  test('a header alone may describe more than one process could hold', async () => {
    const header = writeNpyHeader([4096, 4096, 4096]);
    expect(readNpyHeader(header).shape).toEqual([4096, 4096, 4096]);
    await expectRefusal(() => read(header), /limit.*the command solves larger/);
  });

  test.each([
    ['a short file', fixture('written.npy').subarray(0, 200), /cut short/],
    [
      'two arrays in a file',
      Buffer.concat([fixture('written.npy'), fixture('written.npy')]),
      /bytes follow/,
    ],
    ['objects', npyWithHeader("{'descr': '|O', 'fortran_order': False, 'shape': (1,)}"), /pickled/],
    [
      'strings',
      npyWithHeader("{'descr': '<U3', 'fortran_order': False, 'shape': (1,)}"),
      /not a numeric type/,
    ],
    ['no values', writeNpyHeader([0, 3]), /holds no values/],
    ['several arrays', fixture('types.npz'), /"u1", "u1-big-fortran".*FILE:NAME/],
  ])('refuses %s', (_, file, message) => expectRefusal(() => read(file), message));
});

describe('images', () => {
  const numbered = readdirSync(new URL('fixtures', import.meta.url)).filter((name) =>
    /-\d+\.(png|tif)$/.test(name),
  );

  test.each(numbered)('%s gives its raw values', async (name) => {
    const modulus = Number(/(\d+)\.\w+$/.exec(name)![1]);
    expect(await read(fixture(name))).toEqual(
      pattern(name.endsWith('png') ? [13, 21] : [3, 13, 21], modulus),
    );
  });

  test.each(['bits.png', 'bits.tif'])('%s', async (name) => {
    expect((await read(fixture(name))).data).toEqual(pattern([13, 21], 3).data.map(Math.sign));
  });

  test('signed samples, and LZW past a full table', async () => {
    expect(await read(fixture('signed.tif'))).toEqual(pattern([13, 21], 251, -100));
    expect(await read(fixture('long-lzw.tif'))).toEqual(pattern([70, 70], 65521));
  });

  test('slices are stacked by their numbers, and must be of one series and size', async () => {
    const slice = async (name: string) => ({
      shape: [1, name.startsWith('7') ? 2 : 1],
      data: Float64Array.of(parseInt(name)),
    });
    expect(await readStack(['10.tif', '2.tif', '6.tif'], slice)).toEqual({
      shape: [3, 1, 1],
      data: Float64Array.of(2, 6, 10),
    });
    await expectRefusal(
      () => readStack(['1_v2.tif', '3_v2.tif', '4_v2.tif'], slice),
      /missing between 1_v2.tif and 3_v2.tif/,
    );
    await expectRefusal(() => readStack(['1.tif', '01.tif', '2.tif'], slice), /same number/);
    await expectRefusal(() => readStack(['1.tif', 'preview.tif'], slice), /preview.tif/);
    await expectRefusal(
      () => readStack(['1.tif', '7.tif'], slice),
      /7.tif is 1×2, but 1.tif is 1×1/,
    );
  });

  test('colour is refused', () =>
    expectRefusal(() => read(fixture('colour.png')), /in colour.*--labels '#/));

  function png(width: number, height: number, rows: Uint8Array, interlace = 0) {
    const chunk = (type: string, content: Uint8Array) => {
      const whole = Buffer.concat([Buffer.alloc(4), Buffer.from(type), content, Buffer.alloc(4)]);
      whole.writeUInt32BE(content.length);
      whole.writeUInt32BE(crc32(whole.subarray(4, -4)), whole.length - 4);
      return whole;
    };
    const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, interlace]);
    header.writeUInt32BE(width);
    header.writeUInt32BE(height, 4);
    return Buffer.concat([
      fixture('bits.png').subarray(0, 8),
      chunk('IHDR', header),
      chunk('IDAT', deflateSync(rows)),
      chunk('IEND', Buffer.of()),
    ]);
  }

  test('an interlaced PNG', async () => {
    // Of Adam7's passes, 1, 4, 5, 6 and 7 reach a 3×3 image. Each of their rows starts with filter 0.
    const passes = Buffer.of(0, 1, 0, 3, 0, 7, 9, 0, 2, 0, 8, 0, 4, 5, 6);
    expect((await read(png(3, 3, passes, 1))).data).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  });

  test('a PNG must hold just the pixels that it declares', async () => {
    expect(await read(png(2, 1, Buffer.of(0, 5, 6)))).toEqual({ shape: [1, 2], data: [5, 6] });
    await expectRefusal(() => read(png(2, 2, Buffer.of(0, 5, 6))), /fewer pixels/);
    await expectRefusal(() => read(png(2, 2, Buffer.alloc(1 << 20))), /unpacks to more/);
    await expectRefusal(() => read(png(100_000, 100_000, Buffer.of(0))), /limit/);
  });

  test('TIFF pages that form a loop are refused', async () => {
    const file = Buffer.from(fixture('signed.tif'));
    const first = file.readUInt32LE(4);
    file.writeUInt32LE(first, first + 2 + 12 * file.readUInt16LE(first));
    await expectRefusal(() => read(file), /loop/);
  });
});

describe('raw volumes and archives', () => {
  const raw = Uint8Array.of(0, 1, 0, 2, 1, 0, 0, 4);

  test.each([
    ['uint16be', [1, 2, 256, 4]],
    ['>u2', [1, 2, 256, 4]],
    ['uint16', [256, 512, 1, 1024]],
  ])('as %s', async (dtype, data) => {
    expect(await read(raw, { shape: [2, 2], dtype })).toEqual({ shape: [2, 2], data });
  });

  test('raw values that look like text stay raw', async () => {
    expect((await read('1 2\n', { name: 'a.raw', shape: [4], dtype: 'uint8' })).data).toEqual([
      49, 32, 50, 10,
    ]);
  });

  test('the shape and type must be stated, and fit', async () => {
    await expectRefusal(() => read(raw), /--shape and --dtype/);
    await expectRefusal(
      () => read(raw, { shape: [2, 2], dtype: 'uint8' }),
      /take 4 bytes, but the file has 8/,
    );
  });

  test('gzip and zip are taken off', async () => {
    expect((await read(gzipSync('1.5,2\n'))).data).toEqual([1.5, 2]);
    expect((await read(zipSync({ 'k.csv': bytesOf('1.5,2\n') }))).data).toEqual([1.5, 2]);
  });

  test('a flipped bit in an archive is noticed', async () => {
    const file = fixture('stored.npz');
    file[250] ^= 1;
    await expectRefusal(() => read(file), /checksum/);
  });

  test('an archive may not unpack to more than it declares, or than the limit', async () => {
    const file = Buffer.from(zipSync({ 'k.npy': new Uint8Array(1 << 20) }));
    const sizeField = file.lastIndexOf('PK\x01\x02') + 24;
    file.writeUInt32LE(100, sizeField);
    await expectRefusal(() => read(file), /more than the 100 bytes/);
    file.writeUInt32LE(3e9, sizeField);
    await expectRefusal(() => read(file), /limit/);
    await expectRefusal(() => read(gzipSync(gzipSync(gzipSync(gzipSync('1'))))), /nested/);
  });
});
