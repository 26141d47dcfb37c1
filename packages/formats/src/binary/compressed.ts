import { InputError } from '@anisogrid/laurent';
import { Gunzip, Inflate, Unzlib } from 'fflate';
import { checkLimit, limits } from '../limits.js';
import { joinBytes } from './bytes.js';
import { viewOf } from './data-type.js';

const streams = { deflate: Inflate, zlib: Unzlib, gzip: Gunzip };

// Deflate packs at most 1032 to 1, so a step of this size overshoots by no more than 17 MB.
const stepBytes = 2 ** 14;

/** Runs a third party's decoder, whose errors all mean that the file is damaged. */
export function decoding<Decoded>(what: string, decode: () => Decoded): Decoded {
  try {
    return decode();
  } catch (error) {
    if (!(error instanceof Error) || error.name === 'InputError') throw error;
    throw new InputError(`the ${what} is damaged or cut short (${error.message})`);
  }
}

/** Unpacks a stream, giving up as soon as it outgrows the size that its file declares. */
export function inflate(
  bytes: Uint8Array,
  kind: keyof typeof streams,
  declared: number,
): Uint8Array {
  checkLimit(declared, limits.unpackedBytes, 'unpacked bytes');
  const parts: Uint8Array[] = [];
  let length = 0;
  const stream = new streams[kind]((part) => {
    length += part.length;
    if (length > declared)
      throw new Error(`it unpacks to more than the ${declared} bytes declared`);
    parts.push(part);
  });
  decoding('compressed data', () => {
    for (let start = 0; start < bytes.length; start += stepBytes) {
      stream.push(bytes.subarray(start, start + stepBytes), start + stepBytes >= bytes.length);
    }
  });
  return parts.length === 1 ? parts[0] : joinBytes(parts);
}

const checksumTable = Uint32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

/** Compares a CRC-32, which fflate does not: a flipped bit would pass as another number. */
export function checkChecksum(bytes: Uint8Array, expected: number): void {
  let sum = -1;
  for (let index = 0; index < bytes.length; index++) {
    sum = checksumTable[(sum ^ bytes[index]) & 255] ^ (sum >>> 8);
  }
  if (~sum >>> 0 !== expected) throw new InputError('the file is damaged: its checksum is wrong');
}

/** Unpacks a .gz file of one member. */
export function gunzip(bytes: Uint8Array): Uint8Array {
  if (bytes.length < 18) throw new InputError('the gzip file is cut short');
  const trailer = viewOf(bytes.subarray(-8));
  const declared = trailer.getUint32(4, true);
  if (declared > 1032 * bytes.length) throw new InputError('the gzip file is damaged or cut short');
  const unpacked = inflate(bytes, 'gzip', declared);
  checkChecksum(unpacked, trailer.getUint32(0, true));
  return unpacked;
}
