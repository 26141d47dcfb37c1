import { crc32, deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { applyFacts, readArray, readStack } from '../src/index.js';
import { expectRefusal, bytesOf, fixture, readMedium } from './support.js';

const pixels = [1, 2, 3, 4];

/** An uncompressed TIFF of 2×2 bytes, whose tags hold text, integers or `{ reals }`. */
function tiff(tags, { pages = 1, values = pixels } = {}) {
  const all = { 256: [2], 257: [2], 258: [8], 262: [1], 273: [8], 279: [4], ...tags };
  const file = Buffer.alloc(4096);
  file.write('II*\0');
  file.set(values, 8);
  let [link, entry, spare] = [4, 64, 1024];
  for (let page = 0; page < pages; page++) {
    file.writeUInt32LE(entry, link);
    entry = file.writeUInt16LE(Object.keys(all).length, entry);
    for (const [tag, value] of Object.entries(all)) {
      const [type, content] =
        typeof value === 'string'
          ? [2, bytesOf(`${value}\0`)]
          : value.reals
            ? [12, Float64Array.from(value.reals)]
            : [4, Uint32Array.from(value)];
      const bytes = new Uint8Array(content.buffer);
      file.writeUInt16LE(Number(tag), entry);
      file.writeUInt16LE(type, entry + 2);
      file.writeUInt32LE(content.length, entry + 4);
      file.writeUInt32LE(spare, entry + 8);
      file.set(bytes, bytes.length > 4 ? spare : entry + 8);
      [entry, spare] = [entry + 12, spare + bytes.length];
    }
    [link, entry] = [entry, entry + 4];
  }
  return new Uint8Array(file);
}

/** A grey PNG of 2×2 pixels, with one more chunk. */
function png(type: string, content: Uint8Array) {
  const chunk = (name: string, data: Uint8Array) => {
    const whole = Buffer.concat([Buffer.alloc(4), bytesOf(name), data, Buffer.alloc(4)]);
    whole.writeUInt32BE(data.length);
    whole.writeUInt32BE(crc32(whole.subarray(4, -4)), whole.length - 4);
    return whole;
  };
  return new Uint8Array([
    ...Buffer.from('89504e470d0a1a0a', 'hex'),
    ...chunk('IHDR', Buffer.from('00000002000000020800000000', 'hex')),
    ...chunk(type, content),
    ...chunk('IDAT', deflateSync(Uint8Array.of(0, 1, 2, 0, 3, 4))),
    ...chunk('IEND', new Uint8Array()),
  ]);
}

const halfMicrons = { 282: { reals: [2] }, 283: { reals: [2] } };

describe('TIFF tags', () => {
  test("ImageJ's straight calibration is applied, and a curve is refused", async () => {
    const calibrated = (curve) => tiff({ 270: `ImageJ=1.54f\ncf=${curve}\nc0=10\nc1=0.5\n` });
    expect((await readMedium(calibrated(0))).data).toEqual([10.5, 11, 11.5, 12]);
    await expectRefusal(() => readMedium(calibrated(1)), /curve.*--ignore calibration/);
    expect((await readMedium(calibrated(1), { ignore: ['calibration'] })).data).toEqual(pixels);
  });

  test("MetaMorph's planes follow the one page", async () => {
    const values = [1, 2, 3, 4, 5, 6, 7, 8];
    const found = await readMedium(tiff({ 33629: [1, 1] }, { values }));
    expect(found).toMatchObject({ shape: [2, 2, 2], data: values });
  });

  test("Zeiss's tag is refused", async () => {
    await expectRefusal(() => readMedium(tiff({ 34412: [1] }, { pages: 2 })), /LSM.*--ignore/);
  });

  test('a strip that a sparse raster leaves out has no data', async () => {
    const found = await readMedium(tiff({ 273: [8, 0], 278: [1], 279: [2, 0], 42113: '9' }));
    expect(found.data).toEqual([1, 2, 0, 0]);
    expect(found.notes).toMatch(/no data \(9\) in 2 cells/);
  });

  test('cells in degrees are given in metres: half as wide at latitude 60', async () => {
    const { spacing } = await readMedium(
      tiff({
        33550: { reals: [0.001, 0.001, 0] },
        33922: { reals: [0, 0, 0, 10, 60.001, 0] },
        34735: [1, 1, 0, 1, 1024, 0, 1, 2],
      }),
    );
    expect(spacing).toEqual([expect.closeTo(111.195), expect.closeTo(55.5975)]);
  });
});

test("tifffile's spacing is applied with a resolution, and otherwise refused", async () => {
  const noted = (spacing, tags = {}) =>
    readMedium(tiff({ ...tags, 270: `{"spacing": ${spacing}, "shape": [2, 2, 2]}` }, { pages: 2 }));
  expect((await noted(2, halfMicrons)).spacing).toEqual([2, 0.5, 0.5]);
  await expectRefusal(() => noted(2), /2 apart, but not the size of a pixel/);
  await expectRefusal(() => noted('[2, 1, 1]'), /not one number.*--spacing/);
});

test('a mark that was rounded to float32 holds among float64 cells', async () => {
  const values = [...new Uint8Array(Float64Array.of(Math.fround(9999.9), 2, 3, 4).buffer)];
  const file = tiff({ 258: [64], 279: [32], 339: [3], 42113: '9999.9' }, { values });
  expect((await readMedium(file)).data).toEqual([0, 2, 3, 4]);
});

test('HDF5 attributes in text, and a float32 mark of float64 values', async () => {
  const found = await readMedium(fixture('scans/worded.h5'));
  expect(found).toMatchObject({ data: [0, 0, 3, 4], spacing: [0.8, 0.4] });
});

describe('a folder of slices', () => {
  const sizesOf = async (...descriptions: string[]) => {
    const stack = await readStack(Object.keys(descriptions), (name) =>
      readArray(tiff({ ...halfMicrons, 270: descriptions[name] })),
    );
    return stack.facts?.cellSizes;
  };
  const imageJ = 'ImageJ=1.54f\nunit=um\n';
  const ome =
    '<OME><Pixels SizeX="2" SizeY="2" PhysicalSizeX="0.5" PhysicalSizeY="0.5" PhysicalSizeZ="2"/></OME>';

  test.each([`${imageJ}spacing=2\n`, ome])('lies as far apart as they say: %j', async (text) => {
    expect(await sizesOf(text, text)).toEqual([2, 0.5, 0.5]);
  });

  test('takes no distance that is missing or disputed', async () => {
    expect(await sizesOf(imageJ, imageJ)).toBeUndefined();
    expect(await sizesOf(`${imageJ}spacing=2\n`, `${imageJ}spacing=3\n`)).toBeUndefined();
  });
});

test.each([
  ['sCAL', bytesOf('\x010.25\x000.5')],
  ['pHYs', Buffer.from('000000040000000201', 'hex')],
])("PNG's %s gives the height and width of a pixel", async (type, content) => {
  expect(await readMedium(png(type, content))).toMatchObject({
    data: pixels,
    spacing: [0.5, 0.25],
  });
});

test.each([
  ['the standard', 0, 0, -56],
  ["IMOD's default", 1146047817, 0, 200],
  ["IMOD's flag", 1146047817, 1, -56],
])('the sign of an MRC byte by %s', async (_, stamp, flags, expected) => {
  const words = Int32Array.from({ length: 257, 0: 1, 1: 1, 2: 1, 38: stamp, 39: flags, 256: 200 });
  const array = await readArray(new Uint8Array(words.buffer, 0, 1025), { name: 'a.mrc' });
  expect([...applyFacts(array).data]).toEqual([expected]);
});
