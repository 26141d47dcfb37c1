import { InputError } from '@anisogrid/laurent';
import {
  attempt,
  checkedSize,
  chooseKey,
  formatShape,
  sizeOf,
  type NumberArray,
  type ReadOptions,
} from '../array.js';
import { cellCount, withFacts, type FileFacts } from '../file-facts.js';
import { DeckArrays, type DeckGrid } from './arrays.js';
import { editsOf, targetsOf, withSources } from './edits.js';
import { faceFacts } from './faces.js';
import { readGeometry } from './geometry.js';
import {
  bearingOf,
  geometryArrays,
  isKnown,
  multipliers,
  permeabilities,
  radial,
} from './keywords.js';
import { closePoreless, volumes } from './pores.js';
import { scanDeck, type Keyword } from './scan.js';
import { screen, withoutIgnored } from './screen.js';
import { faultAt } from './sources.js';
import { countValues } from './values.js';

const isRadial = 'makes the grid radial, and only Cartesian grids are read';

/** Settings of one record of numbers, which would pass for arrays where no grid is stated. */
const notArrays = /^(.*DIMS?|NSTACK)$/;

function statedGrid(keywords: readonly Keyword[]): DeckGrid | undefined {
  const keyword = keywords.find(({ name }) => name === 'DIMENS' || name === 'SPECGRID');
  if (!keyword) return undefined;
  const { items = [] } = keyword.records[0] ?? {};
  const lengths = [0, 1, 2].map((axis) => Number(items[axis] ?? (items.length > 0 ? 1 : NaN)));
  if (!lengths.every((length) => Number.isInteger(length) && length > 0))
    throw faultAt(keyword, `${keyword.name} must give three counts of cells, and then a slash`);
  if (/^T/i.test(items[4] ?? '')) throw faultAt(keyword, `${keyword.name} ${isRadial}`);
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
    return !grid || attempt(() => countValues(keyword)) === sizeOf(grid.lengths);
  };
  const names = new Set<string>();
  for (const keyword of keywords.filter(isArray)) {
    // A copy of an array that the file lacks is none to choose.
    const edits = editsOf(keyword);
    const isVoid = (record: number): boolean =>
      keyword.name === 'COPY' && !names.has(edits[record].word('source') ?? '');
    targetsOf(keyword).forEach((name, record) => {
      if (!isVoid(record) || name === 'PERMX') names.add(name);
    });
  }
  return [...names].filter((name) => /^(?!WORK0)[A-Z][\w+-]*$/.test(name));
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

/** The permeability along z, y and x, or the one that `key` names along all three. */
function readPermeability(
  keywords: readonly Keyword[],
  grid: DeckGrid,
  active: Float64Array,
  geometry: FileFacts,
  key?: string,
): { data: Float64Array; facts: FileFacts } {
  const names = key ? [key, key, key] : permeabilities;
  const wanted = [...names, 'PORV', 'MULTPV', ...multipliers];
  if (keywords.some(({ name }) => name === 'MULTREGT'))
    wanted.push('MULTNUM', 'FLUXNUM', 'OPERNUM');
  const arrays = new DeckArrays(keywords, grid, wanted, volumes(grid, geometry));
  const { values, notes } = arrays;
  const net = values.get('NTG');
  const closed = active.filter((flag) => flag === 0).length;
  if (closed) notes.add(`ACTNUM closes ${cellCount(closed)}`);
  closePoreless(keywords, grid, arrays, active, geometry);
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
  const faces = faceFacts(keywords, grid, arrays, perAxis);
  const differs = perAxis.some((field) => !isSame(field, kx));
  return { data: kx, facts: { perAxis: differs ? perAxis : undefined, faces, notes: [...notes] } };
}

/**
 * Reads an array of an Eclipse deck, with the shape NZ×NY×NX. Without a key it is `PERMX`, and the
 * facts hold the coefficient along each axis.
 */
export async function readDeck(text: string, options: ReadOptions): Promise<NumberArray> {
  const key = options.key?.toUpperCase();
  // What follows the grid's sections cannot change them, and the files that it includes may be absent.
  const scanned = await scanDeck(text, options, (section, found) => {
    if (['RUNSPEC', 'GRID', 'EDIT'].includes(section)) return false;
    const isFound = found.some((keyword) => targetsOf(keyword).includes(key ?? 'PERMX'));
    return isFound || section === 'SUMMARY' || section === 'SCHEDULE';
  });
  const [keywords, notes] = withoutIgnored(scanned, options);
  const obstacle = keywords.find(({ name }) => radial.has(name));
  if (obstacle) throw faultAt(obstacle, `${obstacle.name} ${isRadial}`);
  const stated = statedGrid(keywords);
  if (stated) checkedSize(stated.lengths.toReversed(), options);

  const all = arrayNames(keywords, stated);
  const properties = all.filter(
    (name) => !geometryArrays.has(name) && !multipliers.has(name) && !bearingOf(name),
  );
  const binary = keywords.find(({ name }) => name === 'IMPORT');
  if (binary) screen([binary], []);
  const isWhole = key === undefined && all.includes('PERMX');
  const implied = all.includes('PERMX') && key && permeabilities.includes(key) ? [key] : [];
  const offered =
    key === undefined && properties.length > 0 ? properties : [...new Set([...all, ...implied])];
  const name = isWhole ? 'PERMX' : chooseKey(offered, options.key, 'arrays');
  const grid = stated ?? impliedGrid(keywords, name, options.shape);
  const shape = grid.isStated ? grid.lengths.toReversed() : grid.lengths.slice(0, 1);
  checkedSize(shape, options);

  const isPermeability = permeabilities.includes(name);
  if (isPermeability) screen(keywords, all);
  const flags = new DeckArrays(keywords, grid, isPermeability ? ['ACTNUM'] : []);
  const active = flags.get('ACTNUM');
  const geometry = readGeometry(keywords, grid, active);
  const readOther = (): ReturnType<typeof readPermeability> => {
    const arrays = new DeckArrays(keywords, grid, [name]);
    return { data: complete(name, arrays.get(name), grid), facts: { notes: [...arrays.notes] } };
  };
  const { data, facts } = isPermeability
    ? readPermeability(keywords, grid, active, geometry, isWhole ? undefined : name)
    : readOther();
  const hasChoice = properties.some((own) => !permeabilities.includes(own)) || facts.perAxis;
  const arrayFacts = {
    notes: [...notes, ...flags.notes],
    arrayNames: isWhole && hasChoice ? properties : undefined,
  };
  return withFacts<NumberArray>({ shape, data }, arrayFacts, facts, geometry);
}
