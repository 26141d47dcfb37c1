import type { Dataset, Group } from 'h5wasm';
import { isSameSize } from '../facts/cell-sizes.js';
import { calibrationOf, findNoData, isSize, spellingsOf, type FileFacts } from '../facts/facts.js';
import { unitName } from '../facts/voxels.js';

/** HDF5 has no one name for a voxel's size. These are in use, each with a size for every axis. */
const sizeAttributes = [
  'element_size_um',
  'voxel_size',
  'voxelsize',
  'voxel_size_um',
  'pixel_size',
  'spacing',
  'resolution',
];

/** What NetCDF leaves in the cells of a float variable that were never written. */
const netCdfFill = 9.969209968386869e36;

function attribute(dataset: Dataset | Group, name: string): unknown[] {
  const own = dataset.attrs[name];
  return own ? [own.json_value].flat() : [];
}

/** An attribute's numbers, which some writers give as text. */
function numbers(dataset: Dataset | Group, name: string): number[] {
  return attribute(dataset, name).flatMap((value) => {
    if (typeof value !== 'string') return typeof value === 'number' ? [value] : [];
    const words = value.match(/[^\s,;()[\]]+/g) ?? [];
    const isNumeric = words.every((word) => /^nan$/i.test(word) || Number.isFinite(Number(word)));
    return isNumeric ? words.map(Number) : [];
  });
}

function scaleOf(dataset: Dataset, axis: number): Dataset | undefined {
  const [path] = dataset.attrs.DIMENSION_LIST ? dataset.get_attached_scales(axis) : [];
  return path ? (dataset.root.get(path) as Dataset) : undefined;
}

/** The name of each axis: its label, that of its coordinates, or its number. */
export function axisNames(dataset: Dataset): string[] {
  const labels = dataset.attrs.DIMENSION_LABELS ? dataset.get_dimension_labels() : [];
  const [letters] = attribute(dataset, 'axes');
  const rank = dataset.shape!.length;
  return dataset.shape!.map((_, axis) => {
    const letter =
      typeof letters === 'string' && letters.length === rank
        ? letters[axis].toUpperCase()
        : undefined;
    const name = labels[axis] || letter || scaleOf(dataset, axis)?.path.split('/').at(-1);
    return name && /^[A-Za-z]\w{0,30}$/.test(name) ? name : String(axis);
  });
}

/** Sizes from coordinates, as NetCDF attaches them to every axis. */
function sizesFromScales(dataset: Dataset, kept: number[]): FileFacts {
  const scales = kept.map((axis) => scaleOf(dataset, axis));
  const steps = scales.map((scale, index) => {
    const isCoordinate =
      String(scale?.shape) === String(dataset.shape![kept[index]]) &&
      !scale?.get_scale_name()?.startsWith('This is a netCDF dimension');
    const places = isCoordinate ? [scale!.json_value].flat().map(Number) : [];
    return places.slice(1).map((place, k) => Math.abs(place - places[k]));
  });
  if (!steps.every((own) => own.length > 0 && own.every(isSize))) return {};
  const sizes = steps.map((own) => own.reduce((sum, step) => sum + step) / own.length);
  // Coordinates are often float32, and far from their origin.
  if (
    steps.some((own, axis) => own.some((step) => Math.abs(step - sizes[axis]) > 1e-2 * sizes[axis]))
  )
    return { irregularCells: "the dataset's coordinates are not evenly spaced" };
  const units = new Set(scales.map((scale) => String(attribute(scale!, 'units')[0] ?? '')));
  if ([...units].some((unit) => unit.startsWith('degree')))
    return {
      warnings: [
        'the coordinates are in degrees, and are not taken as sizes; give those with --spacing',
      ],
    };
  if (units.size > 1) return { irregularCells: "the dataset's coordinates are not in one unit" };
  const rounded = sizes.map((size) => (isSameSize(size, sizes[0]) ? sizes[0] : size));
  return { cellSizes: rounded, unit: unitName([...units][0]) };
}

function sizeFacts(dataset: Dataset, kept: number[]): FileFacts {
  const rank = dataset.shape!.length;
  const owners = [dataset, dataset.parent, dataset.root];
  for (const [owner, name] of owners.flatMap((own) =>
    sizeAttributes.map((key) => [own, key] as const),
  )) {
    const sizes = numbers(owner, name);
    if (sizes.length === 0 || !sizes.every(isSize)) continue;
    // Fiji states z, y and x for an image too.
    const own =
      sizes.length === 1
        ? kept.map(() => sizes[0])
        : kept.map((axis) => sizes[axis + sizes.length - rank]);
    const fits = own.every(isSize) && (sizes.length <= rank || name === 'element_size_um');
    // A group's attribute may be meant for another of its datasets.
    if (!fits && owner !== dataset) continue;
    if (!fits)
      return { irregularCells: `the attribute ${name} has ${sizes.length} sizes for ${rank} axes` };
    const isGuessed = name !== 'element_size_um' && own.some((size) => size !== own[0]);
    return {
      cellSizes: own,
      unit: name.endsWith('_um') ? 'µm' : undefined,
      notes: isGuessed ? [`the attribute ${name} is taken to follow the order of the axes`] : [],
    };
  }
  return sizesFromScales(dataset, kept);
}

/** What a dataset's attributes say, by the conventions of NetCDF and of imaging programs. `kept` are the axes that were read. */
export function datasetFacts(dataset: Dataset, values: Float64Array, kept: number[]): FileFacts {
  const stored = (mark: number): number[] =>
    dataset.metadata.type === 1 ? spellingsOf(mark, values) : [mark];
  const marks = ['_FillValue', 'missing_value', 'nodata']
    .flatMap((name) => numbers(dataset, name))
    .slice(0, 8);
  const sizes = sizeFacts(dataset, kept);
  const warnings = [...(sizes.warnings ?? [])];
  if (dataset.attrs.MATLAB_class) warnings.push("the axes are in the reverse of MATLAB's order");
  if (attribute(dataset, '_Unsigned')[0] === 'true' && values.some((value) => value < 0))
    warnings.push('the attribute _Unsigned is not applied, so large values are read as negative');
  const noData = findNoData(
    values,
    ...marks.flatMap(stored),
    ...(dataset.attrs.DIMENSION_LIST ? [netCdfFill] : []),
  );
  const [least = numbers(dataset, 'valid_min')[0], most = numbers(dataset, 'valid_max')[0]] =
    numbers(dataset, 'valid_range');
  if (values.some((value, cell) => (value < least || value > most) && !noData?.cells[cell]))
    warnings.push(
      'some values lie outside the range that the dataset calls valid, and are taken as they are',
    );
  return {
    ...sizes,
    noData,
    calibration: calibrationOf(
      numbers(dataset, 'scale_factor')[0],
      numbers(dataset, 'add_offset')[0],
    ),
    warnings,
  };
}
