import { InputError } from '@anisogrid/laurent';
import { decode } from 'fast-png';
import { checkedSize, type NumberArray } from '../array.js';
import { joinBytes, startsWith } from './bytes.js';
import { checkChecksum, decoding, inflate } from './compressed.js';
import { viewOf } from './data-type.js';
import { greyValues, unpackBits } from './pixels.js';

const channelsByColourType: Record<number, number | undefined> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };

/** The chunks that hold the image, checked, without the profiles and texts that may be packed. */
function imageChunks(bytes: Uint8Array): { type: string; whole: Uint8Array }[] {
  const view = viewOf(bytes);
  const chunks = [];
  for (let start = 8; chunks.at(-1)?.type !== 'IEND';) {
    const end = start + 12 + view.getUint32(start);
    const checksum = view.getUint32(end - 4);
    const type = String.fromCharCode(...bytes.subarray(start + 4, start + 8));
    checkChecksum(bytes.subarray(start + 4, end - 4), checksum);
    if (['IHDR', 'PLTE', 'IDAT', 'IEND'].includes(type)) {
      chunks.push({ type, whole: bytes.subarray(start, end) });
    }
    start = end;
  }
  return chunks;
}

/** Reads a PNG's raw integers: grey levels, or the indices into its palette. */
export function readPng(bytes: Uint8Array): NumberArray {
  if (bytes.length < 33 || !startsWith(bytes.subarray(12), 'IHDR')) {
    throw new InputError('the PNG is damaged or cut short');
  }
  const [width, height] = [16, 20].map((offset) => viewOf(bytes).getUint32(offset));
  const [bits, colourType, , , interlaced] = bytes.subarray(24, 29);
  checkedSize([height, width]);
  const chunks = decoding('PNG', () => imageChunks(bytes));
  const channels = channelsByColourType[colourType];
  if (!channels || chunks.filter(({ type }) => type === 'IHDR').length > 1) {
    throw new InputError('the PNG is damaged: its header is not valid');
  }
  if (interlaced && bits < 8) {
    throw new InputError(
      `an interlaced PNG of ${bits}-bit pixels cannot be read; save it uninterlaced`,
    );
  }

  // fast-png unpacks without a bound and pads short data with zeros, so the size is tried first.
  const size = height * (1 + Math.ceil((width * channels * bits) / 8));
  const packed = chunks
    .filter(({ type }) => type === 'IDAT')
    .map(({ whole }) => whole.subarray(8, -4));
  if (inflate(joinBytes(packed), 'zlib', size + (interlaced ? height + 8 : 0)).length < size) {
    throw new InputError('the PNG has fewer pixels than its header declares');
  }
  const { data } = decoding('PNG', () =>
    decode(joinBytes([bytes.subarray(0, 8), ...chunks.map(({ whole }) => whole)])),
  );
  const samples =
    bits < 8 ? unpackBits(data, bits, width * channels, height) : new Float64Array(data);
  return { shape: [height, width], data: greyValues(samples, channels, width) };
}
