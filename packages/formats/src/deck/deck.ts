import { InputError } from '@anisogrid/laurent';
import {
  checkedSize,
  chooseKey,
  formatShape,
  sizeOf,
  type NumberArray,
  type ReadOptions,
} from '../array.js';
import { cellCount, withFacts, type FileFacts } from '../facts/facts.js';
import { DeckArrays, targetsOf, withSources, type DeckGrid } from './arrays.js';
import { readGeometry } from './geometry.js';
import { bearingOf, geometryArrays, isKnown, permeabilities, unreadable } from './keywords.js';
import { scanDeck, type Keyword } from './scan.js';
import { faultAt } from './sources.js';
import { countValues } from './values.js';

/** Settings of one record of numbers, which would pass for arrays where no grid is stated. */
const notArrays = /^(MAPAXES|.*DIMS|START|NSTACK|MESSAGES|COORDSYS)$/;

function statedGrid(keywords: readonly Keyword[]): DeckGrid | undefined {
  const keyword = keywords.find(({ name }) => name === 'DIMENS' || name === 'SPECGRID');
  if (!keyword) return undefined;
  const { items = [] } = keyword.records[0] ?? {};
  const lengths = [0, 1, 2].map((axis) => Number(items[axis] ?? (items.length > 0 ? 1 : NaN)));
  if (!lengths.every((length) => Number.isInteger(length) && length > 0))
    throw faultAt(keyword, `${keyword.name} must give three counts of cells, and then a slash`);
  if (/^T/i.test(items[4] ?? ''))
    throw faultAt(keyword, `${keyword.name} ${unreadable.get('RADIAL')}`);
  return {
    lengths,
    witness: `${keyword.name} states ${formatShape(lengths)} cells`,
    isStated: true,
  };
}

/** The grid of a deck that states none: a stated shape, or one row as long as its first array. */
function impliedGrid(
  keywords: readonly Keyword[],
  name: string,
  shape?: readonly number[],
): DeckGrid {
  const lengths = shape?.toReversed() ?? [];
  const needed = withSources(keywords, [name]);
  const first = keywords.find((own) => own.passages.length > 0 && needed.has(own.name));
  const isBoxed = keywords.some((own) => own.name === 'BOX');
  if (lengths.length === 3 && (!first || isBoxed || countValues(first) === sizeOf(lengths)))
    return { lengths, witness: `the shape is ${formatShape(shape!)}`, isStated: true };
  if (!first)
    throw new InputError('the deck states no grid; add DIMENS, or state --shape as NZxNYxNX');
  const count = countValues(first);
  return { lengths: [count, 1, 1], witness: `${first.name} has ${count}`, isStated: false };
}

/** The arrays with a value for each cell. A keyword that is not known counts if it has that many. */
function arrayNames(keywords: readonly Keyword[], grid?: DeckGrid): string[] {
  const isArray = (keyword: Keyword): boolean => {
    if (keyword.form !== 'values' || isKnown(keyword.name)) return true;
    if (notArrays.test(keyword.name) || !keyword.closed) return false;
    try {
      return !grid || countValues(keyword) === sizeOf(grid.lengths);
    } catch {
      return false;
    }
  };
  const names = new Set<string>();
  for (const keyword of keywords.filter(isArray)) {
    // A copy of an array that the file lacks is none to choose.
    const isVoid = (record: number): boolean =>
      keyword.name === 'COPY' && !names.has(keyword.records[record].items[0]?.toUpperCase() ?? '');
    targetsOf(keyword).forEach((name, record) => {
      if (!isVoid(record) || name === 'PERMX') names.add(name);
    });
  }
  return [...names].filter((name) => /^[A-Z][\w+-]*$/.test(name));
}

function cellAt(cell: number, { lengths: [nx, ny], isStated }: DeckGrid): string {
  const place = [cell % nx, Math.floor(cell / nx) % ny, Math.floor(cell / nx / ny)];
  return isStated ? `cell (${place.map((index) => index + 1).join(', ')})` : `cell ${cell + 1}`;
}

/** Sets an array to 0 in inactive cells, and refuses it if any other has no value. */
function complete(
  name: string,
  values: Float64Array,
  grid: DeckGrid,
  active?: Float64Array,
): Float64Array {
  for (let cell = 0; cell < values.length; cell++) {
    if (active?.[cell] === 0) values[cell] = 0;
    else if (!Number.isFinite(values[cell])) {
      const fault = Number.isNaN(values[cell])
        ? 'is left to a default that it has not'
        : 'is not finite';
      throw new InputError(`${name} ${fault} in ${cellAt(cell, grid)}`);
    }
  }
  return values;
}

/** Simulators close a cell that has no pore volume. A fault in its arrays is no reason to refuse. */
function porelessWarnings(
  keywords: readonly Keyword[],
  grid: DeckGrid,
  fields: Float64Array[],
  net?: Float64Array,
): string[] {
  const readIfSound = (name: string): Float64Array | undefined => {
    try {
      return new DeckArrays(keywords, grid, [name]).values.get(name);
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  return ['PORO', 'PORV', 'MULTPV', 'NTG'].flatMap((name) => {
    const values = name === 'NTG' ? net : readIfSound(name);
    const isPoreless = (value: number, cell: number): boolean =>
      value === 0 && fields.some((field) => field[cell] > 0);
    const count = values?.filter(isPoreless).length;
    return count
      ? [
          `${name} is 0 in ${cellCount(count)} that can conduct; a simulator would close them, but only ACTNUM does here`,
        ]
      : [];
  });
}

/** The permeability along z, y and x, or the one that `key` names along all three. */
function readPermeability(
  keywords: readonly Keyword[],
  grid: DeckGrid,
  key?: string,
): { data: Float64Array; active?: Float64Array; facts: FileFacts } {
  const names = key ? [key, key, key] : permeabilities;
  const { values, notes } = new DeckArrays(keywords, grid, [...names, 'ACTNUM', 'NTG']);
  const [active, net] = [values.get('ACTNUM'), values.get('NTG')];
  const closed = active?.filter((flag) => flag === 0).length;
  if (closed) notes.add(`ACTNUM closes ${cellCount(closed)}`);
  const missing = names.filter((name) => !values.has(name)).reverse();
  if (missing.length > 0 && grid.isStated) notes.add(`PERMX stands for ${missing.join(' and ')}`);
  const [kz, ky, kx] = names.map((name) =>
    values.has(name)
      ? complete(name, values.get(name)!, grid, active)
      : complete('PERMX', values.get('PERMX')!, grid, active),
  );
  const isSame = (left: Float64Array, right: Float64Array): boolean =>
    left === right || left.every((value, cell) => value === right[cell]);
  const thinned = (field: Float64Array): Float64Array =>
    net ? field.map((value, cell) => value * net[cell]) : field;
  if (net) {
    complete('NTG', net, grid, active);
    notes.add('NTG multiplies the coefficient along x and y');
  }
  const alongX = thinned(kx);
  const perAxis = [isSame(kz, alongX) ? alongX : kz, isSame(ky, kx) ? alongX : thinned(ky), alongX];
  const unapplied = new Set(keywords.flatMap((keyword) => [keyword.name, ...targetsOf(keyword)]));
  const warnings = [...unapplied].flatMap((name) =>
    bearingOf(name) ? [`${name} ${bearingOf(name)}, and is not applied`] : [],
  );
  warnings.push(...porelessWarnings(keywords, grid, perAxis, net));
  const differs = perAxis.some((field) => !isSame(field, kx));
  return {
    data: kx,
    active,
    facts: { perAxis: differs ? perAxis : undefined, notes: [...notes], warnings },
  };
}

/**
 * Reads an array of an Eclipse deck, with the shape NZ×NY×NX. Without a key it is `PERMX`, and the
 * facts hold the coefficient along each axis.
 */
export async function readDeck(text: string, options: ReadOptions): Promise<NumberArray> {
  const key = options.key?.toUpperCase();
  // What follows the grid's sections cannot change them, and the files that it includes may be absent.
  const keywords = await scanDeck(text, options, (section, found) => {
    if (['RUNSPEC', 'GRID', 'EDIT'].includes(section)) return false;
    const isFound = found.some((keyword) => targetsOf(keyword).includes(key ?? 'PERMX'));
    return isFound || section === 'SUMMARY' || section === 'SCHEDULE';
  });
  const obstacle = keywords.find(({ name }) => unreadable.has(name));
  if (obstacle) throw faultAt(obstacle, `${obstacle.name} ${unreadable.get(obstacle.name)}`);
  const stated = statedGrid(keywords);
  if (stated) {
    options.checkShape?.(stated.lengths.toReversed());
    checkedSize(stated.lengths.toReversed());
  }

  const all = arrayNames(keywords, stated);
  const properties = all.filter((name) => !geometryArrays.has(name) && !bearingOf(name));
  const isWhole = key === undefined && all.includes('PERMX');
  const implied = all.includes('PERMX') && key && permeabilities.includes(key) ? [key] : [];
  const offered =
    key === undefined && properties.length > 0 ? properties : [...new Set([...all, ...implied])];
  const name = isWhole ? 'PERMX' : chooseKey(offered, options.key, 'arrays');
  const grid = stated ?? impliedGrid(keywords, name, options.shape);
  const shape = grid.isStated ? grid.lengths.toReversed() : grid.lengths.slice(0, 1);
  options.checkShape?.(shape);
  checkedSize(shape);

  const readOther = (): ReturnType<typeof readPermeability> => {
    const { values, notes } = new DeckArrays(keywords, grid, [name]);
    return { data: complete(name, values.get(name)!, grid), facts: { notes: [...notes] } };
  };
  const { data, active, facts } = permeabilities.includes(name)
    ? readPermeability(keywords, grid, isWhole ? undefined : name)
    : readOther();
  const hasGeometry = keywords.flatMap(targetsOf).some((own) => geometryArrays.has(own));
  const unplaced = {
    irregularCells: 'the deck gives sizes of cells, but no DIMENS to place them by',
  };
  const hasChoice = properties.some((own) => !permeabilities.includes(own)) || facts.perAxis;
  return withFacts<NumberArray>(
    { shape, data },
    facts,
    grid.isStated ? readGeometry(keywords, grid, active) : hasGeometry ? unplaced : undefined,
    { arrayNames: isWhole && hasChoice ? properties : undefined },
  );
}
