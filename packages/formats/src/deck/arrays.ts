import { formatShape, sizeOf } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { appliedEdits, refusedEdits, sections } from './keywords.js';
import type { DeckRecord, Keyword } from './scan.js';
import { faultAt, shown, type Place } from './sources.js';
import { countValues, numberAt, readValues } from './values.js';

/** The cells of a deck. One that states no grid is a single row. */
export interface DeckGrid {
  /** NX, NY and NZ. */
  lengths: number[];
  /** What gave the lengths, for a message: `DIMENS states 2×2×2 cells`. */
  witness: string;
  isStated: boolean;
}

/** The first and last cell along x, y and z, counted from 1. */
type Box = number[];

/** Arrays that are 1 until they are set. */
const factors = ['ACTNUM', 'NTG', 'MULTPV'];
/** Arrays that may be given for the top layers alone. */
const layered = ['DX', 'DY', 'DZ', 'TOPS'];

const isCopy = (name: string): boolean => name === 'COPY' || name === 'COPYREG';
const nameIn = ({ items }: DeckRecord, index: number): string => items[index]?.toUpperCase() ?? '';

/** The arrays that a keyword sets or changes. */
export function targetsOf({ name, form, records, passages }: Keyword): string[] {
  if (form === 'values') return passages.length > 0 ? [name] : [];
  if (!appliedEdits.has(name) && !refusedEdits.has(name)) return [];
  return records.map((record) => nameIn(record, isCopy(name) ? 1 : 0));
}

/** The arrays that the wanted ones are made from, and those themselves. */
export function withSources(keywords: readonly Keyword[], wanted: readonly string[]): Set<string> {
  const needed = new Set<string>();
  const need = (name: string): void => {
    needed.add(name);
    if (name === 'PERMY' || name === 'PERMZ') needed.add('PERMX');
  };
  wanted.forEach(need);
  const copies = keywords.filter(({ name }) => name === 'COPY').flatMap(({ records }) => records);
  for (const record of copies.reverse()) {
    if (needed.has(nameIn(record, 1))) need(nameIn(record, 0));
  }
  return needed;
}

/** Runs a deck's assignments and edits in order, on the arrays that are needed. */
export class DeckArrays {
  /** NaN stands in each cell that has not been set. */
  readonly values = new Map<string, Float64Array>();
  readonly notes = new Set<string>();
  private readonly whole: Box;
  private cellsEdited = 0;

  constructor(
    keywords: readonly Keyword[],
    private readonly grid: DeckGrid,
    wanted: readonly string[],
  ) {
    const needed = withSources(keywords, wanted);
    this.whole = grid.lengths.flatMap((length) => [1, length]);
    let box: DeckRecord | undefined;
    for (const keyword of keywords) {
      const { name, form, records } = keyword;
      if (name === 'BOX') box = records[0];
      else if (name === 'ENDBOX' || sections.has(name)) box = undefined;
      const target = targetsOf(keyword).find((own) => needed.has(own));
      if (appliedEdits.has(name) && !keyword.closed)
        throw faultAt(keyword, `${name} has no closing slash; the file may be cut short`);
      if (target === undefined) continue;
      if (refusedEdits.has(name)) {
        throw faultAt(
          keyword,
          `${name} changes ${target}, and is not applied; export the final values, or write it with ` +
            'EQUALS, COPY, ADD and MULTIPLY',
        );
      }
      const current = box ? this.boxOf(box, 0, this.whole) : this.whole;
      if (form === 'values') this.assign(keyword, current);
      else this.edit(keyword, current, needed);
    }
  }

  private boxOf(record: DeckRecord, first: number, defaults: Box): Box {
    const items = defaults.map((_, index) => record.items[first + index]);
    if (items.every((item) => item === undefined)) return defaults;
    if (!this.grid.isStated)
      throw faultAt(record, 'a box needs the grid; add DIMENS, or state --shape as NZxNYxNX');
    const box = items.map((item, index) => (item ? numberAt(item, record) : defaults[index]));
    const isInside = this.grid.lengths.every((length, axis) => {
      const [low, high] = box.slice(2 * axis);
      return (
        Number.isInteger(low) && Number.isInteger(high) && 1 <= low && low <= high && high <= length
      );
    });
    if (isInside) return box;
    throw faultAt(record, `the box ${box.join(' ')} does not fit: ${this.grid.witness}`);
  }

  /** Visits the runs along x that make up a box, in the deck's order. */
  private forEachRow(box: Box, visit: (start: number, end: number) => void): void {
    const [nx, ny] = this.grid.lengths;
    checkLimit((this.cellsEdited += cellsIn(box)), limits.editedCells, 'cells set or edited');
    for (let k = box[4] - 1; k < box[5]; k++) {
      for (let j = box[2] - 1; j < box[3]; j++) {
        visit((k * ny + j) * nx + box[0] - 1, (k * ny + j) * nx + box[1]);
      }
    }
  }

  private create(name: string): Float64Array {
    const size = sizeOf(this.grid.lengths);
    if (!this.values.has(name)) {
      checkLimit((this.values.size + 1) * size, 2 * limits.arrayValues, 'values in the arrays');
      this.values.set(name, new Float64Array(size).fill(factors.includes(name) ? 1 : NaN));
    }
    return this.values.get(name)!;
  }

  /** An array that an edit reads. */
  private existing(name: string, edit: string, place: Place): Float64Array {
    if (this.values.has(name) || factors.includes(name)) return this.create(name);
    const permx = this.values.get('PERMX');
    if (!permx || !['PERMY', 'PERMZ'].includes(name))
      throw faultAt(place, `${edit} reads ${shown(name, place)}, which has not been set`);
    this.notes.add(`${name} starts as PERMX`);
    this.create(name).set(permx);
    return this.create(name);
  }

  private assign(keyword: Keyword, box: Box): void {
    const { name } = keyword;
    const count = countValues(keyword);
    const layer = cellsIn(box) / (box[5] - box[4] + 1);
    const isTop = layered.includes(name) && count < cellsIn(box) && count % layer === 0;
    if (count !== cellsIn(box) && !isTop) {
      const lengths = [0, 2, 4].map((low) => box[low + 1] - box[low] + 1);
      const room =
        box === this.whole ? this.grid.witness : `its BOX has ${formatShape(lengths)} cells`;
      throw faultAt(keyword, `${name} has ${count} values, but ${room}`);
    }
    const [given, values] = [readValues(keyword), this.create(name)];
    let next = 0;
    this.forEachRow(box, (start, end) => {
      for (let cell = start; cell < end && next < count; cell++, next++) {
        if (!Number.isNaN(given[next])) values[cell] = given[next];
      }
    });
  }

  private edit({ name, records }: Keyword, current: Box, needed: ReadonlySet<string>): void {
    let box = current;
    for (const record of records) {
      // A limit that is left out is that of the record before.
      box = this.boxOf(record, 2, box);
      const target = nameIn(record, isCopy(name) ? 1 : 0);
      if (!needed.has(target)) continue;
      if (record.items.length > 8 || record.items[1] === undefined)
        throw faultAt(
          record,
          `a record of ${name} has two items, and then at most the six of a box`,
        );
      if (String(box) !== String(this.boxOf(record, 2, current))) {
        const where = faultAt(record, name).message;
        this.notes.add(`${where} keeps the box of the record before for the limits left out`);
      }
      const source = isCopy(name) ? this.existing(nameIn(record, 0), name, record) : undefined;
      const number = source ? NaN : numberAt(record.items[1], record);
      const values =
        source || name === 'EQUALS' ? this.create(target) : this.existing(target, name, record);
      const change = changes[name];
      this.forEachRow(box, (start, end) => {
        for (let cell = start; cell < end; cell++)
          values[cell] = source ? source[cell] : change(values[cell], number);
      });
      this.notes.add(`${name} is applied to ${target}`);
    }
  }
}

const changes: Record<string, (value: number, number: number) => number> = {
  EQUALS: (_, number) => number,
  ADD: (value, number) => value + number,
  MULTIPLY: (value, number) => value * number,
  MINVALUE: Math.max,
  MAXVALUE: Math.min,
};

function cellsIn(box: Box): number {
  return (box[1] - box[0] + 1) * (box[3] - box[2] + 1) * (box[5] - box[4] + 1);
}
