import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readArray, readJson, readSparseMatrix, writeCsv } from '../src/index.js';
import { bytesOf, expectRefusal, read } from './support.js';

describe('delimited text', () => {
  const clean = { shape: [2, 3], data: [1.5, -2, 150, 0.25, 1234.5, 6] };
  const csv = '1.5,-2,150\n0.25,1234.5,6\n';

  test.each<[string, string | Uint8Array]>([
    ['commas', csv],
    ['commas and spaces', '1.5, -2, 150\n0.25, 1234.5, 6'],
    ['semicolons', '1.5;-2;150\n0.25;1234.5;6'],
    ['decimal commas', '1,5;-2;150\n0,25;1234,5;6'],
    ['decimal commas and groups', '1,5;-2;150\n0,25;1.234,5;6'],
    ['groups by narrow spaces', '1,5;-2;150\n0,25;1\u202f234,5;6'],
    ['quoted decimal commas', '"1,5",-2,150\n"0,25","1234,5",6'],
    ['quoted groups', '"1.5","-2","150"\n"0.25","1,234.5","6"'],
    ['tabs', '1.5\t-2\t150\n0.25\t1234.5\t6'],
    ['tabs and decimal commas', '1,5\t-2\t150\n0,25\t1234,5\t6'],
    ['spaces', '  1.5     -2  150\n 0.25 1234.5    6  '],
    ['spaces and decimal commas', '1,5 -2 150\n0,25 1234,5 6'],
    ['Markdown', '| a | b | c |\n|---|---|---|\n| 1.5 | -2 | 150 |\n| 0.25 | 1234.5 | 6 |'],
    ['a BOM and CRLF', `\ufeff${csv.replaceAll('\n', '\r\n')}`],
    ['a code fence', `\`\`\`csv\n${csv}\`\`\`\n`],
    ['doubled tabs', '1.5\t\t-2\t150\n0.25\t\t1234.5\t6'],
    ['CR', csv.replaceAll('\n', '\r')],
    ['UTF-16LE', Buffer.from(`\ufeff${csv}`, 'utf16le')],
    ['Windows-1252', Buffer.from(`Perméabilité\n${csv}`, 'latin1')],
    ['blank lines and comments', '# k\n\n1.5,-2,150 # top\n,,\n% more\n0.25,1234.5,6\n\n'],
    ['a title and a header', `Permeability (mD), run 7\n2024-03-01\n\nx1,x2,x3\n${csv}`],
    ['a row of units', `a,b,c\n-,mD,[m]\n${csv}`],
    ['a title with brackets', `Layer (1) of [2]\n${csv}`],
    ['a stated separator', 'sep=;\n1,5;-2;150\n0,25;1234,5;6'],
    ['empty columns', ',1.5,-2,150,\n,0.25,1234.5,6,\n'],
    ['Fortran exponents, fractions and a minus sign', '3/2 −2 1.5D+02\n1/4 1.2345d3 +6.'],
    ['pandas', ',0,1,2\n0,1.5,-2,150\n1,0.25,1234.5,6\n'],
    ['R', '"","V1","V2","V3"\n"1",1.5,-2,150\n"2",0.25,1234.5,6\n'],
    ['JSON', '[[1.5, -2, 150], [0.25, 1234.5, 6]]'],
    ['MATLAB', 'k = [\n1.5 -2 150\n0.25 1234.5 6\n];'],
  ])('%s', async (_, source) => expect(await read(source)).toEqual(clean));

  test.each<[string, RegExp]>([
    ['1.5,2x,3\n4,5,6', /line 1, column 2: "2x" is not a number/],
    ['1.5,2,3\n4,,6', /line 2, column 2: a value is missing/],
    ['1.5,,3\n4,,6', /line 1, column 2: a value is missing/],
    [',2.5,3\n4,5,6', /line 1, column 1: a value is missing/],
    ['a,b,c\n1.5,2,\n4,5,', /line 2, column 3: a value is missing/],
    ['1.5,(2.5)\n3,4', /"\(2.5\)" is not a number/],
    ['1.5,2,3\n4,5', /line 2 has 2 values, but line 1 has 3/],
    ['NaN,NaN\n1.5,2', /line 1, column 1: "NaN"/],
    ['1.5x\n2.5\n3.5', /line 1, column 1/],
    ['1.5,2\n#N/A,3\n4,5', /line 2, column 1: "#N\/A"/],
    ['1.5,2\n#DIV/0!,3', /line 2, column 1/],
    ['1.5 0x10', /"0x10" is not a number/],
    ['1.5 1e999', /not finite/],
    ['1.5 1e-999', /too small/],
    ['1.5 1/0', /not finite/],
    ['1.5,50%', /"50%"/],
    ['1.5,2\n3,4\ntotal', /line 3: "total" is not a row/],
    ['1,5;2.5\n3;4', /"2.5" is not a number/],
    ['1,5\n2,5\n3,5', /--decimal/],
    ['1,234\t5\n6\t7', /"1,234" could be 1234 or 1.234.*--decimal/],
    ['1.234;5\n6;7', /--decimal/],
    ['0,1,2\n1.5,2.5,3.5', /--skip-rows 1/],
    ['id,a,b\n1,1.5,2\n2,2.5,3\n3,3.5,4', /--skip-columns 1/],
    ['Layer 85\n1.5 2\n3 4', /--skip-rows 1/],
    ['top,1.5,2\nbottom,3,4', /--skip-columns 1/],
    ...['#¡DIV/0!', '#ДЕЛ/0!', '#N/D', '#Н/Д', '--'].map((mark): [string, RegExp] => [
      `1.5;2\n${mark};5\n2;3`,
      /line 2, column 1/,
    ]),
    ['1.5 2\n#N/A 5\n2 3', /line 2, column 1/],
    ['1.5\n""\n2.5', /line 2, column 1: a value is missing/],
    ['<1\n1.5\n2.5', /line 1, column 1: "<1"/],
    ['***** *****\n1.5 2\n2.5 3', /line 1, column 1/],
    ['Err:502,Err:502\n1.5,2', /line 1, column 1/],
    ['1.5 mD,2.5 mD\n1.5,2\n3,4', /"1.5 mD".*--skip-rows 1/],
    ['0,25, 0,5, 0,25', /decimal commas/],
    ['1.234,5\n345,6', /--decimal/],
    [',a,b\n5,1.5,2.5\n7,3.5,4.5', /no name.*--skip-columns 1/],
    ['"V1" "V2"\n"1" 1.5 2.5\n"2" 3.5 4.5', /--skip-columns 1/],
    [[0, 1, 2, 3, 4].map((row) => `${row},1.5,2.5,3.5`).join('\n'), /--skip-columns 1/],
    [`0\n${'1.5\n'.repeat(4)}`, /--skip-rows 1/],
    [`1,2,3\n${'1.5,2.5,3.5\n'.repeat(4)}`, /--skip-rows 1/],
    [`4\n${'1.5\n'.repeat(4)}`, /counts the values.*--skip-rows 1/],
    ['k\nabout 1.5\n2.5\n3', /line 2, column 1: "about"/],
    ['a,b\n-,-\n1.5,2', /--skip-rows 2/],
    ['1.5,2,checked\n3,4,checked', /without this column/],
    ['only words', /no numbers/],
    ['', /empty/],
  ])('refuses %j', (text, message) => expectRefusal(() => read(text), message));

  test('options and a known shape settle what is ambiguous', async () => {
    expect(await read('1,5\n2,5', { decimal: ',' })).toEqual({ shape: [2], data: [1.5, 2.5] });
    expect(await read('1,5\n2,5', { decimal: '.' })).toEqual({ shape: [2, 2], data: [1, 5, 2, 5] });
    expect((await read('1,5\n2,5', { shape: [2] })).data).toEqual([1.5, 2.5]);
    expect((await read('0,1,2\n1.5,2,3', { skipRows: 1 })).data).toEqual([1.5, 2, 3]);
    expect((await read('0,1,2\n1.5,2,3', { skipRows: 0 })).shape).toEqual([2, 3]);
    expect((await read('0,1,2\n1.5,2,3', { shape: [2, 3] })).shape).toEqual([2, 3]);
    expect((await read('a,1.5,2\nb,3,4', { skipColumns: 1 })).data).toEqual([1.5, 2, 3, 4]);
  });

  test('a line for each point is not taken for a grid', async () => {
    const points = 'x,y,k\n0,5,1\n1,5,2\n2,5,3\n0,7,4\n1,7,5\n2,7,6';
    await expectRefusal(
      () => read(points, { isField: true }),
      /coordinates.*--skip-columns 2 --shape 2x3/,
    );
    expect(await read(points, { skipColumns: 2, shape: [2, 3] })).toEqual({
      shape: [2, 3],
      data: [1, 2, 3, 4, 5, 6],
    });
    expect((await read(points, { isField: true, skipColumns: 0 })).shape).toEqual([6, 3]);
    expect((await read(points)).shape).toEqual([6, 3]);
    expect(
      (await read('1,1,1\n'.repeat(5) + '4,4,4\n'.repeat(5), { isField: true })).shape,
    ).toEqual([10, 3]);
  });

  test('slices are not taken for one tall table', async () => {
    const slices = '# slice\n1 2\n3 4\n'.repeat(3);
    await expectRefusal(() => read(slices, { isField: true }), /--shape 3x2x2/);
    expect((await read(slices, { isField: true, shape: [3, 2, 2] })).shape).toEqual([3, 2, 2]);
    expect((await read(slices, { isField: true, shape: [6, 2] })).shape).toEqual([6, 2]);
  });

  test('the spelling of the other lines may settle a lone comma', async () => {
    expect((await read('1,5\n2\n3,25')).data).toEqual([1.5, 2, 3.25]);
    expect((await read('1,5\n2,05')).data).toEqual([1.5, 2.05]);
    expect((await read('1\u00a0234,5\n2,05')).data).toEqual([1234.5, 2.05]);
    expect((await read('1.125\n2.375')).data).toEqual([1.125, 2.375]);
    expect((await read('1.125,3\n2.375,40\n2.5,1')).shape).toEqual([3, 2]);
    expect((await read('1,100\n100,1')).data).toEqual([1, 100, 100, 1]);
  });

  test('JSON lists may be longer than exact arithmetic allows', async () => {
    const rows = Array.from({ length: 600 }, () => new Array(500).fill(0.1));
    expect((await readArray(bytesOf(JSON.stringify(rows)))).shape).toEqual([600, 500]);
    await expectRefusal(() => read('[[1, 2], [3]]'), /part 2/);
  });

  test('too many lines are refused before they are split', () =>
    expectRefusal(() => read(Buffer.alloc(18e6, '\n')), /lines are more than the limit/));

  test('a list fills a stated shape, but a transposed table keeps its own', async () => {
    expect(await read('1 2 3 4\n5 6', { shape: [2, 3] })).toEqual({
      shape: [2, 3],
      data: [1, 2, 3, 4, 5, 6],
    });
    expect((await read('1 2\n3 4\n5 6\n7 8', { shape: [2, 2, 2] })).shape).toEqual([2, 2, 2]);
    expect((await read('1 2\n3 4\n5 6', { shape: [2, 3] })).shape).toEqual([3, 2]);
  });

  test('a first value that could be a header comes back from CSV', async () => {
    const array = { shape: [5], data: [0, 0.5, 1.5, 2.5, 3.5] };
    expect(await read(writeCsv(array))).toEqual(array);
  });

  test('every array comes back from CSV with the same bits', async () => {
    const value = fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
      fc.nat(3),
    );
    const array = fc
      .array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 3 })
      .chain((shape) => {
        const length = shape.reduce((size, count) => size * count);
        return fc.record({
          shape: fc.constant(shape),
          data: fc.array(value, { minLength: length, maxLength: length }),
        });
      });
    await fc.assert(
      fc.asyncProperty(array, async ({ shape, data }) => {
        expect(await read(writeCsv({ shape, data }))).toEqual({ shape, data });
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe('Matrix Market', () => {
  const banner = (kind: string) => `%%MatrixMarket matrix ${kind}\n`;

  test('one triangle becomes sorted rows, with repeats summed', async () => {
    const matrix = await readSparseMatrix(
      `${banner('coordinate real symmetric')}3 3 4\n3 1 -1\n1 1 2\n3 3 4\n1 1 0.5\n`,
    );
    expect(
      [matrix.rowPointers, matrix.columnIndices, matrix.values].map((list) => [...list]),
    ).toEqual([
      [0, 2, 2, 4],
      [0, 2, 0, 2],
      [2.5, -1, -1, 4],
    ]);
  });

  test('a Hermitian matrix is mirrored with the conjugate', async () => {
    const { data, imaginary } = await readArray(
      bytesOf(`${banner('array complex hermitian')}2 2\n1 0\n2 3\n4 0\n`),
    );
    expect([[...data], [...imaginary!]]).toEqual([
      [1, 2, 2, 4],
      [0, -3, 3, 0],
    ]);
  });

  test('a column is a list', async () => {
    expect(await read(`${banner('array real general')}2 1\n5\n6\n`)).toEqual({
      shape: [2],
      data: [5, 6],
    });
    expect(await read('%%MatrixMarket vector coordinate real general\n3 1\n2 7\n')).toEqual({
      shape: [3],
      data: [0, 7, 0],
    });
  });

  test.each<[string, RegExp]>([
    [`${banner('coordinate real general')}2 2 2\n1 1 1\n`, /1 of its 2 entries/],
    [`${banner('coordinate real general')}2 2 1\n1 1 1\n2 2 1\n`, /line 4: there are more/],
    [`${banner('coordinate real general')}2 2 1\n0 1 1\n`, /line 3: the index "0"/],
    [`${banner('coordinate real general')}2 2 1\n1 1 1 1\n`, /has 3 numbers, not 4/],
    [`${banner('coordinate real symmetric')}2 2 2\n1 2 1\n2 1 1\n`, /both \(1, 2\) and \(2, 1\)/],
    [`${banner('coordinate real general')}9 9 99999999999\n`, /limit/],
    ['1 1 1\n', /banner/],
  ])('refuses %j', (text, message) => expectRefusal(() => readSparseMatrix(text), message));
});

describe('JSON', () => {
  test('with a BOM, comments and trailing commas, in UTF-16', async () => {
    const text = '\ufeff// a\r\n{ /* b */ "url": "a//b#c", # c\r\n "list": [1, 2,], }';
    expect(await readJson(Buffer.from(text, 'utf16le'))).toEqual({ url: 'a//b#c', list: [1, 2] });
  });

  test('__proto__ is a key like any other', async () => {
    expect(Object.keys((await readJson('{"__proto__": {"a": 1}}')) as object)).toEqual([
      '__proto__',
    ]);
  });

  test.each<[string, RegExp]>([
    ['{\n"a": 1\n"b": 2}', /line 3, column 1: a comma is missing/],
    ['{"a": NaN}', /must be finite/],
    ['{"a": 1, "a": 2}', /"a" comes twice/],
    ['{"a": "C:\\data"}', /backslash/],
    ['['.repeat(100_000), /limit of 32/],
    ['', /empty/],
  ])('refusal %#', (text, message) => expectRefusal(() => readJson(text), message));
});
