import { InputError } from '@anisogrid/laurent';
import type { ReadOptions } from '../array.js';

/** Splits rows of 1-, 2- or 4-bit samples, high bits first and each row padded to whole bytes. */
export function unpackBits(
  bytes: ArrayLike<number>,
  bits: number,
  width: number,
  height: number,
): Float64Array {
  const rowBytes = Math.ceil((width * bits) / 8);
  const samples = new Float64Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const byte = bytes[row * rowBytes + Math.floor((column * bits) / 8)];
      samples[row * width + column] =
        (byte >> (8 - bits - ((column * bits) % 8))) & (2 ** bits - 1);
    }
  }
  return samples;
}

/** One value a pixel: its grey level, even if it is saved as colour, or else its colour where that is wanted. */
export function pixelValues(
  samples: Float64Array,
  channels: number,
  hasAlpha: boolean,
  { palette }: ReadOptions,
  otherwise = 'save it as greyscale or indexed',
): Float64Array {
  if (channels === 1) return samples;
  const colours = channels - Number(hasAlpha);
  if (colours !== 1 && colours !== 3)
    throw new InputError(`the image has several bands; ${otherwise}`);
  const values = new Float64Array(samples.length / channels);
  for (let pixel = 0, at = 0; pixel < values.length; pixel++, at += channels) {
    values[pixel] = samples[at];
    if (colours === 1) continue;
    const colour = (samples[at] << 16) | (samples[at + 1] << 8) | samples[at + 2];
    const isShown = !hasAlpha || samples[at + 3] > 0;
    if (palette === 'colours') values[pixel] = colour;
    else if (isShown && (samples[at + 1] !== samples[at] || samples[at + 2] !== samples[at])) {
      throw new InputError(
        `the image is in colour; give each colour its value, as in --labels '#${(colour >>> 0).toString(16).padStart(6, '0')}=1,*=0', or ${otherwise}`,
      );
    }
  }
  return values;
}

/** The pixels that the last channel makes transparent. */
export function transparentPixels(samples: Float64Array, channels: number): Uint8Array {
  const alpha = (pixel: number): number => samples[(pixel + 1) * channels - 1];
  let opaque = 0;
  return new Uint8Array(samples.length / channels).map((_, pixel) => {
    if (alpha(pixel) === 0 || alpha(pixel) === (opaque ||= alpha(pixel)))
      return Number(alpha(pixel) === 0);
    throw new InputError('the image is partly transparent; flatten it, or save it without alpha');
  });
}
