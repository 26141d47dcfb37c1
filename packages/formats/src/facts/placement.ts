import { permuted, type NumberArray, type ReadOptions } from '../array.js';
import { scaled } from './cell-sizes.js';
import { brief, isSize, withFacts, type FileFacts } from '../file-facts.js';
import type { Stored } from '../part.js';
import { voxelFacts } from './voxels.js';

/** The map's x and y of a raster's first corner, and their steps to the next column and the next row. */
export interface Placement {
  origin: number[];
  across: number[];
  down: number[];
  /** The axes of its rows and columns, if the facts hold the sizes along every axis. Default: the last two. */
  axes?: number[];
  isGeographic?: boolean;
}

/** An array as it is stored, with its place if its file gives one. */
export interface Raster extends NumberArray<Stored> {
  placement?: Placement;
}

/** On the sphere that has the Earth's mean radius. */
const metresInDegree = 111_195;
/** How much the width of a cell in degrees may differ between a raster's middle and its edge. */
const mostTaper = 0.2;

/** The same placement, given by the middle of the first pixel. */
export function fromCentre({ origin, across, down, ...rest }: Placement): Placement {
  const corner = origin.map((part, axis) => part - (across[axis] + down[axis]) / 2);
  return { ...rest, origin: corner, across, down };
}

/** Facts with the sizes along the axes y and x, which are degrees, as metres at the middle latitude. */
function inMetres(facts: FileFacts, [y, x]: number[], south: number, north: number): FileFacts {
  const latitude = (south + north) / 2;
  const [middle, ...edges] = [latitude, south, north].map((own) => Math.cos((own * Math.PI) / 180));
  const span = `from latitude ${brief(south)} to ${brief(north)}`;
  if (!edges.every((edge) => Math.abs(edge - middle) <= mostTaper * middle))
    return { irregularCells: `${span} its cells differ too much in width, so it needs projecting` };
  const factors = { [y]: metresInDegree, [x]: metresInDegree * middle };
  const cellSizes = facts.cellSizes?.map((size, axis) => scaled(size, factors[axis] ?? 1));
  const notes = [`degrees are taken as metres at latitude ${brief(latitude)}`];
  return { cellSizes, unit: 'm', notes };
}

/** An array with its axes in another order, and some of them reversed. */
function turned(array: Raster, order: number[], reversed: number[]): Raster {
  const { shape, data, imaginary, facts: { noData, cellSizes } = {} } = array;
  const turn = <Values extends Stored>(values: Values): Values =>
    permuted(values, shape, order, reversed);
  const sizes = cellSizes?.map((size, axis) =>
    typeof size !== 'number' && reversed.includes(axis) ? size.toReversed() : size,
  );
  const values = { data: turn(data), ...(imaginary && { imaginary: turn(imaginary) }) };
  return withFacts<Raster>(
    { ...array, ...values, shape: order.map((axis) => shape[axis]) },
    { noData: noData && { ...noData, cells: turn(noData.cells) } },
    { cellSizes: sizes && order.map((axis) => sizes[axis]) },
    { notes: ['the raster is turned to north-up'] },
  );
}

/** Turns a raster to north-up, and gives it its place and the sizes of its cells. */
export function onTheGround(
  { placement, ...array }: Raster,
  options: ReadOptions,
): NumberArray<Stored> {
  if (!placement) return array;
  const { shape, facts: { cellSizes, ...facts } = {} } = array;
  const { origin, across, down, isGeographic } = placement;
  const axes = placement.axes ?? [...shape.keys()].slice(-2);
  const [height, width] = [down, across].map((step) => Math.hypot(...step));
  const skew = (across[0] * down[0] + across[1] * down[1]) / (width * height);
  if (![height, width, 1e-6 - Math.abs(skew)].every(isSize) || !origin.every(Number.isFinite))
    return withFacts(array, { irregularCells: "the raster's cells are not rectangles" });

  const isSideways = Math.abs(across[1]) > Math.abs(across[0]);
  const [y, x] = isSideways ? axes.toReversed() : axes;
  const [yStep, xStep] = isSideways ? [across, down] : [down, across];
  const [rises, runsWest] = [yStep[1] > 0, xStep[0] < 0];
  const [west, south] = origin.map(
    (part, k) => part + (rises ? 0 : shape[y] * yStep[k]) + (runsWest ? shape[x] * xStep[k] : 0),
  );
  const [cellHeight, cellWidth] = isSideways ? [width, height] : [height, width];
  let sizes: FileFacts = placement.axes
    ? { cellSizes }
    : { cellSizes: shape.with(-2, height).with(-1, width) };
  if (isGeographic) sizes = inMetres(sizes, [y, x], south, south + shape[y] * cellHeight);
  // Bands or pages that are taken as slices have no distance between them.
  const [, dy, dx] = (placement.axes ? [] : (sizes.cellSizes ?? [])) as number[];
  const slices = dx ? voxelFacts({ height: dy, width: dx }, true) : undefined;
  const stored = withFacts<Raster>({ ...array, facts }, slices ?? sizes);
  if (options.orientation === 'stored') return stored;

  const order = [...[...shape.keys()].filter((axis) => !axes.includes(axis)), y, x];
  const reversed = [...(rises ? [y] : []), ...(runsWest ? [x] : [])];
  const isTurned = reversed.length > 0 || order.some((axis, place) => axis !== place);
  const angle = Math.atan(xStep[1] / xStep[0]);
  const rest = { ...(Math.abs(angle) > 1e-9 && { angle }), ...(isGeographic && { isGeographic }) };
  return withFacts(isTurned ? turned(stored, order, reversed) : stored, {
    georeference: { west, south, cellWidth, cellHeight, ...rest },
    isTurned: (isTurned && options.orientation !== 'north-up') || undefined,
  });
}
