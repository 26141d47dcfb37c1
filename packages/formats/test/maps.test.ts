import { existsSync, readdirSync } from 'node:fs';
import { deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readArray, writeAsciiGrid, writeVtk, type ReadOptions } from '../src/index.js';
import { bytesOf, expectRefusal, fixture, read, readMedium } from './support.js';

const folder = new URL('fixtures/maps/', import.meta.url);
const map = (name: string) => fixture(`maps/${name}`);
const beside = (name: string, options?: ReadOptions) => ({
  name,
  readFile: map,
  hasFile: (path: string) => existsSync(new URL(path, folder)),
  ...options,
});
const medium = (name: string, options?: ReadOptions) =>
  readMedium(map(name), beside(name, options));
const count = (length: number) => Array.from({ length }, (_, index) => index + 1);
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 3));
const lines = (text: string) => text.replaceAll('|', '\n');

describe('one map, however it is stored', () => {
  test.each([
    ...'plain.tif zstd.tif south-up.tif east-first.tif quarter-turn.tif world.png surfer.grd'.split(
      ' ',
    ),
    ...'classic.nc offsets.nc four.nc x-first.nc kilometres.nc times.nc one-time.nc'.split(' '),
    ...readdirSync(folder).filter((name) => /^holed[^.]*\.\w+$/.test(name)),
  ])('%s', async (name) => {
    const options = { pick: { valid_time: 1 } };
    const data = count(12).map((value) => (value === 6 && name.startsWith('holed') ? 0 : value));
    expect(await medium(name, options)).toMatchObject({
      shape: [3, 4],
      data,
      spacing: near([20, 10]),
      warnings: '',
    });
    const { facts } = await readArray(map(name), beside(name, options));
    expect(Object.values(facts!.georeference!)).toEqual(near([1000, 5000, 10, 20]));
  });

  test.each(['degrees.tif', 'degrees.nc', 'degrees.asc', 'degrees.zip'])(
    '%s is in metres',
    async (name) => {
      const found = await (name.endsWith('zip') ? readMedium(map(name)) : medium(name));
      expect(found).toMatchObject({ data: count(12), spacing: near([111.195, 55.5975]) });
    },
  );

  test('may be left as it is', async () => {
    const { data, spacing } = await medium('quarter-turn.tif', { orientation: 'stored' });
    expect([data.slice(0, 4), spacing]).toEqual([
      [9, 5, 1, 10],
      [10, 20],
    ]);
  });

  test('at an angle keeps it in ParaView, and fits no ASCII grid', async () => {
    const array = await readArray(map('slanted.tif'));
    const { georeference } = array.facts!;
    const head = new TextDecoder().decode(writeVtk(array, { georeference, centering: 'cell' }));
    const numbers = (key: string) =>
      new RegExp(`${key}="(.*?)"`).exec(head)![1].split(' ').map(Number);
    expect(numbers('Origin')).toEqual([1000, 5000, 0]);
    expect(numbers('Direction').slice(0, 5)).toEqual(near([0.8, -0.6, 0, 0.6, 0.8]));
    await expectRefusal(() => writeAsciiGrid(array, georeference), /at an angle/);
  });
});

test.each(['layers.nc', 'layers-4.nc', 'signal.nxs'])('%s has uneven layers', async (name) => {
  const { shape, data, spacing } = await medium(name);
  expect([shape, data]).toEqual([[2, 3, 4], count(24)]);
  expect(spacing!.flat()).toEqual(
    near([1, 4, 20, 10].map((size) => (name.endsWith('s') ? size / 1000 : size))),
  );
});

test.each<[string, RegExp]>([
  ['times.nc', /valid_time.*--pick valid_time=0/],
  ['uneven.nc', /y is not evenly spaced.*--spacing/],
  ['pressure.nc', /level is not in a unit.*--spacing/],
  ['world-wide.tif', /latitude 10 to 70.*--spacing/],
  ['two-bands.tif', /bands.*--pick S=0/],
  ['lerc.tif', /LERC/],
  ['foreign.bmp', /is BMP/],
  ['foreign.zmap', /is a ZMAP grid/],
  ['foreign.gsb', /Surfer's binary/],
  ['foreign.gs7', /Surfer's binary/],
  ['foreign.pgm', /PGM/],
  ['foreign.gif', /is GIF/],
  ['foreign.vrt', /VRT/],
  ['foreign.nc', /CDF-5/],
])('%s is refused', (name, reason) => expectRefusal(() => medium(name), reason));

test.each([
  ['P2|2 2|255|1 2|3 4', /PGM/],
  ['# vtk DataFile Version 3.0|k|ASCII|1 2|3 4', /VTK/],
  ['NRRD0004|sizes: 2 2||1 2|3 4', /NRRD/],
  ['-996 2 1.0 1.0|0 1 0 1|2 0 0 0|1 2 3 4', /IRAP/],
  ['#POINTS|2|#ROWS|2|#GRID|1 2|3 4', /GXF/],
  ['realisation|2|perm|poro|1.5 2|3 4', /GSLIB/],
])('%s is no table', (text, name) => expectRefusal(() => read(lines(text)), name));

test.each(['k.xyz', 'k.bil'])('%s is refused by its name', (name) =>
  expectRefusal(() => read('0 0 1.5\n1 0 2\n0 1 3\n', { name }), /(XYZ|BIL) rasters are not read/),
);

describe('MetaImage', () => {
  const header = 'NDims = 2|DimSize = 3 2|ElementSpacing = 0.5 2|ElementType = MET_USHORT|';
  const values = Buffer.from(Uint16Array.from(count(6)).buffer);
  test.each([
    ['ElementDataFile = a.raw', values],
    ['ElementDataFile = a.raw.gz', gzipSync(values)],
    ['CompressedData = True|ElementDataFile = a.zraw', deflateSync(values)],
    ['BinaryDataByteOrderMSB = True|ElementDataFile = a.raw', Buffer.from(values).swap16()],
    ['HeaderSize = -1|ElementDataFile = a.raw', Buffer.concat([bytesOf('title'), values])],
    [
      'ElementNumberOfChannels = 2|ElementDataFile = LOCAL',
      Buffer.from(Uint16Array.from(count(6).flatMap((v) => [9, v])).buffer),
    ],
  ])('%s', async (rest, stored) => {
    const text = bytesOf(`${header}${rest}|`.replaceAll('|', '\r\n'));
    const file = rest.endsWith('LOCAL') ? Buffer.concat([text, stored]) : text;
    const found = await readMedium(file, { readFile: () => stored, pick: { C: 1 } });
    expect(found).toMatchObject({ shape: [2, 3], data: count(6), spacing: [2, 0.5] });
  });

  test('of the wrong size is refused', () =>
    expectRefusal(
      () => read(lines(`${header}ElementDataFile = a.raw`), { readFile: () => values.subarray(2) }),
      /12 bytes, but there are 10/,
    ));
});

describe('a MODFLOW 6 package', () => {
  const npf = (arrays: string, options = '') =>
    lines(`# flow|BEGIN options|${options}|END options|BEGIN griddata|${arrays}|END griddata|`);
  const k = 'k LAYERED|CONSTANT 3|OPEN/CLOSE  "k 2.txt" FACTOR 2.0 IPRN 1';
  const options = { shape: [2, 1, 2], readFile: () => bytesOf('4 5\n') };

  test('gives K along each axis', async () => {
    const { perAxis } = await readMedium(
      npf(`icelltype|CONSTANT 0|${k}|k33|CONSTANT 0.5`, 'K33OVERK'),
      options,
    );
    expect(perAxis).toEqual([
      [1.5, 1.5, 4, 5],
      [3, 3, 8, 10],
      [3, 3, 8, 10],
    ]);
  });

  test.each(['ICELLTYPE', 'ANGLE1'])(
    'with %s is refused, unless one array is asked for',
    async (name) => {
      const text = npf(`${k}|${name}|CONSTANT 1`);
      await expectRefusal(() => read(text, options), new RegExp(`--ignore ${name}`));
      expect((await read(text, { ...options, key: 'K' })).data).toEqual([3, 3, 8, 10]);
    },
  );

  test('names the line of a fault, but nothing in another file', async () => {
    await expectRefusal(() => read(npf('k|INTERNAL|1 2|3 x'), options), /^line 9: "x"/);
    const readFile = () => bytesOf('1 SECRET');
    await expectRefusal(() => read(npf(k), { ...options, readFile }), /^(?!.*SECRET).*OPEN\/CLOSE/);
  });
});

test.each([
  ['palette-3.png', undefined],
  ['grey-251.png', (level: number) => level * 0x010101],
  ['rgba-251.png', (level: number) => level * 0x010101],
])('%s gives its colours', async (name, colourOf) => {
  const stored = await readArray(fixture(name));
  const expected = [...stored.data].map(
    colourOf ?? ((index) => stored.facts!.palette!.colours[index]),
  );
  expect((await read(fixture(name), { palette: 'colours' })).data).toEqual(expected);
});

test('plain decimals are read to the last bit, in tables and in grids', () => {
  const spelled = fc
    .tuple(
      fc.double({ min: -1e300, max: 1e300, noNaN: true }),
      fc.nat(10 ** 9),
      fc.nat(18),
      fc.nat(3),
    )
    .map(
      ([wide, whole, digits, kind]) =>
        [
          String(wide),
          (whole / 977).toFixed(digits),
          (whole / -7e12).toExponential(digits),
          `+${whole}.E-${digits}`,
        ][kind],
    );
  return fc.assert(
    fc.asyncProperty(fc.array(spelled, { minLength: 4, maxLength: 4 }), async (words) => {
      const rows = (mark: string) =>
        `${words.slice(0, 2).join(mark)}\n${words.slice(2).join(mark)}`;
      for (const text of [rows(','), rows('\t'), rows(' ; '), `ncols 2\nnrows 2\n${rows('  ')}`])
        expect((await read(text, { decimal: '.', shape: [2, 2] })).data).toEqual(words.map(Number));
    }),
    { seed: 5, numRuns: 300 },
  );
});
