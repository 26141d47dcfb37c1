import { InputError } from '@anisogrid/laurent';
import { attempt, sizeOf } from '../array.js';
import { simplified } from '../facts/cell-sizes.js';
import { isSize, type FileFacts } from '../file-facts.js';
import { checkLimit, limits } from '../limits.js';
import { DeckArrays, type DeckGrid } from './arrays.js';
import { targetsOf } from './edits.js';
import { geometryArrays } from './keywords.js';
import type { Keyword } from './scan.js';
import { faultAt } from './sources.js';
import { countValues, readValues } from './values.js';

/** Exports round coordinates, so corners may miss their places by this share of a cell. */
const slack = 1e-3;
const axisNames = ['X', 'Y', 'Z'];
const unitsOfLength: Record<string, string | undefined> = { METRIC: 'm', FIELD: 'ft', LAB: 'cm' };

function listed(
  keywords: readonly Keyword[],
  name: string,
  count: number,
): Float64Array | undefined {
  const keyword = keywords.findLast((own) => own.name === name && own.passages.length > 0);
  if (!keyword) return undefined;
  const found = countValues(keyword);
  if (found !== count) throw faultAt(keyword, `${name} has ${found} values, but needs ${count}`);
  checkLimit(count, limits.arrayValues, `values of ${name}`);
  return readValues(keyword);
}

function notBoxes(reason: string): InputError {
  return new InputError(`the grid is not a box of boxes: ${reason}`);
}

function differences(edges: Float64Array): Float64Array {
  return edges.subarray(1).map((edge, index) => edge - edges[index]);
}

/** The widths along x and y, if the pillars stand upright on a rectangular net, however it is turned. */
function widthsFromPillars(coord: Float64Array, [nx, ny]: number[]): Float64Array[] {
  const at = (i: number, j: number, part: number): number => coord[6 * (j * (nx + 1) + i) + part];
  const from = (i: number, j: number, end = 0): number[] =>
    [0, 1].map((part) => at(i, j, end + part) - at(0, 0, part));
  const length = Math.hypot(...from(nx, 0));
  const [cosine, sine] = from(nx, 0).map((part) => part / length);
  const alongX = ([x, y]: number[]): number => x * cosine + y * sine;
  const alongY = ([x, y]: number[]): number => y * cosine - x * sine;
  const side = Math.sign(alongY(from(0, ny)));
  const xs = Float64Array.from({ length: nx + 1 }, (_, i) => alongX(from(i, 0)));
  const ys = Float64Array.from({ length: ny + 1 }, (_, j) => side * alongY(from(0, j)));
  const widths = [xs, ys].map(differences);
  const least = Math.min(...widths.map((own) => own.reduce((a, b) => Math.min(a, b))));
  if (!isSize(least)) throw notBoxes('the pillars of COORD cross or coincide');
  for (let j = 0; j <= ny; j++) {
    for (let i = 0; i <= nx; i++) {
      for (const point of [from(i, j), from(i, j, 3)]) {
        if (Math.hypot(alongX(point) - xs[i], side * alongY(point) - ys[j]) <= slack * least)
          continue;
        throw notBoxes(`pillar (${i + 1}, ${j + 1}) of COORD leans, or is out of line`);
      }
    }
  }
  return widths;
}

/** The thicknesses of the layers, if each is level and lies on the next. */
function widthsFromCorners(zcorn: Float64Array, [nx, ny, nz]: number[]): Float64Array {
  const face = 4 * nx * ny;
  const depths = Float64Array.from(
    { length: nz + 1 },
    (_, k) => zcorn[Math.max(0, 2 * k - 1) * face],
  );
  const downwards = Math.sign(depths[nz] - depths[0]);
  const widths = differences(depths).map((width) => downwards * width);
  widths.forEach((width, k) => {
    if (!isSize(width))
      throw notBoxes(`layer ${k + 1} of ZCORN has no thickness at its first corner`);
    for (let corner = 0; corner < 2 * face; corner++) {
      const depth = depths[corner < face ? k : k + 1];
      if (Math.abs(zcorn[2 * k * face + corner] - depth) <= slack * width) continue;
      throw notBoxes(`layer ${k + 1} of ZCORN is not level, or leaves a gap`);
    }
  });
  return widths;
}

/** The widths along an axis from a size for each cell. A layer that has none takes those above it. */
function widthsFromCells(
  sizes: Float64Array,
  axis: number,
  lengths: number[],
  active?: Float64Array,
): Float64Array {
  const [layer, stride] = [lengths[0] * lengths[1], sizeOf(lengths.slice(0, axis))];
  const name = `D${axisNames[axis]}`;
  for (let cell = layer; cell < sizes.length; cell++) {
    if (Number.isNaN(sizes[cell])) sizes[cell] = sizes[cell - layer];
  }
  const widths = new Float64Array(lengths[axis]);
  const indexOf = (cell: number): number => Math.floor(cell / stride) % lengths[axis];
  sizes.forEach((size, cell) => {
    if (active?.[cell] === 0) return;
    const index = indexOf(cell);
    if (!isSize(size)) throw notBoxes(`${name} is not positive in every active cell`);
    if (Math.abs(size - (widths[index] ||= size)) > 1e-6 * size)
      throw notBoxes(`${name} varies among the cells with ${'IJK'[axis]} = ${index + 1}`);
  });
  sizes.forEach((size, cell) => (widths[indexOf(cell)] ||= size));
  return widths;
}

/** Where the middles of some widths lie, or their edges. */
function positions(widths: Float64Array, atEdges: boolean): number[] {
  const edges = [0];
  for (const width of widths) edges.push(edges.at(-1)! + width);
  return atEdges ? edges : [...widths].map((width, index) => edges[index] + width / 2);
}

/** Whether the box is tilted. Its top must be one plane, with each layer on the next. */
function isTilted(name: string, depths: Float64Array, [dx, dy, dz]: Float64Array[]): boolean {
  const [xs, ys] = [dx, dy].map((widths) => positions(widths, name === 'DEPTHZ'));
  const [zs, area] = [positions(dz, true), xs.length * ys.length];
  const slope = (places: number[], far: number): number =>
    (depths[far] - depths[0]) / (places.at(-1)! - places[0]) || 0;
  const [alongX, alongY] = [slope(xs, xs.length - 1), slope(ys, area - xs.length)];
  // Depths are often printed to a few digits, and a small step leaves the same cells as neighbours.
  const room = 50 * slack * dz.reduce((a, b) => Math.min(a, b));
  depths.forEach((depth, cell) => {
    const [x, y] = [
      xs[cell % xs.length] - xs[0],
      ys[Math.floor((cell % area) / xs.length)] - ys[0],
    ];
    if (Math.abs(depth - depths[0] - alongX * x - alongY * y - zs[Math.floor(cell / area)]) > room)
      throw notBoxes(
        `the depths in ${name} are folded or faulted (--ignore ${name} takes them as level)`,
      );
  });
  return alongX !== 0 || alongY !== 0;
}

function findSizes(keywords: readonly Keyword[], grid: DeckGrid, active?: Float64Array): FileFacts {
  const { lengths } = grid;
  const [nx, ny] = lengths;
  if (!keywords.flatMap(targetsOf).some((name) => geometryArrays.has(name))) return {};
  if (!grid.isStated)
    throw new InputError('the deck gives sizes of cells, but no DIMENS to place them by');
  const coord = listed(keywords, 'COORD', 6 * (nx + 1) * (ny + 1));
  const zcorn = listed(keywords, 'ZCORN', 8 * sizeOf(lengths));
  if (coord || zcorn) {
    if (!coord || !zcorn) throw new InputError('a corner-point grid needs both COORD and ZCORN');
    const widths = [...widthsFromPillars(coord, lengths), widthsFromCorners(zcorn, lengths)];
    return { cellSizes: widths.reverse().map(simplified) };
  }
  const { values } = new DeckArrays(keywords, grid, ['DX', 'DY', 'DZ', 'TOPS']);
  const widths = axisNames.map((letter, axis) => {
    const sizes = values.get(`D${letter}`);
    const own = sizes
      ? widthsFromCells(sizes, axis, lengths, active)
      : listed(keywords, `D${letter}V`, lengths[axis]);
    if (own && !own.every(isSize)) throw notBoxes(`a size along ${letter} is not positive`);
    return own;
  });
  if (widths.every((own) => own === undefined)) return {};
  const missing = axisNames.filter((_, axis) => !widths[axis]).map((letter) => `D${letter}`);
  if (missing.length > 0) throw new InputError(`the deck has no ${missing.join(' or ')}`);
  const complete = widths as Float64Array[];
  const tops = {
    TOPS: values.get('TOPS'),
    DEPTHZ: listed(keywords, 'DEPTHZ', (nx + 1) * (ny + 1)),
  };
  const notes = Object.entries(tops)
    .filter(([name, depths]) => depths && isTilted(name, depths, complete))
    .map(([name]) => `${name} tilts the box, which changes nothing`);
  return { cellSizes: complete.toReversed().map(simplified), notes };
}

/** What a deck says of its cells' sizes. A fault in them matters only if they are wanted. */
export function readGeometry(
  keywords: readonly Keyword[],
  grid: DeckGrid,
  active?: Float64Array,
): FileFacts {
  const stated = keywords.find(({ name }) => name === 'GRIDUNIT')?.records[0]?.items[0];
  const unit =
    { METRES: 'm', FEET: 'ft', CM: 'cm' }[stated?.toUpperCase() ?? ''] ??
    keywords.map(({ name }) => unitsOfLength[name]).find(Boolean);
  const facts = attempt(() => findSizes(keywords, grid, active));
  if (facts instanceof InputError) return { irregularCells: facts.message };
  return { ...facts, unit: facts.cellSizes && unit };
}
