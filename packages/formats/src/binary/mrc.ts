import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, sizeOf, type NumberArray } from '../array.js';
import { pickNotes, tooManyAxes, pickedIndex } from '../facts/axes.js';
import { isSize, passOver, withFacts, type FileFacts } from '../file-facts.js';
import { boxOfRun, readBox, type Bytes, type PartOptions, type Stored } from '../part.js';
import { startsWith } from './bytes.js';
import { parseDataType, viewOf } from '../data-type.js';

const headerBytes = 1024;
const typeByMode: Record<number, string | undefined> = {
  0: 'i1',
  1: 'i2',
  2: 'f4',
  4: 'c8',
  6: 'u2',
  12: 'f2',
};
const imodStamp = 1146047817;

/** The header's words of four bytes, counted from 0. */
const words = {
  lengths: 0,
  mode: 3,
  sampling: 7,
  box: 10,
  angles: 13,
  order: 16,
  spaceGroup: 22,
  extra: 23,
  stamp: 38,
  flags: 39,
};

/** Whether bytes are an MRC or CCP4 map. Files from before the year 2000 show it only in their name. */
export function isMrc(bytes: Uint8Array, name = ''): boolean {
  const isMarked = startsWith(bytes.subarray(208), 'MAP') && bytes.subarray(12, 16).includes(0);
  return bytes.length >= headerBytes && (isMarked || /\.(mrcs?|rec|ccp4)$/i.test(name));
}

/** The header's numbers. Their byte order shows in the mode, or in the lengths, more surely than in the machine stamp. */
function headerOf(bytes: Uint8Array): {
  littleEndian: boolean;
  integer: (word: number) => number;
  real: (word: number) => number;
} {
  const view = viewOf(bytes);
  const largest = (little: boolean): number =>
    Math.max(...[0, 1, 2, words.mode, words.order].map((word) => view.getUint32(4 * word, little)));
  const littleEndian = largest(true) <= largest(false);
  return {
    littleEndian,
    integer: (word) => view.getInt32(4 * word, littleEndian),
    real: (word) => view.getFloat32(4 * word, littleEndian),
  };
}

/** The sections, rows and columns that the start of an MRC file states. */
export function mrcShape(bytes: Uint8Array): number[] {
  return [2, 1, 0].map(headerOf(bytes).integer);
}

/** Reads an MRC file as it is stored: by sections, rows and columns. */
export function readMrc(bytes: Bytes, options: PartOptions): NumberArray<Stored> {
  const header = bytes.subarray(0, headerBytes);
  const { littleEndian, integer, real } = headerOf(header);
  const [mode, spaceGroup] = [integer(words.mode), integer(words.spaceGroup)];
  // IMOD says in a flag whether its bytes have a sign, and the standard that they do.
  const isUnsigned =
    mode === 0 && integer(words.stamp) === imodStamp && !(integer(words.flags) & 1);
  const name = isUnsigned ? 'u1' : typeByMode[mode];
  if (!name)
    throw new InputError(`MRC mode ${mode} cannot be read; save it in mode 0, 1, 2, 6 or 12`);
  const type = { ...parseDataType(name), littleEndian };
  const stored = mrcShape(header);
  const sections = integer(words.sampling + 2);
  const isVolumeStack =
    spaceGroup > 400 && sections > 0 && stored[0] > sections && stored[0] % sections === 0;
  const volumes = { name: '0', length: isVolumeStack ? stored[0] / sections : 1 };
  if (isVolumeStack && pickedIndex(volumes, options.pick) === undefined)
    throw tooManyAxes([volumes, { name: 'Z', length: sections }], [volumes]);
  const volume = stored.with(0, stored[0] / volumes.length);
  const shape = volume[0] === 1 && spaceGroup === 0 ? volume.slice(1) : volume;
  options.checkShape?.(shape);
  const start = headerBytes + Math.max(0, integer(words.extra));
  const end = start + checkedSize(stored, { part: options.part }) * type.size;
  if (end > bytes.length) {
    throw new InputError(
      `the file is cut short: shape ${formatShape(stored)} needs ${end} bytes, and it has ${bytes.length}`,
    );
  }

  const order = [2, 1, 0].map((axis) => integer(words.order + axis) - 1);
  const axes = String(order.toSorted()) === '0,1,2' ? order : [2, 1, 0];
  const sizes = axes
    .map((axis) => Number((real(words.box + axis) / integer(words.sampling + axis)).toPrecision(7)))
    .slice(-shape.length);
  const isOblique = [0, 1, 2].some(
    (axis) => real(words.angles + axis) && Math.abs(real(words.angles + axis) - 90) > 1e-3,
  );
  const facts: FileFacts = {
    ...(sizes.every(isSize) && { cellSizes: sizes, unit: 'Å' }),
    irregularCells: isOblique ? "the map's axes are not at right angles" : undefined,
    notes:
      String(axes) === '2,1,0'
        ? []
        : [`axes 0, 1 and 2 are the map's ${axes.map((axis) => 'xyz'[axis]).join(', ')}`],
  };
  const surplus =
    bytes.length - end >= (sizeOf(stored) / stored[0]) * type.size
      ? passOver(
          `a surplus of ${bytes.length - end} bytes follows the sections that the header states`,
          'surplus',
          options.ignore,
        )
      : {};
  const picked = isVolumeStack ? pickedIndex(volumes, options.pick)! : 0;
  const offset = start + picked * sizeOf(shape) * type.size;
  const values = readBox(bytes, { type, offset }, boxOfRun(shape, options), options);
  const notes = isVolumeStack ? pickNotes([volumes], options.pick) : [];
  return withFacts<NumberArray<Stored>>({ shape, ...values }, { notes }, facts, surplus);
}
