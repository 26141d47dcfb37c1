import { formatShape, sizeOf } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { editsOf, targetsOf, withSources, type Edit } from './edits.js';
import { edits, multipliers, permeabilities, sections } from './keywords.js';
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
const factors = ['ACTNUM', 'NTG', 'MULTPV', 'MULTNUM', ...multipliers];
/** Arrays that may be given for the top layers alone. */
const layered = ['DX', 'DY', 'DZ', 'TOPS'];

/** Runs a deck's assignments and edits in order, on the arrays that are needed. */
export class DeckArrays {
  /** NaN stands in each cell that has not been set. */
  readonly values = new Map<string, Float64Array>();
  readonly notes = new Set<string>();
  /** The multipliers of the GRID section, if an EDIT section follows. Its own multiply those. */
  readonly earlier = new Map<string, Float64Array>();
  readonly whole: Box;
  private readonly usualRegions: string;
  private cellsEdited = 0;

  constructor(
    keywords: readonly Keyword[],
    private readonly grid: DeckGrid,
    wanted: readonly string[],
    /** A cell's volume, in the unit of PORV. */
    private readonly volumeOf: (cell: number) => number = () => NaN,
  ) {
    const needed = withSources(keywords, wanted);
    this.whole = grid.lengths.flatMap((length) => [1, length]);
    const regionCount = keywords.find(({ name }) => name === 'GRIDOPTS')?.records[0]?.items[1];
    const hasFluxRegions = keywords.some((own) => targetsOf(own).includes('FLUXNUM'));
    this.usualRegions = Number(regionCount) > 0 || !hasFluxRegions ? 'MULTNUM' : 'FLUXNUM';
    let box: DeckRecord | undefined;
    for (const keyword of keywords) {
      const { name, form, records } = keyword;
      if (name === 'BOX') box = records[0];
      else if (name === 'ENDBOX' || sections.has(name)) box = undefined;
      for (const [own, values] of name === 'EDIT' ? this.values : [])
        if (multipliers.has(own) && this.values.delete(own)) this.earlier.set(own, values);
      if (edits.has(name) && !keyword.closed)
        throw faultAt(keyword, `${name} has no closing slash; the file may be cut short`);
      if (!targetsOf(keyword).some((own) => needed.has(own))) continue;
      const current = box ? this.boxOf(box, 0, this.whole) : this.whole;
      if (form === 'values') this.assign(keyword, current);
      else this.edit(keyword, current, needed);
    }
  }

  /** The box that starts at an item of a record. */
  boxOf(record: DeckRecord, first: number, defaults: Box): Box {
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
  forEachRow(box: Box, visit: (start: number, end: number) => void): void {
    const [nx, ny] = this.grid.lengths;
    checkLimit((this.cellsEdited += cellsIn(box)), limits.editedCells, 'cells set or edited');
    for (let k = box[4] - 1; k < box[5]; k++) {
      for (let j = box[2] - 1; j < box[3]; j++) {
        visit((k * ny + j) * nx + box[0] - 1, (k * ny + j) * nx + box[1]);
      }
    }
  }

  /** An array as it stands, or as it starts. */
  get(name: string): Float64Array {
    if (this.values.has(name)) return this.values.get(name)!;
    const size = sizeOf(this.grid.lengths);
    checkLimit((this.values.size + 1) * size, 2 * limits.arrayValues, 'values in the arrays');
    const values = new Float64Array(size).fill(factors.includes(name) ? 1 : NaN);
    const [porosity, net] = [this.values.get('PORO'), this.values.get('NTG')];
    for (let cell = 0; name === 'PORV' && cell < size; cell++)
      values[cell] = (porosity?.[cell] ?? 1) * (net?.[cell] ?? 1) * this.volumeOf(cell);
    this.values.set(name, values);
    return values;
  }

  /** An array that an edit reads. */
  existing(name: string, edit: string, place: Place): Float64Array {
    if (this.values.has(name) || factors.includes(name) || name === 'PORV') return this.get(name);
    const permx = this.values.get('PERMX');
    if (!permx || !['PERMY', 'PERMZ'].includes(name))
      throw faultAt(place, `${edit} reads ${shown(name, place)}, which has not been set`);
    this.notes.add(`${name} starts as PERMX`);
    this.get(name).set(permx);
    return this.get(name);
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
    const [given, values] = [readValues(keyword), this.get(name)];
    let next = 0;
    this.forEachRow(box, (start, end) => {
      for (let cell = start; cell < end && next < count; cell++, next++) {
        if (!Number.isNaN(given[next])) values[cell] = given[next];
      }
    });
    if (box[4] > 1 || (name !== 'PORO' && !permeabilities.includes(name))) return;
    const area = this.grid.lengths[0] * this.grid.lengths[1];
    for (let cell = area; cell < values.length; cell++)
      if (Number.isNaN(values[cell])) values[cell] = values[cell % area];
    if (box[5] < this.whole[5]) this.notes.add(`${name} is the top layer's where it is not set`);
  }

  /** The box of a record. With no limits it is the one before; for some left out, simulators differ. */
  private boxOfEdit(edit: Edit, before: Box): Box {
    const { name, record } = edit;
    const first = edit.indexOf('box');
    const box = first < 0 ? this.whole : this.boxOf(record, first, before);
    if (
      first < 0 ||
      box === before ||
      String(box) === String(this.boxOf(record, first, this.whole))
    )
      return box;
    throw faultAt(
      record,
      `${name} leaves out limits, which one simulator takes from the box before and another from the grid; write all six`,
    );
  }

  private edit(keyword: Keyword, box: Box, needed: ReadonlySet<string>): void {
    for (const edit of editsOf(keyword)) {
      const { name, record } = edit;
      const [target = '', from] = [edit.word('target'), edit.word('source')];
      box = this.boxOfEdit(edit, box);
      if (!needed.has(target)) continue;
      const change = edit.change();
      const source = from ? this.existing(from, name, record) : undefined;
      const isFresh = source !== undefined || name.startsWith('EQUAL');
      const values = isFresh ? this.get(target) : this.existing(target, name, record);
      const numbering = edit.indexOf('region') < 0 ? undefined : edit.regions(this.usualRegions);
      const regions = numbering ? this.existing(numbering, name, record) : undefined;
      const region = edit.number('region');
      if (regions && (region === undefined || (numbering !== 'OPERNUM' && regions.includes(NaN))))
        throw faultAt(record, `${name} needs a region, and every cell's number`);
      this.forEachRow(box, (start, end) => {
        for (let cell = start; cell < end; cell++) {
          if (regions?.[cell] === region)
            values[cell] = change(values[cell], source?.[cell] ?? NaN);
        }
      });
      this.notes.add(`${name} is applied to ${target}`);
    }
  }
}

function cellsIn(box: Box): number {
  return (box[1] - box[0] + 1) * (box[3] - box[2] + 1) * (box[5] - box[4] + 1);
}
