import { InputError } from '@anisogrid/laurent';
import { Gunzip, Inflate, Unzlib } from 'fflate';
import { Decompress } from 'fzstd';
import { checkLimit, limits } from '../limits.js';
import { joinBytes } from './bytes.js';
import { viewOf } from '../data-type.js';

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

/** Is shown the first bytes of what a long stream unpacks to. It may throw, to refuse the rest. */
export type Preview = (start: Uint8Array) => void;

const previewBytes = 2 ** 16;

/** Gathers the output of a stream, and stops it as soon as that outgrows a size. */
class Unpacked {
  readonly parts: Uint8Array[] = [];
  length = 0;

  constructor(
    private readonly checkLength: (length: number) => void,
    private preview?: Preview,
  ) {}

  static upTo(declared: number, preview?: Preview): Unpacked {
    checkLimit(declared, limits.unpackedBytes, 'unpacked bytes');
    return new Unpacked((length) => {
      if (length > declared)
        throw new Error(`it unpacks to more than the ${declared} bytes declared`);
    }, preview);
  }

  readonly add = (part: Uint8Array): void => {
    this.checkLength((this.length += part.length));
    this.parts.push(part);
    if (!this.preview || this.length < previewBytes) return;
    this.preview(joinBytes(this.parts));
    this.preview = undefined;
  };

  run(stream: Inflate | Unzlib | Gunzip | Decompress, bytes: Uint8Array): Uint8Array {
    decoding('compressed data', () => {
      for (let start = 0; start < bytes.length; start += stepBytes) {
        stream.push(bytes.subarray(start, start + stepBytes), start + stepBytes >= bytes.length);
      }
    });
    return this.parts.length === 1 ? this.parts[0] : joinBytes(this.parts);
  }
}

/** Compares the Adler-32 that ends a zlib stream, which fflate does not. Padding may follow it. */
function checkAdler(unpacked: Uint8Array, packed: Uint8Array): void {
  let [low, high] = [1, 0];
  // Sums over this many bytes stay small integers.
  for (let start = 0; start < unpacked.length; start += 2048) {
    const end = Math.min(start + 2048, unpacked.length);
    for (let index = start; index < end; index++) high += low += unpacked[index];
    [low, high] = [low % 65521, high % 65521];
  }
  const view = viewOf(packed);
  for (let end = packed.length; end >= 6; end--) {
    if (view.getUint16(end - 4) === high && view.getUint16(end - 2) === low) return;
    if (packed[end - 1] !== 0) break;
  }
  throw new InputError(
    'the file is damaged: the Adler-32 checksum of its compressed data is wrong',
  );
}

/** Unpacks a stream, giving up as soon as it outgrows the size that its file declares. */
export function inflate(
  bytes: Uint8Array,
  kind: 'deflate' | 'zlib',
  declared: number,
  preview?: Preview,
): Uint8Array {
  const output = Unpacked.upTo(declared, preview);
  const unpacked = output.run(new (kind === 'zlib' ? Unzlib : Inflate)(output.add), bytes);
  if (kind === 'zlib') checkAdler(unpacked, bytes);
  return unpacked;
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

/** Unpacks Zstandard, giving up as soon as it outgrows the size that its file declares. */
export function unzstd(bytes: Uint8Array, declared: number): Uint8Array {
  const output = Unpacked.upTo(declared);
  return output.run(new Decompress(output.add), bytes);
}

/** Unpacks a .gz file of any number of members, and checks each. */
export function gunzip(bytes: Uint8Array, preview?: Preview): Uint8Array {
  if (bytes.length < 18) throw new InputError('the gzip file is cut short');
  const output = new Unpacked(
    (length) => checkLimit(length, limits.unpackedBytes, 'unpacked bytes'),
    preview,
  );
  const stream = new Gunzip(output.add);
  const ends: [packed: number, unpacked: number][] = [];
  stream.onmember = (offset) => void ends.push([offset, output.length]);
  const unpacked = output.run(stream, bytes);
  ends.push([bytes.length, unpacked.length]);
  ends.forEach(([packed, end], member) => {
    const start = ends[member - 1]?.[1] ?? 0;
    checkChecksum(unpacked.subarray(start, end), viewOf(bytes).getUint32(packed - 8, true));
  });
  return unpacked;
}
