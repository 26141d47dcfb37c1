/** Along one axis: the size of every cell, or of each. */
export type CellSize = number | Float64Array;

/** The cells that a file marks as holding no value. */
export interface NoData {
  /** 1 in each such cell, in row-major order. */
  cells: Uint8Array;
  /** The stored value that marks them, unless a mask does. */
  value?: number;
}

/** Where a raster lies on a map. Its first row is the northernmost. */
export interface Georeference {
  /** The outer corner of the south-west cell. */
  west: number;
  south: number;
  cellWidth: number;
  cellHeight: number;
}

/** The colour of each stored value. */
export interface Palette {
  /** As 0xRRGGBB. */
  colours: number[];
  /** Whether the stored values are meant as they are, and the colours only show them. */
  isForDisplay: boolean;
}

/** What a file says about its values, besides the values. `applyFacts` acts on all of it. */
export interface FileFacts {
  noData?: NoData;
  /** A stored value v stands for `scale`·v + `offset`. */
  calibration?: { scale: number; offset: number };
  /** The coefficient along each axis, if they differ. A deck's are along z, y and x. */
  perAxis?: Float64Array[];
  /** One entry for each axis. */
  cellSizes?: CellSize[];
  /** In a single image: how far apart the slices of its stack lie. */
  sliceDistance?: number;
  /** The unit of `cellSizes`, as the file spells it. */
  unit?: string;
  /** Why the cells are not boxes in rows and columns, if they are not. */
  irregularCells?: string;
  georeference?: Georeference;
  palette?: Palette;
  /** The file's arrays, if it has several and the reader took the one that is a coefficient. */
  arrayNames?: string[];
  /** What the reader has applied or chosen. */
  notes?: string[];
  /** What may bear on the answer and is not applied. */
  warnings?: string[];
}

/** Adds facts to an array's own. Empty ones are left out, so a plain array has no `facts`. */
export function withFacts<Values extends { facts?: FileFacts; shape: number[] }>(
  array: Values,
  ...added: (FileFacts | undefined)[]
): Values {
  const all = [array.facts, ...added].filter((facts) => facts !== undefined);
  const joined = (key: 'notes' | 'warnings'): [string, string[]] => [
    key,
    [...new Set(all.flatMap((facts) => facts[key] ?? []))],
  ];
  const entries = all
    .flatMap((facts) => Object.entries(facts))
    .concat([joined('notes'), joined('warnings')])
    .filter(([, fact]) => fact !== undefined && !(Array.isArray(fact) && fact.length === 0));
  return entries.length > 0 ? { ...array, facts: Object.fromEntries(entries) } : array;
}

/** The cells that hold one of these marks, if any does. */
export function findNoData(values: Float64Array, ...marks: number[]): NoData | undefined {
  let found: NoData | undefined;
  for (const mark of marks) {
    // Programs print float32's largest number with too few digits to name it.
    const slack = Math.abs(mark) > 3e38 && Number.isFinite(mark) ? 1e-3 * Math.abs(mark) : 0;
    const marksNaN = Number.isNaN(mark);
    for (let cell = 0; cell < values.length; cell++) {
      const value = values[cell];
      if (marksNaN ? Number.isNaN(value) : value === mark || Math.abs(value - mark) <= slack) {
        found ??= { cells: new Uint8Array(values.length), value };
        found.cells[cell] = 1;
      }
    }
  }
  return found;
}

/**
 * The values that stand for a mark among floats. Either may have been rounded to float32, and then
 * widened, or printed with more or fewer digits.
 */
export function spellingsOf(mark: number, values: Float64Array): number[] {
  const rounded = Math.fround(mark);
  if (rounded === 0 || !Number.isFinite(rounded)) return [mark];
  const found = new Set([mark, rounded]);
  // The neighbours of a 32-bit integer are other labels.
  const isInteger = Number.isInteger(mark) && Math.abs(mark) <= 2 ** 32;
  for (let cell = 0; !isInteger && cell < values.length && found.size < 8; cell++) {
    if (Math.fround(values[cell]) === rounded) found.add(values[cell]);
  }
  return [...found];
}

/** A linear calibration, unless it changes nothing. */
export function calibrationOf(scale = 1, offset = 0): FileFacts['calibration'] {
  return scale === 1 && offset === 0 ? undefined : { scale, offset };
}

/** Whether a number can be the size of a cell. Writers leave 0 where they know none. */
export function isSize(size: number | undefined): size is number {
  return size !== undefined && Number.isFinite(size) && size > 0;
}

/** A number with as many digits as a message needs. */
export function brief(value: number): string {
  return String(Number.isFinite(value) ? Number(value.toPrecision(6)) : value);
}

/** A count of cells in words. */
export function cellCount(count: number): string {
  return count === 1 ? '1 cell' : `${count.toLocaleString('en-US')} cells`;
}
