import { InputError } from '@anisogrid/laurent';
import type { ReadOptions } from '../array.js';
import type { FileFacts, Palette } from '../file-facts.js';
import type { Stored } from '../part.js';

const white = 0xffffff;
const greyStep = 0x010101;

/** The palette that an image without one implies: where its levels are few, or its colours are wanted. */
export function greyRamp(
  bits: number,
  channels: number,
  choice: ReadOptions['palette'],
): Palette | undefined {
  if (choice === 'colours' && bits > 8)
    throw new InputError(`colours as labels need 8 bits a sample, and the image has ${bits}`);
  if (choice === 'colours' ? channels > 2 : bits >= 8) return undefined;
  const colours = Array.from(
    { length: 2 ** bits },
    (_, level) => (level * white) / (2 ** bits - 1),
  );
  return { colours, isForDisplay: true };
}

function usedValues(values: Stored): number[] {
  const isUsed = new Uint8Array(2 ** 16);
  for (let cell = 0; cell < values.length; cell++) isUsed[values[cell]] = 1;
  const used: number[] = [];
  for (let at = isUsed.indexOf(1); at >= 0; at = isUsed.indexOf(1, at + 1)) used.push(at);
  return used;
}

/** Whether an image is grey, its indices are not its grey levels, and no labels show which are meant. */
export function hidesGreyLevels(
  { colours, isForDisplay }: Palette,
  values: Stored,
  isLabel: (value: number) => boolean = () => false,
): boolean {
  if (isForDisplay) return false;
  const used = usedValues(values);
  const levels = used.map((index) => colours[index] / greyStep);
  const meansIndices = used.every(isLabel) && !levels.every(isLabel);
  return levels.every(Number.isInteger) && String(levels) !== String(used) && !meansIndices;
}

export const areAlike = (palettes: (Palette | undefined)[]): boolean =>
  new Set(palettes.map((palette) => String(palette?.colours))).size <= 1;

/** Whether a value has one colour in all slices, and a colour one value. */
function agree(slices: Stored[], palettes: (Palette | undefined)[]): boolean {
  if (areAlike(palettes)) return true;
  const [colourOf, valueOf] = [new Map<number, number>(), new Map<number, number>()];
  return slices.every((values, slice) =>
    usedValues(values).every((value) => {
      const colour = palettes[slice]?.colours[value] ?? value * greyStep;
      if (!colourOf.has(value)) colourOf.set(value, colour);
      if (!valueOf.has(colour)) valueOf.set(colour, value);
      return colourOf.get(value) === colour && valueOf.get(colour) === value;
    }),
  );
}

/**
 * Settles what the values of equal slices mean, given the palette of each. They stay indices if an
 * index means the same throughout, and otherwise become grey levels, in place.
 */
export function settlePalettes(
  data: Stored,
  palettes: (Palette | undefined)[],
  choice: ReadOptions['palette'],
): FileFacts {
  const size = data.length / palettes.length;
  if (choice === 'colours') {
    data.forEach((value, cell) => {
      data[cell] = palettes[Math.floor(cell / size)]?.colours[value] ?? value;
    });
    return { isColour: true };
  }
  const given = palettes.filter((palette) => palette !== undefined);
  if (given.length === 0) return {};
  const longest = given.reduce((a, b) => (b.colours.length > a.colours.length ? b : a));
  if (choice === 'indices') return { palette: { ...longest, isForDisplay: true } };
  const slices = palettes.map((_, slice) => data.subarray(slice * size, (slice + 1) * size));
  if (choice !== 'grey' && agree(slices, palettes)) return { palette: longest };
  slices.forEach((values, slice) => {
    const colours = palettes[slice]?.colours;
    for (let cell = 0; colours && cell < size; cell++) {
      const colour = colours[values[cell]];
      if (colour % greyStep !== 0) {
        throw new InputError(
          (choice ? 'the palette is in colour' : "the slices' palettes differ, and are in colour") +
            ', so there are no grey levels; take the stored values with --palette indices',
        );
      }
      values[cell] = colour / greyStep;
    }
  });
  const reason = choice ? '' : "the slices' palettes differ, so ";
  return { notes: [`${reason}the values are the grey levels, from 0 to 255`] };
}
