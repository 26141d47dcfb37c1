import { scaled, simplified } from '../facts/cell-sizes.js';
import { isSize, widthAt, type CellSize, type FileFacts } from '../file-facts.js';
import type { Placement } from '../facts/placement.js';
import { metresIn, unitFactor, unitName } from '../facts/voxels.js';
import { groupOf, inside, textOf, type Container, type Variable } from './container.js';

/** An axis of a variable, with what its coordinates say. */
export interface Axis {
  /** Its number, if the file gives it no name. */
  name: string;
  length: number;
  unit: string;
  /** X and Y run east and north. `other` is not a direction in space. */
  role?: 'X' | 'Y' | 'other';
  /** Where the first cell starts and the last ends, and the cells' widths unless they are not known. */
  extent?: { from: number; to: number; size?: CellSize };
}

const roles: [Axis['role'], RegExp][] = [
  [
    'other',
    /^(t|c|(\w*_)?times?|(channel|band|member|wavelength)s?|month|year|step|number|ensemble|realization|.* since .*)$/i,
  ],
  ['X', /^(x|r?lon|(grid_)?longitude|easting|projection_x_coordinate|degrees?_?e(ast)?)$/i],
  ['Y', /^(y|r?lat|(grid_)?latitude|northing|projection_y_coordinate|degrees?_?n(orth)?)$/i],
];

function extentOf(file: Container, coordinates: Variable, length: number): Axis['extent'] {
  const { path, type } = coordinates;
  const [scale = 1, offset = 0] = ['scale_factor', 'add_offset'].map(
    (name) => file.attribute(path, name).map(Number)[0],
  );
  const places = coordinates.read().data.map((place) => scale * place + offset);
  const name = textOf(file, path, 'bounds');
  const bounds = name ? file.variable(inside(groupOf(path), name)) : undefined;
  let edges = places.length > length ? places : undefined;
  // Coordinates are often rounded, or float32 and far from their origin.
  const rounding =
    type.size === 4 ? 2 ** -22 * Math.max(Math.abs(places[0]), Math.abs(places.at(-1)!)) : 0;
  const isNear = (a: number, b: number, step: number, share: number): boolean =>
    Math.abs(a - b) <= share * Math.abs(step) + rounding;
  if (String(bounds?.shape) === `${length},2`) {
    const pairs = bounds!.read().data;
    const isFalling = length > 1 && places[1] < places[0];
    const ends = (cell: number): Float64Array =>
      pairs.slice(2 * cell, 2 * cell + 2).sort((a, b) => (isFalling ? b - a : a - b));
    edges = Float64Array.from([ends(0)[0], ...places.map((_, cell) => ends(cell)[1])]);
    if (
      !places.every((_, cell) =>
        isNear(ends(cell)[0], edges![cell], edges![cell + 1] - edges![cell], 1e-3),
      )
    )
      return { from: edges[0], to: edges[length] };
  }
  const points = edges ?? places;
  const step = (points.at(-1)! - points[0]) / (points.length - 1);
  if (!isSize(Math.abs(step))) return undefined;
  const [from, to] = edges
    ? [edges[0], edges[length]]
    : [points[0] - step / 2, points[length - 1] + step / 2];
  const isEven = points.every((place, index) =>
    isNear(place, points[0] + index * step, step, edges ? 1e-4 : 1e-2),
  );
  if (isEven) return { from, to, size: Math.abs(step) };
  const widths = edges?.subarray(1).map((edge, index) => Math.sign(step) * (edge - points[index]));
  return { from, to, size: widths?.every(isSize) ? simplified(widths) : undefined };
}

/** The axes of a variable, by its dimensions, by NeXus's `axes`, or by letters such as `zyx`. */
export function axesOf(file: Container, { path, shape, ...variable }: Variable): Axis[] {
  const [own, group] = [textOf(file, path, 'axes'), groupOf(path)];
  const words = (own || textOf(file, group, 'axes')).split(/[\s:,]+/);
  const listed =
    words.length === shape.length
      ? words
      : own.length === shape.length
        ? [...own.toUpperCase()]
        : [];
  return variable.axes().map(({ name, coordinates }, axis) => {
    name ||= listed[axis] ?? '';
    const length = shape[axis];
    const found = file.variable(
      coordinates ?? (/^\w+$/.test(listed[axis] ?? '') ? inside(group, listed[axis]) : ''),
    );
    const fits = found?.shape.length === 1 && [length, length + 1].includes(found.shape[0]);
    const [letter, standard, unit] = ['axis', 'standard_name', 'units'].map((key) =>
      fits ? textOf(file, found.path, key) : '',
    );
    const role = [letter, standard, unit, name].flatMap((word) =>
      roles.filter(([, names]) => names.test(word)),
    )[0]?.[0];
    const isAngle = unit.startsWith('deg') || (unit === '' && /^r?(lon|lat)/i.test(name));
    return {
      name: /^[A-Za-z]\w{0,30}$/.test(name) ? name : String(axis),
      length,
      unit: isAngle ? 'degrees' : unit,
      role: letter === 'Z' ? undefined : role,
      extent: fits && role !== 'other' ? extentOf(file, found, length) : undefined,
    };
  });
}

/** The sizes that coordinates give, and the place if they are those of a map. Undefined if there are none. */
export function coordinateFacts(
  axes: Axis[],
  mayBeMap: boolean,
): [FileFacts, Placement?] | undefined {
  if (!axes.some(({ extent }) => extent)) return undefined;
  const [x, y] = ['X', 'Y'].map((wanted) =>
    axes.find(({ role, extent }) => role === wanted && extent),
  );
  const isGeographic = x?.unit === 'degrees' && y?.unit === 'degrees';
  // Lengths below a foot are those of a specimen.
  const isMap = x && y && (isGeographic || (mayBeMap && (metresIn(x.unit) ?? 1) > 0.3));
  const unit = isGeographic ? 'm' : (isMap ? x : axes.at(-1)!).unit;
  const factors = axes.map((axis) =>
    isGeographic && (axis === x || axis === y) ? 1 : unitFactor(axis.unit, unit),
  );
  const sizes = axes.map(({ extent }, axis) => scaled(extent?.size ?? NaN, factors[axis]));
  const odd = axes.find((_, axis) => !isSize(widthAt(sizes[axis], 0)));
  const fault = !odd?.extent
    ? 'has no coordinates, and the others have'
    : odd.extent.size
      ? 'is not in a unit that can be compared with the others'
      : 'is not evenly spaced, and has no bounds that meet';
  const facts = odd
    ? { irregularCells: `the axis ${odd.name} ${fault}` }
    : { cellSizes: sizes, unit: unitName(unit) };
  if (!isMap) return [facts];
  const [[x0, dx], [y0, dy]] = [x, y].map((axis) => {
    const [{ from, to }, factor] = [axis.extent!, factors[axes.indexOf(axis)] || 1];
    return [factor * from, (factor * (to - from)) / axis.length];
  });
  return [
    facts,
    {
      origin: [x0, y0],
      across: [dx, 0],
      down: [0, dy],
      axes: [axes.indexOf(y), axes.indexOf(x)],
      isGeographic,
    },
  ];
}
