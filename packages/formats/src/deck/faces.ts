import { sizeOf } from '../array.js';
import type { FileFacts } from '../file-facts.js';
import type { DeckArrays, DeckGrid } from './arrays.js';
import { multipliers } from './keywords.js';
import type { DeckRecord, Keyword } from './scan.js';
import { faultAt, unappliedAt } from './sources.js';
import { numberAt } from './values.js';

/** The multiplier that MULTFLT last gives a fault. A name may end in a star. */
function multiplierOf(fault: string, records: readonly DeckRecord[]): number {
  const record = records.findLast(({ items: [name = ''] }) =>
    name.endsWith('*') ? fault.startsWith(name.slice(0, -1)) : name === fault,
  );
  return record ? numberAt(record.items[1] ?? '1', record) : 1;
}

/** The multiplier that MULTREGT last gives the links between two regions, along an axis. */
function betweenRegions(
  records: readonly DeckRecord[],
  arrays: DeckArrays,
  letter: string,
): (cell: number, next: number) => number {
  const rules = records.toReversed().map((record) => {
    const [from, to, by = '1', directions = 'XYZ', links = 'ALL', set = 'M'] = record.items.map(
      (item) => item?.toUpperCase(),
    );
    const regions = arrays.existing(
      { F: 'FLUXNUM', O: 'OPERNUM' }[set[0]] ?? 'MULTNUM',
      'MULTREGT',
      record,
    );
    const pair = [from, to].map((item) => numberAt(item ?? '-1', record));
    if (pair[0] > 0 && pair[0] === pair[1])
      throw unappliedAt(
        record,
        'MULTREGT',
        'names one region twice, which simulators read differently',
      );
    return {
      regions,
      pair,
      by: directions.includes(letter) && links !== 'NNC' ? numberAt(by, record) : 1,
    };
  });
  const fits = ([from, to]: number[], a: number, b: number): boolean =>
    (from < 0 || from === a) && (to < 0 || to === b);
  if (new Set(rules.map(({ regions }) => regions)).size > 1)
    throw unappliedAt(records[0], 'MULTREGT', 'uses several sets of regions');
  return (cell, next) => {
    const [a, b] = [rules[0].regions[cell], rules[0].regions[next]];
    return a === b ? 1 : (rules.find(({ pair }) => fits(pair, a, b) || fits(pair, b, a))?.by ?? 1);
  };
}

/** What multipliers and faults make of the links between cells that conduct, if they change any. */
export function faceFacts(
  keywords: readonly Keyword[],
  { lengths }: DeckGrid,
  arrays: DeckArrays,
  perAxis: readonly Float64Array[],
): FileFacts['faces'] {
  let factor: Float64Array[] | undefined;
  const causes = new Set<string>();
  /** For a side such as `X-`: multiplies the link on that side of a cell. */
  const multiplier = (cause: string, side: string): ((cell: number, by: number) => void) => {
    const along = 'XYZIJK'.indexOf(side[0]) % 3;
    const [stride, field] = [sizeOf(lengths.slice(0, along)), perAxis[2 - along]];
    const shift = side.endsWith('-') ? 1 : 0;
    return (cell, by) => {
      const index = (Math.floor(cell / stride) % lengths[along]) - shift;
      const first = cell - shift * stride;
      const isLink = index >= 0 && index < lengths[along] - 1;
      if (by === 1 || !isLink || !field[first] || !field[first + stride]) return;
      factor ??= perAxis.map(({ length }) => new Float64Array(length).fill(1));
      factor[2 - along][first] *= by;
      causes.add(cause);
    };
  };
  for (const [name, values] of [...arrays.earlier, ...arrays.values]) {
    if (!multipliers.has(name)) continue;
    const multiply = multiplier(name, name.slice(4));
    values.forEach((by, cell) => multiply(cell, by));
  }
  const recordsOf = (wanted: string): DeckRecord[] =>
    keywords.flatMap(({ name, records }) => (name === wanted ? records : []));
  const byRegion = recordsOf('MULTREGT');
  for (const [along, letter] of byRegion.length > 0 ? [...'XYZ'].entries() : []) {
    const [multiply, by] = [
      multiplier('MULTREGT', letter),
      betweenRegions(byRegion, arrays, letter),
    ];
    const stride = sizeOf(lengths.slice(0, along));
    perAxis[0].forEach((_, cell) => multiply(cell, by(cell, cell + stride)));
  }
  const [faults, factors] = [recordsOf('FAULTS'), recordsOf('MULTFLT')];
  const names = [...new Set(faults.map(({ items }) => items[0] ?? ''))];
  const stray = factors.find(
    ({ items: [name = ''] }) => !name.endsWith('*') && !names.includes(name),
  );
  if (stray) throw faultAt(stray, 'MULTFLT names a fault that FAULTS has not');
  const byName = new Map(names.map((name) => [name, multiplierOf(name, factors)]));
  for (const record of faults) {
    const [by, side = ''] = [byName.get(record.items[0] ?? '')!, record.items[7]?.toUpperCase()];
    if (by === 1) continue;
    if (!/^[XYZIJK][+-]?$/.test(side))
      throw faultAt(record, 'a fault needs a side, such as X or Y-');
    const multiply = multiplier('MULTFLT', side);
    arrays.forEachRow(arrays.boxOf(record, 1, arrays.whole), (start, end) => {
      for (let cell = start; cell < end; cell++) multiply(cell, by);
    });
  }
  return factor && { factor, causes: [...causes] };
}
