import { describe, expect, test } from 'vitest';
import { applyCellSizes, applyFacts, readArray, writeAsciiGrid } from '../src/index.js';
import { bytesOf, expectRefusal, read, readMedium } from './support.js';

const header = 'ncols 3\nnrows 2\nxllcorner 10\nyllcorner 20\ncellsize 2.5\nNODATA_value 255\n';
const raster = `${header}255 1.5 2\n3 255 0.25\n`;
const load = (text: string) => readArray(bytesOf(text));

describe('ASCII grids', () => {
  test.each([
    ['plain', raster],
    ['capitals and tabs', raster.toUpperCase().replaceAll(' ', '\t')],
    ['Windows', `\ufeff${raster.replaceAll('\n', '\r\n')}`],
    ['wrapped', `${header}255 1.5\n2 3\n255 0.25`],
    ['decimal commas', raster.replaceAll('.', ',')],
    ['commas', raster.replaceAll(' ', ',')],
    ['a spreadsheet', raster.replaceAll(' ', ';').replaceAll('.', ',').replaceAll('\n', ';\n')],
    ['a title', `# map\nConductivity\n${raster}`],
    [
      'centres',
      raster.replace('xllcorner 10', 'xllcenter 11.25').replace('yllcorner 20', 'yllcenter 21.25'),
    ],
    ['groups of thousands', raster.replaceAll('255', '-9,999')],
    [
      'groups by points',
      raster.replaceAll('.', ',').replaceAll(' ', ';').replaceAll('255', '-9.999'),
    ],
    ['NaN', raster.replaceAll('255', 'nan')],
    ['the default mark', raster.replace('NODATA_value 255\n', '').replaceAll('255', '-9999')],
    [
      'the largest float32',
      raster.replace('255', '-3.40282e+38').replaceAll('255', '-3.4028234663852886e+38'),
    ],
    ['GRASS', 'north: 25\nsouth: 20\neast: 17.5\nwest: 10\nrows: 2\ncols: 3\n* 1.5 2\n3 * 0.25'],
  ])('%s', async (_, text) => {
    expect(await readMedium(text)).toMatchObject({
      shape: [2, 3],
      data: [0, 1.5, 2, 3, 0, 0.25],
      warnings: '',
    });
    expect((await load(text)).facts!.georeference).toEqual({
      west: 10,
      south: 20,
      cellWidth: 2.5,
      cellHeight: 2.5,
    });
  });

  test.each<[string, RegExp]>([
    [raster.replace('ncols', 'columns'), /must give the rows and the columns/],
    [raster.replace('NODATA_value', 'NO_DATA'), /line 6: "NO_DATA 255"/],
    [`${header}1,250 2 3\n4 5 6`, /line 7: "1,250" could be 1250 or 1.250/],
    [`${header}1 2 3\n4 5`, /6 values, but 5/],
    [`${header}1 2 3\n4 5 6 7`, /6 values, but 7/],
    [`${header}1 2 3\n4 x 6`, /line 8: "x"/],
    [`${header}1 2 3\n4 none 6`, /"none"/],
    [`${header}255 255 255 255 255 255`, /all of them/],
    [raster.replace('ncols 3', 'ncols 3000000000'), /limit/],
  ])('refusal %#', (text, message) => expectRefusal(() => readMedium(text), message));

  test('a comma beside decimal points groups thousands', async () => {
    expect((await read(`${header}1,250 2.5 3\n4 5 6`)).data).toEqual([1250, 2.5, 3, 4, 5, 6]);
  });

  test('what is written comes back, with its place and its gaps', async () => {
    const georeference = { west: 1 / 3, south: -7, cellWidth: 2, cellHeight: 0.1 };
    const array = await load(
      writeAsciiGrid({ shape: [2, 2], data: [0.1, NaN, -9999, 1e-300] }, georeference),
    );
    expect(array.facts).toMatchObject({ georeference, cellSizes: [0.1, 2] });
    expect([...applyFacts(array, { fill: 7 }).data]).toEqual([0.1, 7, -9999, 1e-300]);
    await expectRefusal(() => writeAsciiGrid({ shape: [1, 1, 1], data: [1] }), /shape 1×1×1/);
  });
});

describe('cells with no data', () => {
  const valuesAs = async (use) => [...applyFacts(await load(raster), use).data];

  test('are refused where a value is needed, unless that is settled', async () => {
    await expectRefusal(() => valuesAs({ role: 'values' }), /no data \(255\) in 2 cells.*--fill/);
    expect(await valuesAs({ role: 'values', fill: -1 })).toEqual([-1, 1.5, 2, 3, -1, 0.25]);
    expect(await valuesAs({ role: 'values', isUnused: (cell) => cell % 4 === 0 })).toEqual([
      0, 1.5, 2, 3, 0, 0.25,
    ]);
    expect(await valuesAs({ role: 'mask' })).toEqual([0, 1.5, 2, 3, 0, 0.25]);
    expect(await valuesAs({ fill: 'keep' })).toEqual([255, 1.5, 2, 3, 255, 0.25]);
  });

  test('are closed whatever the labels, unless those name the mark', async () => {
    const apply = (values: Float64Array) => values.fill(9);
    expect(await valuesAs({ labels: { apply, names: () => false } })).toEqual([0, 9, 9, 9, 0, 9]);
    expect(await valuesAs({ labels: { apply, names: (value) => value === 255 } })).toEqual(
      Array(6).fill(9),
    );
  });

  test('stay as stored in the array that was read', async () => {
    const array = await load(raster);
    applyFacts(array);
    expect(array.data[0]).toBe(255);
  });

  test('that only a heading mentions need a word from the user', async () => {
    const table = '# nodata = 255\n255,1.5\n2,3';
    await expectRefusal(() => readMedium(table), /255 in 1 cell looks like.*--fill/);
    expect((await readMedium(table, {}, { fill: 0 })).data).toEqual([0, 1.5, 2, 3]);
  });
});

describe('cell sizes', () => {
  const oblong = raster.replace('cellsize 2.5', 'dx 2\ndy 5');
  const settle = async (rule, ...texts: string[]) =>
    applyCellSizes(
      await Promise.all(
        texts.map(async (text, index) => [`file${index}`, await load(text)] as const),
      ),
      rule,
    );

  test('count as each rule says', async () => {
    expect((await settle('file', raster)).spacing).toEqual([2.5, 2.5]);
    expect((await settle('if-stated', raster)).spacing).toEqual([2.5, 2.5]);
    expect(await settle('if-stated', oblong)).toMatchObject({
      spacing: [5, 2],
      notes: [expect.stringContaining('5 × 2')],
    });
    expect(await settle('given', oblong)).toEqual({ notes: [], warnings: [] });
    await expectRefusal(() => settle('file', '1.5,2\n3,4'), /file0 states no cell sizes/);
  });

  test('and places must agree between files', async () => {
    const moved = raster.replace('xllcorner 10', 'xllcorner 15');
    for (const other of [oblong, moved])
      await expectRefusal(
        () => settle('given', raster, other),
        /not lie on one grid.*--orientation/,
      );
  });
});

describe('Fortran text', () => {
  const counted = (length: number) => Array.from({ length }, (_, index) => index + 0.5);
  const wrap = (values: number[], perLine: number, format = (value: number) => ` ${value}`) =>
    values
      .map(
        (value, index) =>
          format(value) + ((index + 1) % perLine && index + 1 < values.length ? '' : '\n'),
      )
      .join('');
  const rows = (length: number, perLine: number, format?) =>
    [0, 1, 2, 3]
      .map((row) =>
        wrap(counted(4 * length).slice(row * length, (row + 1) * length), perLine, format),
      )
      .join('');

  test.each([
    ['rows on lines of 10, 10 and 5', rows(25, 10)],
    ['one list on full lines', wrap(counted(100), 10)],
    ['one list with a short end', wrap(counted(100), 8)],
    ['fields that touch', rows(25, 10, (value) => value.toFixed(2).padStart(5))],
    [
      'a control line',
      `INTERNAL 1.0 (10F5.2) -1 # HK\n${rows(25, 10, (value) => value.toFixed(2).padStart(5))}`,
    ],
    [
      'implied points',
      `INTERNAL 1 (20F3.1) 0\n${rows(25, 20, (value) => String(value * 10).padStart(3))}`,
    ],
    ['a factor', `INTERNAL FACTOR 0.5 IPRN 1\n${rows(25, 7, (value) => ` ${2 * value}`)}`],
    [
      'a numbered control line',
      `        11       0.5(FREE)                      -1\n${rows(25, 7, (value) => ` ${2 * value}`)}`,
    ],
  ])('%s', async (_, text) => {
    expect(await read(text, { shape: [4, 25] })).toEqual({ shape: [4, 25], data: counted(100) });
  });

  test('repeats, signs that part fields, constants and layers', async () => {
    expect(await read('3*2.0 1\n4, 3*5D0')).toEqual({
      shape: [2, 4],
      data: [2, 2, 2, 1, 4, 5, 5, 5],
    });
    expect((await read('HK layer 1\n5*2.0\n1', { shape: [2, 3] })).data).toEqual([
      2, 2, 2, 2, 2, 1,
    ]);
    expect((await read(' 0.1E+01-0.2E+01\n-0.3E+01 0.4-100')).data).toEqual([1, -2, -3, 0.4e-100]);
    expect((await read('CONSTANT 3', { shape: [2, 2] })).data).toEqual([3, 3, 3, 3]);
    expect(
      (await read('INTERNAL 1 (4I1) 0\n10\n01\nCONSTANT 2', { shape: [2, 2, 2] })).data,
    ).toEqual([1, 0, 0, 1, 2, 2, 2, 2]);
  });

  test.each<[string, number[] | undefined, RegExp]>([
    ['1 2 3\n4 5\n6 7 8 9', [3, 3], /line 2 has 2 values/],
    [rows(25, 10), undefined, /line 3 has 5 values.*--shape/],
    ['INTERNAL 1 (FREE) 0\n1 2\n3 4', undefined, /--shape/],
    ['3*2.0 1', [2, 3], /4 values.*needs 6/],
    ['OPEN/CLOSE hk.ref 1.0 (FREE) -1', [2, 2], /another file/],
    ['INTERNAL 1 (2F5.1) 0\n1 2 3 4', [2, 2], /fields of 5/],
    ['999999999*1.0', undefined, /limit/],
  ])('refusal %#', (text, shape, message) => expectRefusal(() => read(text, { shape }), message));
});

describe('tables', () => {
  test.each(['INTERNAL', 'constant 5 run', 'include this / that', 'a 2*3 grid'])(
    'under the title %j stay tables',
    async (title) => {
      expect(await read(`${title}\n1,5;2 # not 2*3\n3;4`)).toEqual({
        shape: [2, 2],
        data: [1.5, 2, 3, 4],
      });
    },
  );

  test.each([
    'True,False,True\nFalse,False,True',
    'TRUE;FALSE;TRUE\nFALSE;FALSE;TRUE',
    '0,1,2\nTrue,False,True\nFalse,False,True',
    ',0,1,2\n0,True,False,True\n1,False,False,True',
    '"","V1","V2","V3"\n"1",TRUE,FALSE,TRUE\n"2",FALSE,FALSE,TRUE',
    '[[true, false, true], [false, false, true]]',
  ])('of booleans: %j', async (text) => {
    expect(await readMedium(text)).toMatchObject({
      shape: [2, 3],
      data: [1, 0, 1, 0, 0, 1],
      warnings: '',
    });
  });

  test.each([
    '1.5,True\n2.5,False',
    '5.5,6\nTrue,False',
    'True,,False\nTrue,,True',
    'True,False\n1,0',
  ])('%j is not one of booleans', (text) => expectRefusal(() => read(text), /not a (number|row)/));

  test('a named column of remarks is left out, but not one with a number in it', async () => {
    const table = 'a,b,remark\n1.5,2,checked\n3,4,new core\n';
    expect(await readMedium(table)).toMatchObject({
      data: [1.5, 2, 3, 4],
      notes: expect.stringContaining('column 3'),
    });
    await expectRefusal(() => read(table.replace('checked', '7')), /"new core"/);
  });

  test('integers that may be labels are refused, until an option settles it', async () => {
    const [indexed, headed] = ['0,5,7\n1,3,9\n2,8,1', '0,10,20\n5,7,3\n3,9,4'];
    await expectRefusal(() => readMedium(indexed), /--skip-columns 1/);
    await expectRefusal(() => readMedium(headed), /--skip-rows 1/);
    expect((await readMedium(indexed, { skipColumns: 0 })).shape).toEqual([3, 3]);
    expect((await readMedium(headed, { skipRows: 0 })).shape).toEqual([3, 3]);
    expect((await readMedium('1,2,3\n4,5,6\n7,8,9')).shape).toEqual([3, 3]);
  });
});

test.each([
  ['9999.9', '9999.900390625', 0],
  ['9999.900390625', '9999.9', 0],
  ['1e+20', '1.00000002e+20', 0],
  ['2147483647', '2147483648', 0],
  ['2147483647', '2147483646', 2147483646],
  ['255', '255.000001', 255.000001],
  ['0', '1e-50', 1e-50],
])('with the mark %s, a cell of %s is %d', async (mark, cell, expected) => {
  const { data } = await readMedium(`${header.replace('255', mark)}${cell} 1 1\n1 1 1\n`);
  expect(data[0]).toBe(expected);
});
