import { isSameSize } from './cell-sizes.js';
import { brief, isSize, type FileFacts } from './facts.js';

const metres: [RegExp, number][] = [
  [/^(?:Å|angstroms?|\\u00C5)$/i, 1e-10],
  [/^(?:nm|nanomet(?:er|re)s?)$/, 1e-9],
  [/^(?:[uµμ]m|\\u00B5m|&#181;m|microns?|micromet(?:er|re)s?)$/i, 1e-6],
  [/^(?:mm|millimet(?:er|re)s?)$/, 1e-3],
  [/^(?:cm|centimet(?:er|re)s?)$/, 1e-2],
  [/^(?:m|met(?:er|re)s?)$/, 1],
  [/^(?:in|inch)$/, 0.0254],
];

/** A size in another unit. Undefined if either unit is not known. */
export function convertSize(
  size: number | undefined,
  from: string | undefined,
  to: string | undefined,
): number | undefined {
  if (size === undefined || from === undefined || from === to) return size;
  const [own, other] = [from, to ?? ''].map(
    (unit) => metres.find(([name]) => name.test(unit))?.[1],
  );
  return own && other ? Number(((size * own) / other).toPrecision(15)) : undefined;
}

/** A file's name for a unit, if it is short and plain enough for a message. */
export function unitName(unit: string | undefined): string | undefined {
  if (metres[2][0].test(unit ?? '')) return 'µm';
  return /^\p{L}{1,12}$/u.test(unit ?? '') ? unit : undefined;
}

/** The size of a scan's voxels, as far as its file states it. */
export interface VoxelSize {
  depth?: number;
  height?: number;
  width?: number;
  unit?: string;
}

/** The facts of an image's or a stack's voxels. Nothing is made up in silence for a size that is missing. */
export function voxelFacts({ depth, height, width, unit }: VoxelSize, isStack: boolean): FileFacts {
  if (!isSize(width) || !isSize(height)) {
    const isPartial = isStack && isSize(depth) && depth !== 1;
    return isPartial
      ? {
          warnings: [
            `the file states that its slices are ${brief(depth)} apart, but not the size of a pixel; give all sizes with --spacing`,
          ],
        }
      : {};
  }
  if (!isStack) {
    const distance = isSize(depth) && { sliceDistance: depth };
    return { cellSizes: [height, width], unit: unitName(unit), ...distance };
  }
  if (isSize(depth)) return { cellSizes: [depth, height, width], unit: unitName(unit) };
  const lack = 'the file states the size of a pixel, but not the distance between slices';
  const advice = `${lack}; unless --spacing gives it, it is taken as a pixel's width`;
  if (isSameSize(height, width)) return width === 1 ? {} : { notes: [advice] };
  return { cellSizes: [width, height, width], unit: unitName(unit), warnings: [advice] };
}
