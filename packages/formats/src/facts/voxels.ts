import { isSameSize } from './cell-sizes.js';
import { brief, isSize, type FileFacts } from '../file-facts.js';

const micron = /^(?:[uµμ]m|\\u00B5m|microns?|micromet(?:er|re)s?)$/i;
const metres: [RegExp, number][] = [
  [/^(?:pm|picomet(?:er|re)s?)$/, 1e-12],
  [/^(?:[Å\u212b]|angstroms?|\\u00C5)$/i, 1e-10],
  [/^(?:nm|nanomet(?:er|re)s?)$/, 1e-9],
  [micron, 1e-6],
  [/^(?:mm|millimet(?:er|re)s?)$/, 1e-3],
  [/^(?:cm|centimet(?:er|re)s?)$/i, 1e-2],
  [/^(?:dm|decimet(?:er|re)s?)$/i, 0.1],
  [/^(?:m|met(?:er|re)s?)$/i, 1],
  [/^(?:km|kilomet(?:er|re)s?)$/i, 1e3],
  [/^(?:in|inch(?:es)?)$/i, 0.0254],
  [/^(?:ft|f(?:oo|ee)t|US.survey.f(?:oo|ee)t)$/i, 0.3048],
];

/** The metres in a unit, if it is a known one of length. */
export function metresIn(unit = ''): number | undefined {
  return metres.find(([name]) => name.test(unit))?.[1];
}

/** What turns a size in one unit into another; NaN if either is not known. */
export function unitFactor(from: string | undefined, to: string | undefined): number {
  return from === to ? 1 : Number((metresIn(from)! / metresIn(to)!).toPrecision(15));
}

/** A file's name for a unit, if it is short and plain enough for a message. */
export function unitName(unit = ''): string | undefined {
  if (micron.test(unit)) return 'µm';
  return /^\p{L}{1,12}$/u.test(unit) ? unit : undefined;
}

/** The size of a scan's voxels, as far as its file states it. */
export interface VoxelSize {
  depth?: number;
  height?: number;
  width?: number;
  /** That of the width, and by default of all. */
  unit?: string;
  depthUnit?: string;
  heightUnit?: string;
}

/** The facts of an image's or a stack's voxels. Nothing is made up in silence for a size that is missing. */
export function voxelFacts(voxel: VoxelSize, isStack: boolean): FileFacts {
  const { width, unit, depthUnit = unit, heightUnit = unit } = voxel;
  if (!isSize(width) || !isSize(voxel.height)) {
    if (!isStack || !isSize(voxel.depth) || voxel.depth === 1) return {};
    const fact = `its slices are ${brief(voxel.depth)} apart`;
    return { irregularCells: `the file states that ${fact}, but not the size of a pixel` };
  }
  const inUnit = (size = NaN, own?: string): number => size * unitFactor(own, unit);
  const [depth, height] = [inUnit(voxel.depth, depthUnit), inUnit(voxel.height, heightUnit)];
  if (!isSize(height) || (isStack && isSize(voxel.depth) && !isSize(depth)))
    return { irregularCells: "the voxel's sizes are in units that cannot be compared" };
  if (!isStack) {
    const distance = isSize(depth) && { sliceDistance: depth };
    return { cellSizes: [height, width], unit: unitName(unit), ...distance };
  }
  if (isSize(depth)) return { cellSizes: [depth, height, width], unit: unitName(unit) };
  const lack = 'the file states the size of a pixel, but not the distance between slices';
  if (!isSameSize(height, width)) return { irregularCells: lack };
  return width === 1
    ? {}
    : { notes: [`${lack}; unless --spacing gives it, it is taken as a pixel's width`] };
}
