import { permuted, type NumberArray, type ReadOptions } from '../array.js';
import { brief, isSize, withFacts, type CellSize, type FileFacts } from './facts.js';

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
export interface Raster extends NumberArray {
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

/** Sizes whose last two are in degrees, as metres at the middle latitude. */
function inMetres(sizes: CellSize[], south: number, north: number): FileFacts {
  const latitude = (south + north) / 2;
  const [middle, ...edges] = [latitude, south, north].map((own) => Math.cos((own * Math.PI) / 180));
  if (!edges.every((edge) => Math.abs(edge - middle) <= mostTaper * middle))
    return {
      cellSizes: [],
      irregularCells: `from latitude ${brief(south)} to ${brief(north)} its cells differ too much in width, so it needs projecting`,
    };
  const cellSizes = sizes.map((size, axis) => {
    const factor = [metresInDegree * middle, metresInDegree][sizes.length - 1 - axis] ?? 1;
    return typeof size === 'number' ? size * factor : size.map((width) => width * factor);
  });
  return {
    cellSizes,
    unit: 'm',
    notes: [`degrees are taken as metres at latitude ${brief(latitude)}`],
  };
}

/** Turns a raster to north-up, and gives it its place and the sizes of its cells. */
export function onTheGround(
  { placement, ...array }: Raster,
  { orientation }: ReadOptions,
): NumberArray {
  if (!placement) return array;
  const { shape, facts = {} } = array;
  const {
    origin,
    across,
    down,
    isGeographic,
    axes = [shape.length - 2, shape.length - 1],
  } = placement;
  const [height, width] = [down, across].map((step) => Math.hypot(...step));
  const skew = (across[0] * down[0] + across[1] * down[1]) / (width * height);
  if (
    !isSize(width) ||
    !isSize(height) ||
    !(Math.abs(skew) <= 1e-6) ||
    !origin.every(Number.isFinite)
  )
    return withFacts(array, { irregularCells: "the raster's cells are not rectangles" });

  const steps = [down, across].map((step, index) => ({
    step,
    axis: axes[index],
    length: shape[axes[index]],
  }));
  const [y, x] = Math.abs(across[1]) > Math.abs(across[0]) ? steps.toReversed() : steps;
  const [rises, runsWest] = [y.step[1] > 0, x.step[0] < 0];
  const [west, south] = origin.map(
    (part, k) => part + (rises ? 0 : y.length * y.step[k]) + (runsWest ? x.length * x.step[k] : 0),
  );
  const [cellHeight, cellWidth] = [y, x].map(({ step }) => Math.hypot(...step));
  const angle = Math.atan(x.step[1] / x.step[0]);
  const order = [...[...shape.keys()].filter((axis) => !axes.includes(axis)), y.axis, x.axis];
  const reversed = [...(rises ? [y.axis] : []), ...(runsWest ? [x.axis] : [])];
  // Bands that are taken as slices have no distance between them.
  const stored = placement.axes
    ? facts.cellSizes
    : [...shape.slice(2).map(() => width), height, width];
  const ordered = stored && order.map((axis) => stored[axis]);
  const metric =
    ordered && isGeographic ? inMetres(ordered, south, south + y.length * cellHeight) : {};
  const sizes = metric.cellSizes ?? ordered;
  const hasSizes = sizes !== undefined && sizes.length > 0;
  if (orientation === 'stored')
    return withFacts({ ...array, facts: { ...facts, cellSizes: undefined } }, metric, {
      cellSizes: hasSizes ? shape.map((_, axis) => sizes[order.indexOf(axis)]) : undefined,
    });

  const isTurned = reversed.length > 0 || order.some((axis, place) => axis !== place);
  const turn = <Values extends Float64Array | Uint8Array>(values: Values): Values =>
    isTurned ? permuted(values, shape, order, reversed) : values;
  return withFacts<NumberArray>(
    {
      shape: order.map((axis) => shape[axis]),
      data: turn(array.data),
      ...(array.imaginary && { imaginary: turn(array.imaginary) }),
      facts: { ...facts, cellSizes: undefined },
    },
    metric,
    {
      cellSizes: sizes?.map((size, place) =>
        typeof size !== 'number' && reversed.includes(order[place]) ? size.toReversed() : size,
      ),
      noData: facts.noData && { ...facts.noData, cells: turn(facts.noData.cells) },
      georeference: {
        west,
        south,
        cellWidth,
        cellHeight,
        ...(Math.abs(angle) > 1e-9 && { angle }),
        ...(isGeographic && { isGeographic }),
      },
      isTurned: (isTurned && orientation !== 'north-up') || undefined,
      notes: isTurned
        ? [
            'the raster is turned, so that its rows run from north to south and its columns from west to east',
          ]
        : [],
    },
  );
}
