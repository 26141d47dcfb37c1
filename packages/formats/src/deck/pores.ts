import { cellCount, widthAt, type FileFacts } from '../file-facts.js';
import type { DeckArrays, DeckGrid } from './arrays.js';
import type { Keyword } from './scan.js';
import { faultAt, unappliedAt } from './sources.js';
import { numberAt } from './values.js';

const cubicFeetInBarrel = 9702 / 1728;

/** Each cell's volume in the unit of PORV, or 1 if the sizes are not known. */
export function volumes(
  { lengths: [nx, ny] }: DeckGrid,
  { cellSizes, unit }: FileFacts,
): (cell: number) => number {
  if (!cellSizes) return () => 1;
  const [dz, dy, dx] = cellSizes;
  return (cell) =>
    (widthAt(dx, cell % nx) *
      widthAt(dy, Math.floor(cell / nx) % ny) *
      widthAt(dz, Math.floor(cell / nx / ny))) /
    (unit === 'ft' ? cubicFeetInBarrel : 1);
}

/** Takes the cells of no pore volume, or of too little, out of the active ones, as simulators do. */
export function closePoreless(
  keywords: readonly Keyword[],
  { lengths: [nx, ny] }: DeckGrid,
  arrays: DeckArrays,
  active: Float64Array,
  { cellSizes }: FileFacts,
): void {
  const last = (name: RegExp): Keyword | undefined =>
    keywords.findLast((own) => name.test(own.name));
  const firstNumber = (keyword: Keyword | undefined, usual: number): number =>
    keyword ? numberAt(keyword.records[0]?.items[0] ?? String(usual), keyword) : 0;
  const [limit, pinch] = [last(/^MINP(V|ORV)$/), last(/^PINCH$/)];
  const [least, thinnest] = [firstNumber(limit, 1e-6), firstNumber(pinch, 1e-3)];
  const factors = arrays.values.get('MULTPV');
  const isMeasured = arrays.values.has('PORO')
    ? cellSizes
    : keywords.some(({ name }) => name === 'PORV');
  if (limit && least > 1e-6 && !isMeasured)
    throw unappliedAt(limit, limit.name, 'needs PORO and the sizes of the cells');
  const [poreVolumes, area] = [arrays.get('PORV'), nx * ny];
  let count = 0;
  for (let cell = 0; cell < active.length; cell++) {
    const volume = poreVolumes[cell] * (factors?.[cell] ?? 1);
    const isSmall = isMeasured && volume < least * (1 - 1e-12);
    if (active[cell] && !(volume >= 0)) {
      const place = last(/^(PORO|PORV|EQUALS|GRID)$/) ?? keywords[0];
      throw faultAt(
        place,
        'PORO is negative or not set in some active cells; set it, or pass over it with --ignore PORO',
      );
    }
    const isRemoved = active[cell] !== 0 && (volume === 0 || isSmall);
    if (isRemoved) [active[cell], count] = [0, count + 1];
    if (!pinch || active[cell] || cell < area || cell >= active.length - area) continue;
    const isThin = !cellSizes || widthAt(cellSizes[0], Math.floor(cell / area)) <= thinnest;
    if (isThin || (isRemoved && isSmall))
      throw unappliedAt(pinch, 'PINCH', 'joins the cells above and below thin or small ones');
  }
  if (count > 0) arrays.notes.add(`too little pore volume closes ${cellCount(count)}`);
}
