import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readArray, readStack, writeNpy, writeNpyHeader, type ReadOptions } from '../src/index.js';
import { bytesOf, expectRefusal, fixture, pattern, read, readMedium } from './support.js';

const scan = (name: string) => fixture(`scans/${name}`);
const stack = pattern([4, 5, 6], 101);
const second = { shape: [4, 5, 6], data: pattern([2, 4, 5, 6], 101).data.slice(120) };
const image = pattern([5, 6], 101);

test.each<[string, ReadOptions, object]>([
  ['imagej-voxels.tif', {}, { ...stack, spacing: [0.8, 0.4, 0.4] }],
  ['imagej-composite.tif', { pick: { c: 0 } }, image],
  ['imagej-composite.tif', { shape: [2, 5, 6] }, pattern([2, 5, 6], 101)],
  [
    'imagej-zc.tif',
    { pick: { C: 1 } },
    { data: pattern([8, 30], 101).data.filter((_, index) => index % 60 >= 30) },
  ],
  ['ome-tz.tif', { pick: { T: 1 } }, { ...second, spacing: [0.8, 0.5, 0.4] }],
  ['four-axes.tif', { pick: { 0: 1 } }, second],
  ['truncated.tif', {}, stack],
  ['volumetric.tif', {}, stack],
  ['planes.tif', {}, stack],
  ['narrow.tif', {}, pattern([5, 6, 3], 101)],
  ['planes-bare.tif', { shape: [3, 5, 6] }, pattern([3, 5, 6], 101)],
  ['planes-bare.tif', { pick: { S: 0 } }, image],
  ['series.tif', { pick: { series: 1 } }, stack],
  ['scan.h5', {}, { ...stack, spacing: [0.8, 0.4, 0.4] }],
  ['scan.h5', { key: '/exchange/theta' }, { data: [0, 1, 2, 3] }],
  ['kinds.h5', { key: 'half' }, stack],
  ['kinds.h5', { key: 'mask' }, { data: stack.data.map((value) => Number(value > 50)) }],
  ['kinds.h5', { key: 'complex' }, image],
  ['kinds.h5', { key: 'series', pick: { 0: 1 } }, second],
  ['volume.mrc', {}, { ...stack, spacing: [8, 5, 4] }],
  ['big-endian.mrc', {}, { ...stack, spacing: [8, 5, 4] }],
  ['volumes.mrc', { pick: { 0: 1 } }, second],
])('%s with %j', async (name, options, expected) => {
  expect(await readMedium(scan(name), options)).toMatchObject({ ...expected, warnings: '' });
});

test.each<[string, ReadOptions, RegExp]>([
  ['ome-tz.tif', {}, /T = 2 \(times\), Z = 4 \(slices\).*--pick T=0/],
  ['ome-tz.tif', { pick: { T: 2 } }, /0 to 1/],
  ['imagej-composite.tif', {}, /C = 2 \(channels\).*--pick C=0.*--shape 2x5x6/],
  ['imagej-zc.tif', {}, /Z = 4.*C = 2.*--pick C=0/],
  ['four-axes.tif', {}, /0 \(of length 2\), 1 \(of length 4\).*--pick 0=0/],
  ['planes-bare.tif', {}, /in colour.*--pick S=0.*--shape 3x5x6/],
  ['series.tif', {}, /--pick series=0/],
  ['animated.png', {}, /animated/],
  ['kinds.h5', {}, /"half", .*--key/],
  ['kinds.h5', { key: 'series' }, /--pick 0=0/],
  ['kinds.h5', { key: 'lzf' }, /plug-in "lzf"/],
  ['kinds.h5', { key: 'text' }, /not among the file's datasets of numbers/],
  ['kinds.h5', { key: 'link' }, /link to "other.h5"/],
  ['kinds.h5', { key: 'absent' }, /not among/],
  ['volumes.mrc', {}, /--pick 0=0/],
])('%s with %j is refused', (name, options, message) =>
  expectRefusal(() => read(scan(name), options), message),
);

test.each(['scan.h5', 'volume.mrc', 'truncated.tif'])('%s is refused if it is cut short', (name) =>
  expectRefusal(() => read(scan(name).subarray(0, -100)), /cut short/),
);

describe('rasters', () => {
  const closed = (change: (value: number) => number) =>
    image.data.map((value) => (value === 10 ? 0 : change(value)));
  const georeference = { west: 1000, south: 2000, cellWidth: 20, cellHeight: 10 };

  test.each(['255', 'large', 'nan'])('no data marked as %s', async (name) => {
    expect((await readMedium(scan(`nodata-${name}.tif`))).data).toEqual([
      ...Array(6).fill(0),
      ...Array(18).fill(1),
    ]);
  });

  test.each<[string, ReadOptions]>([
    ['gdal.tif', {}],
    ['kinds.h5', { key: 'packed' }],
  ])('%s has its gaps, calibration and sizes', async (name, options) => {
    expect(await readMedium(scan(name), options)).toMatchObject({
      data: closed((value) => value / 2 + 1),
      spacing: [10, 20],
    });
  });

  test.each(['gdal.asc', 'gdal.png'])('%s has its gaps', async (name) => {
    expect((await readMedium(scan(name))).data).toEqual(closed(Number));
  });

  test.each(['gdal.tif', 'gdal-point.tif', 'gdal.asc'])(
    '%s lies where GDAL put it',
    async (name) => {
      expect((await readArray(scan(name))).facts!.georeference).toEqual(georeference);
    },
  );

  test.each([
    {
      'map.tfw': '20\n0\n0\n-10\n1010\n2045\n',
      'map.tif.aux.xml':
        '<PAMDataset><PAMRasterBand band="1"><NoDataValue>1.0E+01</NoDataValue></PAMRasterBand></PAMDataset>',
    },
    {
      'map.tif.aux.xml':
        '<PAMDataset><GeoTransform>1000, 20, 0, 2050, 0, -10</GeoTransform><PAMRasterBand band="1"><NoDataValue>10</NoDataValue></PAMRasterBand></PAMDataset>',
    },
  ])('the files beside a raster count: %#', async (beside) => {
    const options = {
      name: 'in/map.tif',
      hasFile: (path) => path in beside,
      readFile: (path) => bytesOf(beside[path]),
    };
    expect((await readMedium(scan('deflate.tif'), options)).data).toEqual(closed(Number));
    expect((await readArray(scan('deflate.tif'), options)).facts!.georeference).toEqual(
      georeference,
    );
  });

  test('a mask is no slice', async () => {
    const { shape, facts } = await readArray(scan('gdal-point.tif'));
    expect(shape).toEqual([5, 6]);
    expect([...facts!.noData!.cells]).toEqual(image.data.map((value) => Number(value === 0)));
  });
});

describe('palettes', () => {
  const stackOf = async (names: string[], options?: ReadOptions) => {
    const { data } = await readStack(
      names.map((_, index) => `${index}.png`),
      (name) => readArray(fixture(names[parseInt(name)])),
      options,
    );
    return names.map((_, slice) => data[(slice * data.length) / names.length]);
  };
  const [white, black] = ['scans/white-first.png', 'scans/black-first.png'];

  test('slices whose palettes differ give grey levels, and others indices', async () => {
    expect(await stackOf([white, black, white])).toEqual([255, 0, 255]);
    expect(await stackOf([white, white])).toEqual([0, 0]);
    expect(await stackOf([white, black], { palette: 'indices' })).toEqual([0, 0]);
    await expectRefusal(
      () => stackOf(['palette-3.png', 'grey-251.png']),
      /in colour.*--palette indices/,
    );
  });

  test('indices that hide grey levels are refused', async () => {
    await expectRefusal(() => readMedium(fixture(white)), /--palette grey/);
    expect(await readMedium(fixture(white), { palette: 'grey' })).toMatchObject({
      data: Array(4).fill(255),
      warnings: '',
    });
    expect((await readMedium(fixture(white), { palette: 'indices' })).warnings).toBe('');
    expect((await readMedium(fixture('palette-3.png'))).warnings).toBe('');
  });
});

describe('packed files', () => {
  test('no flipped bit in a Deflate strip changes a value', async () => {
    const file = scan('deflate.tif');
    const start = Buffer.from(file).lastIndexOf(Buffer.of(0x78, 0x9c));
    let refused = 0;
    for (let bit = 8 * start; bit < 8 * file.length; bit++) {
      const damaged = file.with(bit >> 3, file[bit >> 3] ^ (1 << (bit & 7)));
      const outcome = await read(damaged).catch((error) => error);
      if (outcome.name === 'InputError') refused++;
      else expect(outcome).toEqual(image);
    }
    expect(refused).toBeGreaterThan(200);
  });

  test('each member of a gzip file is read and checked', async () => {
    const long = Array.from({ length: 30_000 }, (_, index) => Math.sin(index));
    const members = ['1.5\n', '', `${long.join('\n')}\n`, '2.5\n'].map((part) => gzipSync(part));
    expect((await read(Buffer.concat(members))).data).toEqual([1.5, ...long, 2.5]);
    await expectRefusal(() => read(Buffer.concat(members).subarray(0, -30)), /damaged|cut short/);
    members[0][members[0].length - 8] ^= 1;
    await expectRefusal(() => read(Buffer.concat(members)), /checksum/);
  });

  test('a zip with the records of a large one', async () => {
    expect(await read(scan('zip64.zip'))).toEqual({ shape: [2, 2], data: [1.5, 2, 3, 4] });
  });

  test('a header is judged before anything is unpacked', async () => {
    const checkShape = (shape: readonly number[]) => {
      throw Object.assign(new Error(`too large: ${shape}`), { name: 'InputError' });
    };
    // Were these unpacked to their ends, they would be refused as cut short.
    const npy = Buffer.concat([
      writeNpyHeader([900, 800]),
      Buffer.from(Float64Array.from({ length: 1e5 }, (_, index) => Math.sin(index)).buffer),
    ]);
    const zip = Buffer.from(zipSync({ 'k.npy': npy }));
    for (const file of [gzipSync(npy).subarray(0, -9999), zip.fill(0, 4e5, 5e5)]) {
      await expectRefusal(() => read(file, { checkShape }), /too large: 900,800/);
    }
    for (const name of ['gdal.png', 'gdal.tif', 'gdal.asc', 'scan.h5', 'volume.mrc']) {
      await expectRefusal(() => read(scan(name), { checkShape }), /too large: .*5,6/);
    }
    await expectRefusal(
      () => read(bytesOf('DIMENS\n6 5 4 /\nPERMX\n1 /'), { checkShape }),
      /too large: 4,5,6/,
    );
  });
});

test('an axis of a NumPy array can be picked', async () => {
  const file = writeNpy({ shape: [2, 3, 2], data: [...Array(12).keys()] });
  expect(await read(file, { pick: { 1: 2 } })).toEqual({ shape: [2, 2], data: [4, 5, 10, 11] });
  expect(await read(file, { pick: { 0: 1, 2: 0 } })).toEqual({ shape: [3], data: [6, 8, 10] });
});
