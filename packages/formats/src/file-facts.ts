import { InputError } from '@anisogrid/laurent';

/** Along one axis: the size of every cell, or of each. */
export type CellSize = number | Float64Array;

/** The cells that a file marks as holding no value. */
export interface NoData {
  /** 1 in each such cell, in row-major order. */
  cells: Uint8Array;
  /** The stored value that marks them, unless a mask does. */
  value?: number;
  /** Whether the value only looks like such a mark. The user must then say. */
  isUnsure?: boolean;
}

/** Where a raster lies on a map. The last two axes run from north to south, and from west to east. */
export interface Georeference {
  /** The outer corner of the south-west cell. */
  west: number;
  south: number;
  cellWidth: number;
  cellHeight: number;
  /** How far the raster is turned about that corner, in radians from east to north. */
  angle?: number;
  /** Whether these are degrees of longitude and latitude. `cellSizes` are then in metres. */
  isGeographic?: boolean;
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
  /** For each axis, what multiplies the link after each cell; and the keywords that say so. */
  faces?: { factor: Float64Array[]; causes: string[] };
  /** One entry for each axis. */
  cellSizes?: CellSize[];
  /** In a single image: how far apart the slices of its stack lie. */
  sliceDistance?: number;
  /** The unit of `cellSizes`, as the file spells it. */
  unit?: string;
  /** Why the cells are not boxes in rows and columns, if they are not. */
  irregularCells?: string;
  georeference?: Georeference;
  /** Whether the raster was turned to north-up, which an array with no place cannot follow. */
  isTurned?: boolean;
  palette?: Palette;
  /** Whether the values are colours, as 0xRRGGBB. */
  isColour?: boolean;
  /** The file's arrays, if it has several and the reader took the one that is a coefficient. */
  arrayNames?: string[];
  /** What the reader has applied or chosen. */
  notes?: string[];
  /** Where other programs read the file differently. */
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

/** The words for a fact that is refused, with the name by which to pass over it. */
export function notApplied(fact: string, name: string): string {
  return `${fact}, and is not applied; to solve without it, pass over it with --ignore ${name}`;
}

/** Refuses a fact that cannot be applied, unless the user passes over its name. Then it gives the note. */
export function passOver(fact: string, name: string, ignore: readonly string[] = []): FileFacts {
  if (ignore.some((own) => own.toLowerCase() === name.toLowerCase()))
    return { notes: [`${fact}, and is passed over, as asked`] };
  throw new InputError(notApplied(fact, name));
}

/** The cells that a test or a mask finds to hold no value, together with those known before. */
export function addNoData(
  known: NoData | undefined,
  size: number,
  isMissing: (cell: number) => boolean,
): NoData | undefined {
  const cells = known?.cells.slice() ?? new Uint8Array(size);
  let isAdded = false;
  for (let cell = 0; cell < size; cell++)
    if (!cells[cell] && isMissing(cell)) [cells[cell], isAdded] = [1, true];
  return isAdded ? { cells } : known;
}

/** The cells that hold what is likely a mark of no data, though nothing declares it. */
export function findUnsure(values: ArrayLike<number>, ...marks: number[]): NoData | undefined {
  const found = findNoData(values, ...marks);
  return found && { ...found, isUnsure: true };
}

/** The cells that hold one of these marks, if any does. */
export function findNoData(values: ArrayLike<number>, ...marks: number[]): NoData | undefined {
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
export function spellingsOf(mark: number, values: ArrayLike<number>): number[] {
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

/** The size of one cell along an axis. */
export function widthAt(size: CellSize, index: number): number {
  return typeof size === 'number' ? size : size[index];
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
