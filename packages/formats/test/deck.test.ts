import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { applyCellSizes, applyFacts, readArray } from '../src/index.js';
import { bytesOf, expectRefusal, read, readMedium } from './support.js';

const lines = (text: string) => text.replaceAll('|', '\n');
const grid = 'DIMENS|2 1 2 /|';
const base = `${grid}PERMX|1 2 3 4 /|`;

function withFiles(files: Record<string, string | Uint8Array> = {}) {
  const readFile = (path: string) => {
    if (!(path in files)) throw new Error(`no ${path}`);
    return typeof files[path] === 'string' ? bytesOf(lines(files[path])) : files[path];
  };
  return { name: 'case.DATA', readFile };
}
const medium = (deck: string, files?: Record<string, string | Uint8Array>) =>
  readMedium(lines(deck), withFiles(files));

describe('arrays', () => {
  const deck = lines(
    '-- deck|NOECHO|SPECGRID| 3 2 1 1 F /|PERMX -- mD| 2*1.5 3| 3*1D2/ done|PORO|6*0.2|/|',
  );

  test('repeats, comments and the grid, with x last', async () => {
    const expected = { shape: [1, 2, 3], data: [1.5, 1.5, 3, 100, 100, 100] };
    expect(await read(deck, { key: 'permx' })).toEqual(expected);
    expect(await read(deck)).toEqual(expected);
  });

  test('only a coefficient is chosen without a key', async () => {
    const array = await readArray(bytesOf(deck));
    await expectRefusal(() => applyFacts(array, { role: 'values' }), /"PERMX", "PORO".*--key/);
    await expectRefusal(() => read(lines('PORO|2*1 /|SWAT|2*1 /')), /"PORO", "SWAT".*--key/);
  });

  test('without a grid, permeabilities that differ need three axes', async () => {
    expect((await read(lines('PERMX|4*2 /|PERMY|2 2 2*2 /'), { shape: [2, 2] })).shape).toEqual([
      2, 2,
    ]);
    const differing = lines('PERMX|4*2 /|PERMZ|4*1 /');
    await expectRefusal(
      () => readMedium(differing, { shape: [2, 2] }, { shape: [2, 2] }),
      /NZxNYxNX/,
    );
    const { perAxis } = await readMedium(differing, { shape: [2, 1, 2] });
    expect(perAxis!.map(([first]) => first)).toEqual([1, 2, 2]);
  });

  test('axes of length 1 may be left out of the grid', async () => {
    const array = await readArray(bytesOf(lines(`${base}PERMZ|4*9 /|DXV|5 6 /|DYV|7 /|DZV|2*8 /`)));
    expect(applyFacts(array, { shape: [2, 2] }).perAxis!.map(([first]) => first)).toEqual([9, 1]);
    expect(applyCellSizes([['deck', array]], 'file', [2, 2]).spacing).toEqual([
      8,
      Float64Array.of(5, 6),
    ]);
  });

  test('sizes that do not fit the grid are not dropped in silence', async () => {
    const row = await readArray(
      bytesOf(lines('DIMENS|4 1 1 /|PERMX|4*1 /|DXV|1 2 3 4 /|DYV|1 /|DZV|1 /')),
    );
    await expectRefusal(
      () => applyCellSizes([['deck', row]], 'if-stated', [2, 2]),
      /do not fit.*--spacing/,
    );
  });

  test('inactive cells do not conduct, and need no value', async () => {
    const masked = `${deck}ACTNUM\n0 4*1 0 /`;
    expect((await read(masked, { key: 'PERMX' })).data).toEqual([0, 1.5, 3, 100, 100, 0]);
    expect((await read(masked, { key: 'PORO' })).data).toEqual(Array(6).fill(0.2));
    expect(
      (await medium(`${grid}PERMX|1* 2 3 4 /|EQUALS|'ACTNUM' 0 1 1 1 1 1 1 /|/`)).data,
    ).toEqual([0, 2, 3, 4]);
  });

  test('NTG thins the flow along the layers alone', async () => {
    expect((await medium(`${base}NTG|4*0.5 /`)).perAxis).toEqual([
      [1, 2, 3, 4],
      [0.5, 1, 1.5, 2],
      [0.5, 1, 1.5, 2],
    ]);
  });

  test('a missing permeability starts as PERMX', async () => {
    const { perAxis, notes } = await medium(`${base}MULTIPLY|PERMZ 2 /|/`);
    expect(perAxis).toEqual([
      [2, 4, 6, 8],
      [1, 2, 3, 4],
      [1, 2, 3, 4],
    ]);
    expect(notes).toMatch(/PERMX stands for PERMY/);
  });

  test('random edits in boxes give what a plain loop gives', () => {
    const range = (length: number) =>
      fc
        .array(fc.integer({ min: 1, max: length }), { minLength: 2, maxLength: 2 })
        .map((ends) => ends.sort());
    const name = fc.constantFrom('PERMX', 'PERMY', 'PERMZ');
    const edit = fc.record({
      kind: fc.constantFrom('EQUALS', 'ADD', 'MULTIPLY', 'COPY', 'MINVALUE', 'MAXVALUE', 'list'),
      target: name,
      source: name,
      value: fc.integer({ min: 1, max: 9 }),
      box: fc.tuple(range(4), range(3), range(2)),
      isInRecord: fc.boolean(),
    });
    return fc.assert(
      fc.asyncProperty(fc.array(edit, { maxLength: 8 }), async (edits) => {
        const arrays = {
          PERMZ: Array(24).fill(3),
          PERMY: Array(24).fill(2),
          PERMX: Array(24).fill(1),
        };
        let deck = 'DIMENS|4 3 2 /|EQUALS|PERMX 1 /|PERMY 2 /|PERMZ 3 /|/|';
        for (const { kind, target, source, value, box, isInRecord } of edits) {
          const cells = [...Array(24).keys()].filter((cell) =>
            [cell % 4, Math.floor(cell / 4) % 3, Math.floor(cell / 12)].every(
              (index, axis) => box[axis][0] <= index + 1 && index < box[axis][1],
            ),
          );
          cells.forEach((cell, count) => {
            const old = arrays[target][cell];
            arrays[target][cell] = {
              EQUALS: value,
              ADD: old + value,
              MULTIPLY: old * value,
              COPY: arrays[source][cell],
              MINVALUE: Math.max(old, value),
              MAXVALUE: Math.min(old, value),
              list: count,
            }[kind];
          });
          const record = kind === 'COPY' ? `${source} '${target}'` : `${target} ${value}`;
          const body =
            kind === 'list'
              ? `${target}|${[...cells.keys()].join(' ')} /|`
              : `${kind}|${record} /|/|`;
          const limits = box.flat().join(' ');
          deck +=
            isInRecord && kind !== 'list'
              ? `${kind}|${record} ${limits} /|/|`
              : `BOX|${limits} /|${body}ENDBOX|`;
        }
        const { data, perAxis = [data, data, data] } = await medium(deck);
        expect(perAxis).toEqual(Object.values(arrays));
      }),
      { seed: 3, numRuns: 150 },
    );
  });

  test('a record without a box keeps that of the record before', async () => {
    expect(
      (await medium(`${base}ADD|PERMX 10 1 1 4* /|PERMX 100 /|/|ADD|PERMX 1000 /|/`)).data,
    ).toEqual([1111, 1002, 1113, 1004]);
  });
});

describe('what is skipped', () => {
  const off = 'ACTNUM|4*0 /|';
  test.each([
    [
      'tables',
      `RUNSPEC|PVTO|0 14.7 1 1.2 /|0.1 400 1 1.1|  500 1 1 /|/|GRID|FAULTS|F1 1 1 1 1 1 1 X /|'DX' 1 1 1 1 1 1 X /|/|${base}`,
    ],
    ['a title', `RUNSPEC|TITLE|PERMX of SPE 9 / 1995|${base}`],
    ['an empty title', `TITLE||${base}`],
    [
      'words',
      `GDORIENT|INC INC INC DOWN LEFT /|GRIDUNIT|METRES /|RPTGRID|PERMX|DX ACTNUM /|${base}`,
    ],
    ['unknown keywords before the grid', `NEWKEY|A 1 /|B 2 /|/|FLAG|GRID|${base}`],
    ["an export's own array", `${base}ConnectedSand_only|0 1 1 1 /`],
    [
      'multipliers that change nothing',
      `${base}MULTX|1 0 1 0 /|MULTY|4*0 /|NNC|/|MULTREGT|1 2 1 /|/`,
    ],
    ['SKIP', `${base}SKIP|${off}ENDSKIP`],
    ['what follows ENDINC', `${base}ENDINC|${off}`],
    ['what follows END', `${base}END|${off}`],
    ['later sections', `${base}PROPS|INCLUDE|'absent.inc' /|SCHEDULE|MULTX|4*0 /`],
    ['an edit of what is not needed', `${base}OPERATER|'SWAT' 1 'MULTX' 'PERMX' 2 /|/`],
    ['a fault in what is not needed', `${base}SWAT|1 x /`],
  ])('%s', async (_, deck) => {
    expect(await medium(deck)).toMatchObject({ shape: [2, 1, 2], data: [1, 2, 3, 4] });
  });

  test.each([
    ['MULTX|4*0.5 /', 'MULTX'],
    ['MULTZ-|4*0.5 /', 'MULTZ-'],
    ['EQUALS|TRANZ 0 /|/', 'TRANZ'],
    ["FAULTS|F1 1 1 1 1 1 2 X /|/|MULTFLT|'F*' 0 /|/", 'MULTFLT'],
    ['NNC|1 1 1 2 1 2 5 /|/', 'NNC'],
    ['MINPV|100 /', 'MINPV'],
    [`CARFIN|L 1 1 1 1 1 1 2 2 1 /|${off}ENDFIN`, 'CARFIN'],
    ["GDFILE|'grid.EGRID' /", 'GDFILE'],
    ['GRID|NEWKEY|A 1 /|B 2 /|/', 'NEWKEY'],
    ['GRID|INIT|NEWKEY some remark|1 2 /', 'NEWKEY'],
    ['GRID|NEWARRAY|4*1 /', 'NEWARRAY'],
    ['GRID|EQUALS|NEWARRAY 1 /|/', 'NEWARRAY'],
  ])('%s is refused, unless it is passed over by name', async (part, name) => {
    await expectRefusal(() => medium(base + part), new RegExp(`${name} .*--ignore ${name}$`));
    const { data, notes } = await readMedium(lines(base + part), { ignore: [name.toLowerCase()] });
    expect(data).toEqual([1, 2, 3, 4]);
    expect(notes).toContain(`${name} is passed over`);
  });
});

describe('cell sizes', () => {
  test.each([
    'DX|5 6 5 6 /|DY|4*7 /|DZ|2*1 2*9 /',
    'DXV|5 6 /|DYV|7 /|DZV|1 9 /',
    'DX|5 6 /|EQUALS|DY 7 /|DZ 1 /|DZ 9 4* 2 2 /|/',
  ])('from %s', async (sizes) => {
    expect((await medium(base + sizes)).spacing).toEqual([[1, 9], 7, [5, 6]]);
  });

  function corners({ turn = 0, lean = 0, dip = 0 }) {
    const place = (x: number, y: number) => [
      1e5 + x * Math.cos(turn) - y * Math.sin(turn),
      x * Math.sin(turn) + y * Math.cos(turn),
    ];
    const pillars = [0, 7].flatMap((y) =>
      [0, 5, 11].flatMap((x) => [...place(x, y), 0, ...place(x + lean, y), 50]),
    );
    const depths = [20, 21, 21, 30].flatMap((z) =>
      [0, 1, 1, 2, 0, 1, 1, 2].map((i) => z + dip * i),
    );
    return `${base}COORD|${pillars.join(' ')} /|ZCORN|${depths.join(' ')} /`;
  }

  test.each([0, 0.7, Math.PI])('from the corners of a box of boxes, turned by %d', async (turn) => {
    const { spacing } = await medium(corners({ turn }));
    expect(spacing!.flat()).toEqual([1, 9, 7, 5, 6].map((size) => expect.closeTo(size, 8)));
  });

  test.each([
    [corners({ lean: 1 }), /COORD leans/],
    [corners({ dip: 1 }), /ZCORN is not level/],
    [`${base}DZ|1 2 3 4 /`, /DZ varies/],
    [`${base}DXV|2*1 /|DYV|1 /`, /no DZ/],
    [`${base}DXV|2*1 /|DYV|1 /|DZV|2*1 /|TOPS|2*10 2*15 /`, /TOPS are folded or faulted/],
  ])('other cells need a spacing: %#', async (deck, reason) => {
    const array = await readArray(bytesOf(lines(deck)));
    for (const rule of ['file', 'if-stated'] as const) {
      await expectRefusal(
        () => applyCellSizes([['deck', array]], rule),
        new RegExp(`${reason.source}.*--spacing`),
      );
    }
    expect(applyCellSizes([['deck', array]], 'given').spacing).toBeUndefined();
  });

  test('a tilt is noted, and level layers are not', async () => {
    const sizes = `${base}DXV|2*1 /|DYV|1 /|DZV|1 9 /|TOPS|`;
    expect((await medium(`${sizes}10 12 /`)).notes).toMatch(/TOPS tilts/);
    expect((await medium(`${sizes}2*10 2*11 /`)).notes).not.toMatch(/tilts/);
  });
});

describe('INCLUDE', () => {
  const tenth = 'MULTIPLY|PERMX 0.5 /|/';
  test.each([
    ["INCLUDE|'inc/a.inc' /", { 'inc/a.inc': tenth }],
    ['INCLUDE|  ./inc/a.inc / a comment', { 'inc/a.inc': tenth }],
    ["INCLUDE 'inc\\a b--c.inc'|/", { 'inc/a b--c.inc': tenth }],
    ["PATHS|'D' 'inc' /|/|INCLUDE|'$D/a.inc' /", { 'inc/a.inc': `${tenth}|ENDINC|${tenth}` }],
    ['INCLUDE|inc/a /', { 'inc/a': 'INCLUDE|inc/b /', 'inc/b': tenth }],
    ['INCLUDE|inc/a /', { 'inc/a': 'INCLUDE|b /', 'inc/b': tenth }],
    ['PERMX|INCLUDE|values /|/', { values: '0.5 1|1.5 2' }],
  ])('%s', async (part, files) => {
    expect((await medium(base + part, files)).data).toEqual([0.5, 1, 1.5, 2]);
  });

  test('cycles, depth and size are limited', async () => {
    const deck = `${base}INCLUDE|a /`;
    await expectRefusal(
      () => medium(deck, { a: 'INCLUDE|b /', b: 'INCLUDE|./x/../a /' }),
      /a includes itself/,
    );
    await expectRefusal(() => medium(`${base}INCLUDE|case.DATA /`, { 'case.DATA': base }), /cycle/);
    const growing = (copies: number) => (path: string) =>
      bytesOf(path.length > 8 && copies > 1 ? '' : `INCLUDE\n${path}a /\n`.repeat(copies));
    await expectRefusal(
      () => read(lines(deck), { readFile: growing(1) }),
      /files within files.*limit of 16/,
    );
    await expectRefusal(() => read(lines(deck), { readFile: growing(9) }), /included files.*limit/);
    await expectRefusal(
      () => medium(deck, { a: new Uint8Array(2 ** 28) }),
      /bytes of a deck.*limit/,
    );
    await expectRefusal(() => medium(deck), /line 6: INCLUDE: no a/);
    await expectRefusal(() => read(lines(deck)), /a is not at hand/);
  });

  test.each([
    'root:x:0:0:SECRET:/root:/bin/sh',
    'SECRET',
    'TOKEN=SECRET|USER=me',
    '-----BEGIN KEY-----|SECRET/SECRET',
    '7 SECRET',
    '1234567',
    'SECRET 1 /|x',
  ])('never shows what %j holds', async (content) => {
    for (const before of [
      grid,
      base,
      `${grid}PERMX|`,
      `${base}EQUALS|`,
      `${base}COPY|`,
      `${base}BOX|`,
    ]) {
      const outcome = await medium(`${before}INCLUDE|other /|/`, { other: content }).catch(
        (error) => error.message,
      );
      expect(JSON.stringify(outcome)).not.toMatch(/SECRET|1234567/i);
    }
  });

  test('a file that is no deck is refused', () =>
    expectRefusal(
      () => medium(`${base}INCLUDE|notes /`, { notes: 'Dear reader,|hello.' }),
      /notes is not a deck/,
    ));
});

test.each<[string, RegExp]>([
  ['PERMX|2*1 3', /no closing slash/],
  ['PERMX|2*1 3|PORO|3*1 /', /PERMX has no closing slash/],
  [`${base}MULTIPLY|PERMX 2`, /MULTIPLY has no closing slash/],
  [`${base}MULTIPLY|PERMY 2 /|PERMX 2`, /MULTIPLY has no closing slash/],
  ['PERMX|2* 3 /', /default/],
  ['PERMX|2*1|x3 /', /line 3: "x3"/],
  ['PERMX|1/3 2 /', /fractions/],
  ['PERMX|1,5 2,5 /', /decimal points/],
  ['PERMX|1 2 /|3 4 /', /line 3: "3 4" belongs to no keyword/],
  ['PERMX|1 2 /|ACTNUM|3*1 /', /ACTNUM has 3 values, but PERMX has 2/],
  ['DIMENS|2 2 2 /|PERMX|7*1 /', /7 values, but DIMENS states 2×2×2 cells/],
  ['PERMX|99999999999*1 /', /limit/],
  [`${base}OPERATER|'PERMX' 1 'MULTX' 'PERMX' 2 /|/`, /line 6: OPERATER reads "OPERNUM"/],
  [`${base}COPYBOX|PERMX 1 1 1 1 1 1 2 2 1 1 1 1 /|/`, /COPYBOX cannot be applied/],
  [`${base}EQUALS|PERMX 1 1 1 1 1 1 1 /|PERMX 2 4* 2 2 /|/`, /line 7.*write all six/],
  [`${base}EQUALS|PORO 0.2 1 1 1 1 1 1 /|/`, /PORO is negative or not set/],
  [`${base}MULTFLT|F1 0 /|/`, /a fault that FAULTS has not/],
  [`${base}EQUALS|PERMX 1 1 3 1 1 1 1 /|/`, /line 6: the box 1 3 1 1 1 1 does not fit/],
  [`${base}EQUALS|PERMZ 1 1 1 1 1 1 1 /|/`, /PERMZ is left to a default.*\(2, 1, 1\)/],
  [`${base}COPY|PERMX PERMY / PERMX PERMZ /|/`, /line of its own/],
  [`${base}COPY|PORO PERMZ /|/`, /"PORO", which has not been set/],
  ['PERMX|2*3 /|EQUALS|ACTNUM 0 2 2 1 1 1 1 /|/', /a box needs the grid/],
  [`RADIAL|${base}`, /RADIAL.*Cartesian/],
  [`${base}IMPORT|'k.bin' /`, /IMPORT/],
])('refuses %j', (deck, message) => expectRefusal(() => medium(deck), message));

describe("what shares a keyword's line", () => {
  const before = ['', 'INIT|', 'GRIDFILE|2|', 'MAPUNITS|METRES /|'];
  const changes = [
    'MULTIPLY PERMX 2 /|/',
    'MULTIPLY   twice as open|PERMX 2 /|/',
    'MULTIPLY ======|PERMX 2 /|/',
    'PERMX   in mD|2 4 6 8 /',
    'PERMX   (mD)|2 4 6 8 /',
    'PERMX   in 0.1 mD, layers 1-2|2 4 6 8 /',
    'MULTIPLY|PERMX 2 / PERMX / 0.5|/',
  ];

  test.each(before.flatMap((other) => changes.map((change) => other + change)))(
    '%s',
    async (text) => {
      expect((await medium(base + text)).data).toEqual([2, 4, 6, 8]);
    },
  );

  test('a section is known by a name with a rule, but not in a sentence', async () => {
    expect((await medium(`${base}PROPS =====|INCLUDE|'absent' /`)).data).toEqual([1, 2, 3, 4]);
    expect((await medium(`${base}SUMMARY of edits|ADD|PERMX 1 /|/`)).data).toEqual([2, 3, 4, 5]);
  });
});

test('a missing PERMY takes a PERMX that is itself a copy', async () => {
  const deck = lines(`${grid}PORO|1 2 3 4 /|COPY|PORO PERMX /|/`);
  expect((await read(deck, { key: 'PERMY' })).data).toEqual([1, 2, 3, 4]);
});

test.each([
  ['PORV', 'EDIT|PORV|0 1 1 1 /'],
  ['MULTPV', 'MULTIPLY|MULTPV 0 1 1 1 1 1 1 /|/'],
])('a %s of 0 closes its cell', async (_, text) => {
  expect((await medium(base + text)).data).toEqual([0, 2, 3, 4]);
});
