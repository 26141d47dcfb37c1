import { InputError } from '@anisogrid/laurent';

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

/** One value a pixel. Grey saved as colour passes, if it is opaque; true colour has no one value. */
export function greyValues(
  samples: Float64Array,
  channels: number,
  width: number,
  otherwise?: string,
): Float64Array {
  if (channels === 1) return samples;
  if (channels > 4) throw new InputError(`the image has several bands; ${otherwise}`);
  const colours = channels < 3 ? 1 : 3;
  const grey = new Float64Array(samples.length / channels);
  for (let pixel = 0; pixel < grey.length; pixel++) {
    const first = pixel * channels;
    grey[pixel] = samples[first];
    const coloured =
      colours === 3 && (samples[first + 1] !== grey[pixel] || samples[first + 2] !== grey[pixel]);
    if (coloured || (channels > colours && samples[first + colours] !== samples[colours])) {
      throw new InputError(
        `the image ${coloured ? 'is in colour' : 'varies in its last band or its transparency'} at row ` +
          `${Math.floor(pixel / width)}, column ${pixel % width}; save it as greyscale or indexed` +
          (otherwise ? `, or ${otherwise}` : ''),
      );
    }
  }
  return grey;
}
