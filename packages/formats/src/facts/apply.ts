import { InputError } from '@anisogrid/laurent';
import { formatShape, listNames, sizeOf, type NumberArray } from '../array.js';
import { areAllEqual, areSameCells, formatCellSizes, isSamePlace } from './cell-sizes.js';
import {
  brief,
  cellCount,
  notApplied,
  type CellSize,
  type FileFacts,
  type NoData,
} from '../file-facts.js';
import { hidesGreyLevels } from './palette.js';
import { unitFactor } from './voxels.js';

/** What an array is wanted for. */
export interface FieldUse {
  /**
   * A cell with no data is closed in a `coefficient` (the default), and is not marked in a `mask`.
   * In other `values` it is refused, unless `fill` or `isUnused` settles it.
   */
  role?: 'coefficient' | 'mask' | 'values';
  /** The grid, if it may have other axes than the array: more or fewer of length 1, or any for a list. */
  shape?: readonly number[];
  /** The value of cells with no data, or `keep` to take what is stored there. */
  fill?: number | 'keep';
  /** Turns stored values into those meant. A no-data value that it `names` is a label like any other. */
  labels?: {
    apply(values: Float64Array): void;
    names(value: number): boolean;
    areColours?: boolean;
  };
  /** Whether the caller applies `faces`. Otherwise a deck that has any is refused. */
  takesFaces?: boolean;
  /** Whether a cell's value plays no part, as in a closed cell. */
  isUnused?: (cell: number) => boolean;
  /** Whether the array's values may be overwritten, which saves a copy. */
  inPlace?: boolean;
}

/** What was applied, and where other programs would read the file differently. Show both to the user. */
export interface Remarks {
  notes: string[];
  warnings: string[];
}

/** The values that a file means. */
export interface AppliedField extends Remarks {
  data: Float64Array;
  /** For a coefficient that differs by direction, one field for each axis, in the place of `data`. */
  perAxis?: Float64Array[];
  /** A deck's multipliers and faults, as the problem's key of this name. */
  faces?: { factor: Float64Array[] };
}

/** Whether files must state their cell sizes (`file`), may (`if-stated`), or are overruled (`given`). */
export type SpacingRule = 'file' | 'if-stated' | 'given';

/** The spacing that files state, if it counts. */
export interface AppliedSpacing extends Remarks {
  spacing?: CellSize[];
}

type Described = Pick<NumberArray, 'shape' | 'facts'>;

/** For each axis of the grid, the array's axis that it is; -1 for an added one of length 1. */
function matchAxes(own: readonly number[], grid: readonly number[]): number[] | undefined {
  if (String(own) === String(grid)) return [...own.keys()];
  const long = [...own.keys()].filter((axis) => own[axis] > 1);
  if (String(long.map((axis) => own[axis])) !== String(grid.filter((length) => length > 1)))
    return undefined;
  return grid.map((length) => (length > 1 ? long.shift()! : -1));
}

function fieldsPerAxis(
  fields: Float64Array[] | undefined,
  shape: readonly number[],
  grid = shape,
): Float64Array[] | undefined {
  if (!fields) return undefined;
  // A deck that states no grid is a list that runs along x first.
  if (shape.length === 1 && grid.length !== 2) return fields.slice(-grid.length);
  const axes = fields.length === shape.length ? matchAxes(shape, grid) : undefined;
  if (axes) return axes.map((axis) => fields.at(axis)!);
  throw new InputError(
    `the coefficient differs along z, y and x, and the grid ${formatShape(grid)} does not show which ` +
      'axis is which; state --shape as NZxNYxNX, or choose one array by writing FILE:NAME',
  );
}

/** The value that cells with no data take, and the words for it. */
function settleNoData(
  { cells, value, isUnsure }: NoData,
  use: FieldUse,
  isPart: boolean,
): { fill: number; note: string } {
  const { role = 'coefficient', fill, isUnused } = use;
  const count = cells.reduce((sum, mark) => sum + mark, 0);
  const found = `no data${value === undefined ? '' : ` (${brief(value)})`} in ${cellCount(count)}${isPart ? ' of the part that is read' : ''}`;
  if (typeof fill === 'number') return { fill, note: `${found}, taken as ${fill}` };
  if (isUnsure) {
    throw new InputError(
      `${brief(value ?? NaN)} in ${cellCount(count)} looks like a mark of no data, but the file does not declare it; ` +
        'give those cells a value as in --fill 0, or take what is stored with --fill keep',
    );
  }
  if (role === 'coefficient') {
    if (!isPart && count === cells.length)
      throw new InputError(`there is ${found}, which is all of them`);
    return { fill: 0, note: `${found}, taken as closed` };
  }
  const needed = cells.findIndex((mark, cell) => mark === 1 && !isUnused?.(cell));
  if (role === 'mask' || value === 0 || needed < 0)
    return { fill: 0, note: `${found}, taken as 0` };
  throw new InputError(
    `there is ${found}, where a value is needed; give one as in --fill 0, or take what is stored ` +
      'with --fill keep',
  );
}

/**
 * The values that an array stands for, by what its file says of them. What cannot be applied is
 * refused with the option that settles it. `applyCellSizes` does the same for the cells' sizes.
 */
export function applyFacts(array: NumberArray, use: FieldUse = {}): AppliedField {
  const { role = 'coefficient', labels, fill, inPlace } = use;
  const facts: FileFacts = array.facts ?? {};
  const [notes, warnings] = [[...(facts.notes ?? [])], [...(facts.warnings ?? [])]];
  if (facts.arrayNames && role !== 'coefficient') {
    throw new InputError(
      `the file holds ${listNames(facts.arrayNames)}; choose one by writing FILE:NAME, or with --key`,
    );
  }
  if (facts.palette && hidesGreyLevels(facts.palette, array.data, labels?.names)) {
    throw new InputError(
      'the values are indices into a palette of other grey levels; take those with --palette grey, ' +
        'or the indices with --palette indices',
    );
  }
  if (labels?.areColours && !facts.isColour)
    throw new InputError('the labels are colours, but the file is not a PNG or TIFF image');
  if (facts.faces && role === 'coefficient') {
    const causes = facts.faces.causes.join(',');
    if (!use.takesFaces)
      throw new InputError(notApplied(`${causes} changes the links between cells`, causes));
    notes.push(`${causes} multiplies the links between cells`);
  }
  const mark = facts.noData?.value;
  const isKept =
    fill === 'keep' || (fill === undefined && mark !== undefined && labels?.names(mark));
  const missing = isKept ? undefined : facts.noData?.cells;
  const settled = missing && settleNoData(facts.noData!, use, missing.length < sizeOf(array.shape));
  if (settled) notes.push(settled.note);
  const calibration = labels ? undefined : facts.calibration;
  if (facts.calibration) {
    const { scale, offset } = facts.calibration;
    const formula = `${brief(scale)}·v ${offset < 0 ? '−' : '+'} ${brief(Math.abs(offset))}`;
    notes.push(
      labels
        ? `the labels are the stored values v, not the file's calibrated ${formula}`
        : `each stored value v is taken as ${formula}, by the file's calibration`,
    );
  }

  const converted = new Map<Float64Array, Float64Array>();
  const convert = (stored: Float64Array): Float64Array => {
    if (!labels && !calibration && !settled) return stored;
    if (converted.has(stored)) return converted.get(stored)!;
    const values = inPlace ? stored : stored.slice();
    const setMissing = (value: number): void =>
      missing?.forEach((isMissing, cell) => isMissing && (values[cell] = value));
    const present = missing?.indexOf(0) ?? 0;
    if (labels && present >= 0) {
      // The labels need not cover the mark of missing data.
      setMissing(values[present]);
      labels.apply(values);
    }
    for (let cell = 0; calibration && cell < values.length; cell++) {
      values[cell] = calibration.scale * values[cell] + calibration.offset;
    }
    if (settled) setMissing(settled.fill);
    converted.set(stored, values);
    return values;
  };
  if (role !== 'coefficient') return { data: convert(array.data), notes, warnings };
  const factor = fieldsPerAxis(facts.faces?.factor, array.shape, use.shape);
  const fields = (fieldsPerAxis(facts.perAxis, array.shape, use.shape) ?? [array.data]).map(
    convert,
  );
  const data = fields[fields.length - 1];
  const isIsotropic = fields.every((field) => field === data);
  return {
    data,
    ...(!isIsotropic && { perAxis: fields }),
    ...(factor && { faces: { factor } }),
    notes,
    warnings,
  };
}

function sizesOnGrid(
  { shape, facts }: Described,
  grid: readonly number[] = shape,
): CellSize[] | undefined {
  const sizes = facts?.cellSizes;
  if (!sizes) return undefined;
  const axes = matchAxes(shape, grid);
  if (!axes && areAllEqual(sizes)) return grid.map(() => sizes[0]);
  return axes?.map((axis) => (axis < 0 ? 1 : sizes[axis]));
}

/** Arrays of one shape may still cover different ground, or lie different ways up. */
function checkPlaces(files: readonly [string, Described][]): void {
  const [first, ...others] = files.filter(([, { facts }]) => facts?.georeference);
  const stray = others.find(
    ([, { facts }]) => !isSamePlace(facts!.georeference, first[1].facts!.georeference),
  );
  if (stray) {
    throw new InputError(
      `${first[0]} and ${stray[0]} do not lie on one grid of the map; resample one onto the other, ` +
        'or match them cell by cell with --orientation stored',
    );
  }
  const turned = files.find(([, { facts }]) => facts?.isTurned);
  const loose = files.find(([, { shape, facts }]) => shape.length > 0 && !facts?.georeference);
  if (turned && loose) {
    throw new InputError(
      `${turned[0]} is not stored north-up, and ${loose[0]} has no place on the map; state --orientation ` +
        'north-up if its first row is the northernmost, or --orientation stored if it is in the same order',
    );
  }
}

/** The spacing that the files of one grid state. Each comes with its name, for the messages. They must not state another `unit`. */
export function applyCellSizes(
  files: Iterable<readonly [name: string, array: Described]>,
  rule: SpacingRule = 'if-stated',
  shape?: readonly number[],
  unit?: string,
): AppliedSpacing {
  const named = [...files].map(([name, array]): [string, Described] => [name, array]);
  checkPlaces(named);
  const remarks: Remarks = { notes: [], warnings: [] };
  if (rule === 'given') return remarks;
  for (const [name, { facts }] of named) {
    if (!facts?.irregularCells) continue;
    throw new InputError(
      `${name}: ${facts.irregularCells}; to take the cells as boxes all the same, give their sizes with --spacing`,
    );
  }
  // A raster that names no coordinate system is in that of the others at its place.
  const hasDegrees = named.some(([, { facts }]) => facts?.georeference?.isGeographic);
  const stated = named.flatMap(([name, array]) => {
    const place = array.facts?.georeference;
    if (hasDegrees && place && !place.isGeographic) return [];
    const sizes = sizesOnGrid(array, shape);
    if (!sizes && array.facts?.cellSizes) {
      throw new InputError(
        `${name}: its cell sizes do not fit the grid, which has other axes; give them with --spacing`,
      );
    }
    const own = array.facts?.unit;
    if (sizes && Math.abs(unitFactor(own, unit) - 1) > 0) {
      throw new InputError(
        `${name} states its cell sizes in ${own}, and not in ${unit}; give that unit, or the sizes with --spacing`,
      );
    }
    return sizes ? [{ name, sizes, text: formatCellSizes(sizes, array.facts?.unit) }] : [];
  });
  if (rule === 'file' && stated.length === 0) {
    const subject = named.length === 1 ? `${named[0][0]} states no` : 'no file of the grid states';
    throw new InputError(`the spacing is "file", but ${subject} cell sizes; give them as numbers`);
  }
  if (stated.length === 0) return remarks;
  const [{ name, sizes, text }] = stated;
  const other = stated.find((file) => !areSameCells(file.sizes, sizes));
  if (other) {
    throw new InputError(
      `${name} has cells of ${text}, but ${other.name} of ${other.text}; give the sizes with --spacing`,
    );
  }
  remarks.notes.push(`${name}: the spacing is the file's, ${text}`);
  return { ...remarks, spacing: sizes };
}
