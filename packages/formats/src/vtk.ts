import { InputError } from '@anisogrid/laurent';
import { checkFilled, formatShape, permuted, type ArrayToWrite } from './array.js';
import { joinBytes } from './binary/bytes.js';
import type { Georeference } from './file-facts.js';

/** Where an array's values lie in space. Lists are per axis, in the array's order. */
export interface VtkOptions {
  /** A step, or a list of cell widths. Default 1. */
  spacing?: readonly (number | ArrayLike<number>)[];
  /** The first vertex, or the low corner of the first cell. Default 0. */
  origin?: readonly number[];
  /** Where the last two axes lie on a map. It outranks `origin`, and the steps in `spacing`. */
  georeference?: Georeference;
  /** Default `vertex`. */
  centering?: 'vertex' | 'cell';
  /** Image data (.vti, the default) has equal steps; a rectilinear grid (.vtr) takes any widths. */
  kind?: 'image' | 'rectilinear';
  /** Further arrays of the same shape, by name: one per axis is a vector, in the array's order. One that `isDirected` changes sign with its axis. */
  fields?: Record<
    string,
    ArrayLike<number> | { vector: readonly ArrayLike<number>[]; isDirected?: boolean }
  >;
}

const escaped = (text: string): string =>
  text.replace(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);

const POINTS_PER_PIECE = 2 ** 18;

/** A block of the appended data: `width` values for each point in turn, from components whose last is x. */
function* block(components: readonly ArrayLike<number>[], width: number): Generator<Uint8Array> {
  const { length } = components[0];
  yield new Uint8Array(BigUint64Array.of(BigInt(8 * width * length)).buffer);
  for (let start = 0; start < length; start += POINTS_PER_PIECE) {
    const count = Math.min(POINTS_PER_PIECE, length - start);
    const values = new Float64Array(width * count);
    components.toReversed().forEach((component, offset) => {
      for (let point = 0; point < count; point++)
        values[width * point + offset] = component[start + point];
    });
    yield new Uint8Array(values.buffer);
  }
}

function* inTurn(parts: readonly Iterable<Uint8Array>[]): Generator<Uint8Array> {
  for (const part of parts) yield* part;
}

/** A raster as VTK has it, with y running north. A vertex lies in the middle of its pixel. */
function onTheMap(
  { shape, data, imaginary }: ArrayToWrite,
  { georeference, ...options }: VtkOptions,
): [ArrayToWrite, VtkOptions] {
  const { west, south, cellWidth, cellHeight, angle = 0 } = georeference!;
  const rows = shape.length - 2;
  const turned = (values: ArrayLike<number>): Float64Array =>
    permuted(Float64Array.from(values), shape, [...shape.keys()], [rows]);
  const fields = Object.entries(options.fields ?? {}).map(([name, field]) => {
    if (!('vector' in field)) return [name, turned(field)];
    const sign = (axis: number): number => (axis === rows && field.isDirected ? -1 : 1);
    return [
      name,
      { vector: field.vector.map((part, axis) => turned(part).map((value) => sign(axis) * value)) },
    ];
  });
  const [dy, dx] = options.centering === 'cell' ? [0, 0] : [cellHeight / 2, cellWidth / 2];
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  const corner = [south + dx * sine + dy * cosine, west + dx * cosine - dy * sine];
  const spacing = shape.map((length, axis) => {
    const [own = 1, mean] = [options.spacing?.[axis], [cellHeight, cellWidth][axis - rows]];
    if (mean === undefined || typeof own === 'number') return mean ?? own;
    const widths = axis === rows ? Array.from(own).reverse() : Array.from(own);
    const scale = (mean * length) / widths.reduce((a, b) => a + b);
    return widths.map((width) => scale * width);
  });
  const origin = shape.map((_, axis) => corner[axis - rows] ?? options.origin?.[axis] ?? 0);
  return [
    { shape, data: turned(data), imaginary: imaginary && turned(imaginary) },
    { ...options, spacing, origin, fields: Object.fromEntries(fields) },
  ];
}

/** A VTK XML file for ParaView, with the values named `u`. The array's last axis is VTK's x. */
export function writeVtk(array: ArrayToWrite, options: VtkOptions = {}): Uint8Array {
  return joinBytes([...writeVtkPieces(array, options)]);
}

/** The same in pieces that are made as they are taken, so that no field is copied whole. */
export function writeVtkPieces(
  array: ArrayToWrite,
  options: VtkOptions = {},
): Generator<Uint8Array> {
  checkFilled(array);
  const angle = options.georeference?.angle ?? 0;
  if (angle && options.kind === 'rectilinear')
    throw new InputError(
      'a rectilinear grid cannot lie at an angle, as the input does; write .vti',
    );
  if (options.georeference && array.shape.length > 1) [array, options] = onTheMap(array, options);
  const { shape, data, imaginary } = array;
  const { spacing = [], origin = [], centering = 'vertex', kind = 'image' } = options;
  if (shape.length < 1 || shape.length > 3) {
    throw new InputError(`VTK holds 1 to 3 axes, not the shape ${formatShape(shape)}`);
  }
  const axes = [1, 2, 3].map((fromEnd) => {
    const axis = shape.length - fromEnd;
    const steps = axis < 0 ? 0 : shape[axis] - (centering === 'cell' ? 0 : 1);
    return { steps, start: origin[axis] ?? 0, step: spacing[axis] ?? 1 };
  });

  const blocks: Generator<Uint8Array>[] = [];
  let offset = 0;
  const append = (name: string, components: readonly ArrayLike<number>[], width = 1): string => {
    const attributes = width > 1 ? ` NumberOfComponents="${width}"` : '';
    const element = `<DataArray type="Float64" Name="${escaped(name)}"${attributes} format="appended" offset="${offset}"/>`;
    blocks.push(block(components, width));
    offset += 8 + 8 * width * components[0].length;
    return element;
  };
  const place = centering === 'cell' ? 'CellData' : 'PointData';
  const fields = Object.entries(options.fields ?? {});
  const firstVector = fields.find(([, field]) => 'vector' in field)?.[0];
  const vectors = firstVector === undefined ? '' : ` Vectors="${escaped(firstVector)}"`;
  const piece = [`<${place} Scalars="u"${vectors}>`, append('u', [data])];
  if (imaginary) piece.push(append('u_imaginary', [imaginary]));
  for (const [name, field] of fields) {
    for (const values of 'vector' in field ? field.vector : [field])
      checkFilled({ shape, data: values });
    if (!('vector' in field)) piece.push(append(name, [field]));
    else if (field.vector.length === shape.length) piece.push(append(name, field.vector, 3));
    else throw new InputError(`${name} needs one component for each axis of ${formatShape(shape)}`);
  }
  piece.push(`</${place}>`);

  const extent = axes.map(({ steps }) => `0 ${steps}`).join(' ');
  let geometry = '';
  if (kind === 'image') {
    if (axes.some(({ step }) => typeof step !== 'number')) {
      throw new InputError('VTK image data cannot hold cells of several widths; write .vtr');
    }
    geometry = ` Origin="${axes.map(({ start }) => start).join(' ')}" Spacing="${axes.map(({ step }) => step).join(' ')}"`;
    const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
    if (angle) geometry += ` Direction="${cosine} ${-sine} 0 ${sine} ${cosine} 0 0 0 1"`;
  } else {
    const coordinates = axes.map(({ steps, start, step }, axis) => {
      const positions = new Float64Array(steps + 1).fill(start);
      for (let index = 0; index < steps; index++) {
        positions[index + 1] = positions[index] + (typeof step === 'number' ? step : step[index]);
      }
      return append('xyz'[axis], [positions]);
    });
    piece.push('<Coordinates>', ...coordinates, '</Coordinates>');
  }
  const type = kind === 'image' ? 'ImageData' : 'RectilinearGrid';
  const head = [
    '<?xml version="1.0"?>',
    `<VTKFile type="${type}" version="1.0" byte_order="LittleEndian" header_type="UInt64">`,
    `<${type} WholeExtent="${extent}"${geometry}>`,
    `<Piece Extent="${extent}">`,
    ...piece,
    '</Piece>',
    `</${type}>`,
    '<AppendedData encoding="raw">',
    '_',
  ].join('\n');
  const encoder = new TextEncoder();
  return inTurn([
    [encoder.encode(head)],
    ...blocks,
    [encoder.encode('\n</AppendedData>\n</VTKFile>\n')],
  ]);
}

/** A ParaView series (.pvd): the VTK file of each time, by its path from the series' folder. */
export function writeVtkSeries(frames: readonly { time: number; file: string }[]): string {
  return [
    '<?xml version="1.0"?>',
    '<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">',
    '<Collection>',
    ...frames.map(({ time, file }) => `<DataSet timestep="${time}" file="${escaped(file)}"/>`),
    '</Collection>',
    '</VTKFile>',
    '',
  ].join('\n');
}
