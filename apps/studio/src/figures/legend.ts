import type { ColourScale } from '@anisogrid/plots';
import type { Legend } from './picture.js';

const STOPS = 64;

export const cssColour = (colour: readonly number[]): string =>
  `rgb(${colour.map(Math.round).join(' ')})`;

export function legendOf(scale: ColourScale, label: string, isLogarithmic = false): Legend {
  const [low, high] = scale.range;
  const valueAt = (fraction: number): number =>
    isLogarithmic ? low ** (1 - fraction) * high ** fraction : low + fraction * (high - low);
  const colours = Array.from({ length: STOPS }, (_, stop) =>
    cssColour(scale.colourOf(valueAt(stop / (STOPS - 1)))),
  );
  return { label, range: [low, high], isLogarithmic, colours };
}
