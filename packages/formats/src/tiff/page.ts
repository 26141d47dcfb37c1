import { InputError } from '@anisogrid/laurent';
import { checkedSize } from '../array.js';
import { decodeValues, storedValues, type DataType } from '../data-type.js';
import { unpackBits } from '../binary/pixels.js';
import { checkLimit, limits } from '../limits.js';
import type { Stored } from '../part.js';
import { addUpFloats, addUpSamples, unpackerFor } from './compression.js';
import { type Page } from './directory.js';

const kindBySampleFormat: Record<number, DataType['kind'] | undefined> = {
  1: 'unsigned',
  2: 'signed',
  3: 'float',
};

/** A page's depth, height, width and samples a pixel. */
export function extentOf(page: Page): number[] {
  return [
    page.get('depth', 1),
    page.get('height', 0),
    page.get('width', 0),
    page.get('samples', 1),
  ];
}

function sampleType(page: Page): { kind: DataType['kind']; bits: number; predictor: number } {
  const [bits, predictor] = [page.get('bits', 1), page.get('predictor', 1)];
  const kind = kindBySampleFormat[page.get('sampleFormat', 1)];
  if (page.get('photometric', 1) > 4)
    throw new InputError('the TIFF is in colour; save it as greyscale');
  if (page.get('sampleFormat', 1) > 4) throw new InputError('the TIFF is complex; save it as .npy');
  const isPlain = [1, 2, 4].includes(bits) ? predictor === 1 : [8, 16, 32, 64].includes(bits);
  const isUniform = page.integers('bits').every((own) => own === bits);
  if (kind && isPlain && isUniform && predictor <= 3 && page.get('fillOrder', 1) !== 2)
    return { kind, bits, predictor };
  throw new InputError(
    `this kind of ${bits}-bit TIFF sample cannot be read; save it with 8 or 16 bits`,
  );
}

/**
 * Decodes the strips or tiles of a page into `target`, with the samples of a pixel side by side.
 * `shift` moves them along the file, and `absent` fills those that a sparse file leaves out. Those
 * that miss the `wanted` rows are passed over.
 */
export function readPage(
  page: Page,
  target: Float64Array,
  shift = 0,
  absent = 0,
  wanted = { from: 0, to: Infinity },
): void {
  const { littleEndian } = page.dialect;
  const [depth, height, width, samples] = extentOf(page);
  const unpack = unpackerFor(page.get('compression', 1));
  const { kind, bits, predictor } = sampleType(page);
  const planes = page.get('planar', 1) === 2 ? samples : 1;
  const channels = samples / planes;

  const tiled = page.count('tileWidth') > 0;
  const block = tiled
    ? [page.get('tileDepth', 1), page.get('tileHeight', 0), page.get('tileWidth', 0)]
    : [1, Math.min(page.get('rowsPerStrip', height), height), width];
  checkedSize([...block, channels]);
  const offsets = page.integers(tiled ? 'tileOffsets' : 'stripOffsets');
  const sizes = page.integers(tiled ? 'tileSizes' : 'stripSizes');
  const [deep, down, across] = [depth, height, width].map((length, axis) =>
    Math.ceil(length / block[axis]),
  );
  if (offsets.length !== planes * deep * down * across)
    throw new Error('its strips or tiles do not cover the image');
  const rowBytes = Math.ceil((block[2] * channels * bits) / 8);
  const blockBytes = rowBytes * block[0] * block[1];
  checkLimit(blockBytes, limits.unpackedBytes, 'unpacked bytes');

  const decode = (index: number, rows: number): Stored => {
    const start = shift + offsets[index];
    const packed = page.file.subarray(start, start + (sizes[index] ?? 2 * blockBytes + 1024));
    // A copy, since undoing a predictor must not change the caller's bytes.
    const stored = new Uint8Array(unpack(packed, blockBytes).subarray(0, rows * rowBytes));
    if (stored.length < rows * rowBytes) throw new Error('pixels are missing');
    for (let row = 0; predictor > 1 && row < rows; row++) {
      const addUp = predictor === 2 ? addUpSamples : addUpFloats;
      const layout = { channels, sampleBytes: bits / 8, littleEndian };
      addUp(stored.subarray(row * rowBytes, (row + 1) * rowBytes), layout);
    }
    if (bits < 8) return unpackBits(stored, bits, block[2] * channels, rows);
    const type = { kind, size: bits / 8, littleEndian };
    return storedValues(stored, type) ?? decodeValues(stored, type).data;
  };

  offsets.forEach((offset, index) => {
    const plane = Math.floor(index / (deep * down * across));
    const front = (Math.floor(index / (down * across)) % deep) * block[0];
    const top = (Math.floor(index / across) % down) * block[1];
    const left = (index % across) * block[2];
    const [layers, rows] = [Math.min(block[0], depth - front), Math.min(block[1], height - top)];
    if (top >= wanted.to || top + rows <= wanted.from) return;
    const length = Math.min(block[2], width - left) * channels;
    const isLeftOut = offset === 0 && sizes[index] === 0;
    const values = isLeftOut ? undefined : decode(index, (layers - 1) * block[1] + rows);
    for (let layer = 0; layer < layers; layer++) {
      for (let row = 0; row < rows; row++) {
        const from = (layer * block[1] + row) * block[2] * channels;
        const to = (((front + layer) * height + top + row) * width + left) * samples + plane;
        if (values && planes === 1) target.set(values.subarray(from, from + length), to);
        else
          for (let k = 0; k < length; k++)
            target[to + k * planes] = values ? values[from + k] : absent;
      }
    }
  });
}
