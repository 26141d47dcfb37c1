import { InputError } from '@anisogrid/laurent';
import { formatShape, listNames, type NumberArray } from '../array.js';
import { areAllEqual, areSameCells, formatCellSizes, isSameSize } from './cell-sizes.js';
import { brief, cellCount, type CellSize, type FileFacts, type NoData } from './facts.js';
import { hidesGreyLevels } from './palette.js';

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
  labels?: { apply(values: Float64Array): void; names(value: number): boolean };
  /** Whether a cell's value plays no part, as in a closed cell. */
  isUnused?: (cell: number) => boolean;
  /** Whether the array's values may be overwritten, which saves a copy. */
  inPlace?: boolean;
}

/** What was applied, and what may bear on the answer but was not. Show both to the user. */
export interface Remarks {
  notes: string[];
  warnings: string[];
}

/** The values that a file means. */
export interface AppliedField extends Remarks {
  data: Float64Array;
  /** For a coefficient that differs by direction, one field for each axis, in the place of `data`. */
  perAxis?: Float64Array[];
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
  { shape, facts }: NumberArray,
  grid: readonly number[] = shape,
): Float64Array[] | undefined {
  const fields = facts?.perAxis;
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
function settleNoData({ cells, value }: NoData, use: FieldUse): { fill: number; note: string } {
  const { role = 'coefficient', fill, isUnused } = use;
  const count = cells.reduce((sum, mark) => sum + mark, 0);
  const found = `no data${value === undefined ? '' : ` (${brief(value)})`} in ${cellCount(count)}`;
  if (typeof fill === 'number') return { fill, note: `${found}, taken as ${fill}` };
  if (role === 'coefficient') {
    if (count === cells.length) throw new InputError(`there is ${found}, which is all of them`);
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
  if (facts.palette && hidesGreyLevels(facts.palette, array.data)) {
    warnings.push(
      'the values are indices into a palette of other grey levels; take those with --palette grey, ' +
        'or confirm the indices with --palette indices',
    );
  }
  const mark = facts.noData?.value;
  const isKept =
    fill === 'keep' || (fill === undefined && mark !== undefined && labels?.names(mark));
  const missing = isKept ? undefined : facts.noData?.cells;
  const settled = missing && settleNoData(facts.noData!, use);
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
  const fields = role === 'coefficient' ? fieldsPerAxis(array, use.shape)?.map(convert) : undefined;
  if (!fields) return { data: convert(array.data), notes, warnings };
  const data = fields[fields.length - 1];
  const isIsotropic = fields.every((field) => field === data);
  return { data, ...(!isIsotropic && { perAxis: fields }), notes, warnings };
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

/** Rasters of one shape may still cover different ground. */
function misplacedRasters(files: readonly [string, Described][]): string[] {
  const placed = files.filter(([, { facts }]) => facts?.georeference);
  const [first, ...others] = placed.map(([name, { facts }]) => ({ name, ...facts!.georeference! }));
  const stray = others.find(
    ({ west, south, cellWidth, cellHeight }) =>
      Math.abs(west - first.west) > cellWidth / 100 ||
      Math.abs(south - first.south) > cellHeight / 100 ||
      !isSameSize(cellWidth, first.cellWidth) ||
      !isSameSize(cellHeight, first.cellHeight),
  );
  return stray
    ? [`${first.name} and ${stray.name} cover different ground, but are matched cell by cell`]
    : [];
}

/** The spacing that the files of one grid state. Each comes with its name, for the messages. */
export function applyCellSizes(
  files: Iterable<readonly [name: string, array: Described]>,
  rule: SpacingRule = 'if-stated',
  shape?: readonly number[],
): AppliedSpacing {
  const named = [...files].map(([name, array]): [string, Described] => [name, array]);
  const remarks: Remarks = { notes: [], warnings: misplacedRasters(named) };
  if (rule === 'given') return remarks;
  for (const [name, { facts }] of named) {
    if (!facts?.irregularCells) continue;
    throw new InputError(
      `${name}: ${facts.irregularCells}; to take the cells as boxes all the same, give their sizes with --spacing`,
    );
  }
  const stated = named.flatMap(([name, array]) => {
    const sizes = sizesOnGrid(array, shape);
    if (!sizes && array.facts?.cellSizes) {
      throw new InputError(
        `${name}: its cell sizes do not fit the grid, which has other axes; give them with --spacing`,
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
