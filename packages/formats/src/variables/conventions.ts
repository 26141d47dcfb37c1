import { InputError } from '@anisogrid/laurent';
import {
  addNoData,
  calibrationOf,
  findNoData,
  isSize,
  spellingsOf,
  type FileFacts,
} from '../file-facts.js';
import type { Stored } from '../part.js';
import { groupOf, inside, numbersOf, textOf, type Container, type Variable } from './container.js';

/** HDF5 has no one name for a voxel's size. These are in use, each with a size for every axis. */
const sizeAttributes =
  'element_size_um voxel_size voxelsize voxel_size_um pixel_size spacing resolution'.split(' ');

/** What NetCDF leaves in cells that were never written. Bytes have no value to spare. */
const defaultFills: Record<string, number | undefined> = {
  signed2: -32767,
  unsigned2: 65535,
  signed4: -2147483647,
  unsigned4: 4294967295,
  signed8: -(2 ** 63),
  unsigned8: 2 ** 64,
  float4: 9.969209968386869e36,
  float8: 9.969209968386869e36,
};

/** The sizes that the attributes of a variable or its groups give. `kept` are the axes that were read. */
export function statedSizes(file: Container, { path, shape }: Variable, kept: number[]): FileFacts {
  // VTK lists x first, and stores it last.
  const steps = path.startsWith('VTKHDF/') ? numbersOf(file, 'VTKHDF', 'Spacing').reverse() : [];
  if (steps.length === 3 && steps.every(isSize))
    return { cellSizes: kept.map((axis) => steps[Math.max(0, 3 - shape.length) + axis] ?? 1) };
  for (const owner of new Set([path, groupOf(path), ''])) {
    for (const name of sizeAttributes) {
      const sizes = numbersOf(file, owner, name);
      if (sizes.length === 0 || !sizes.every(isSize)) continue;
      // Fiji states z, y and x for an image too.
      const own = kept.map(
        (axis) => sizes[sizes.length === 1 ? 0 : axis + sizes.length - shape.length],
      );
      const fits =
        own.every(isSize) && (sizes.length <= shape.length || name === 'element_size_um');
      // A group's attribute may be meant for another of its datasets.
      if (!fits && owner !== path) continue;
      if (!fits)
        return {
          irregularCells: `the attribute ${name} has ${sizes.length} sizes for ${shape.length} axes`,
        };
      const isGuessed = name !== 'element_size_um' && own.some((size) => size !== own[0]);
      return {
        cellSizes: own,
        unit: name.endsWith('_um') ? 'µm' : undefined,
        notes: isGuessed ? [`the attribute ${name} is taken to follow the order of the axes`] : [],
      };
    }
  }
  return {};
}

/** NeXus adds its offset first. Each number is an attribute of the signal, or a dataset beside it. */
function nexusCalibration(file: Container, path: string): FileFacts['calibration'] {
  if (textOf(file, groupOf(path), 'NX_class') !== 'NXdata') return undefined;
  const [scale = 1, offset = 0] = ['scaling_factor', 'offset'].map((name) => {
    const beside = file.variable(`${path}_${name}`) ?? file.variable(inside(groupOf(path), name));
    if (beside?.shape.some((length) => length > 1))
      throw new InputError(`NeXus's ${name} is not one number; save the scaled values`);
    return (
      beside?.read().data[0] ??
      numbersOf(file, path, name)[0] ??
      numbersOf(file, groupOf(path), name)[0]
    );
  });
  return calibrationOf(scale, scale * offset);
}

export const losesSign = (file: Container, { path, type }: Variable): boolean =>
  type.kind === 'signed' && /^true$/i.test(textOf(file, path, '_Unsigned'));

/** What a variable's attributes say of its values. Those marked `_Unsigned` lose their sign, in place. */
export function valueFacts(file: Container, variable: Variable, values: Stored): FileFacts {
  const { path, type } = variable;
  const numbers = (name: string): number[] => numbersOf(file, path, name);
  const isUnsigned = losesSign(file, variable);
  const stored = (value: number): number =>
    isUnsigned && value < 0 ? value + 256 ** type.size : value;
  if (isUnsigned) values.forEach((value, cell) => (values[cell] = stored(value)));
  const unwritten =
    file.isNetCdf && numbers('_FillValue').length === 0
      ? defaultFills[type.kind + type.size]
      : undefined;
  const marks = [
    ...['_FillValue', 'missing_value', 'nodata'].flatMap(numbers).slice(0, 8),
    ...(unwritten ? [unwritten] : []),
  ];
  let noData = findNoData(
    values,
    ...marks.flatMap((mark) =>
      type.kind === 'float' ? spellingsOf(mark, values) : [stored(mark)],
    ),
  );
  const [least = numbers('valid_min')[0], most = numbers('valid_max')[0]] = numbers('valid_range');
  const [low, high] = [least, most].map(
    type.kind === 'float' && type.size === 4 ? Math.fround : stored,
  );
  if (least !== undefined || most !== undefined)
    noData = addNoData(noData, values.length, (cell) => values[cell] < low || values[cell] > high);
  const calibration = calibrationOf(numbers('scale_factor')[0], numbers('add_offset')[0]);
  const warnings = textOf(file, path, 'MATLAB_class')
    ? ['MATLAB shows the axes in the reverse order']
    : [];
  return { noData, calibration: calibration ?? nexusCalibration(file, path), warnings };
}
