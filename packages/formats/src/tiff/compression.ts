import { InputError } from '@anisogrid/laurent';
import { inflate, unzstd } from '../binary/compressed.js';

function unpackRuns(packed: Uint8Array, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  let length = 0;
  for (let next = 0; next + 1 < packed.length && length < size;) {
    const code = packed[next++];
    if (code < 128) {
      const literal = packed.subarray(next, next + Math.min(code + 1, size - length));
      bytes.set(literal, length);
      length += literal.length;
      next += code + 1;
    } else if (code > 128) {
      bytes.fill(packed[next++], length, (length += 257 - code));
    }
  }
  return bytes.subarray(0, length);
}

function unpackLzw(packed: Uint8Array, size: number): Uint8Array {
  const [clearCode, endCode, firstFreeCode] = [256, 257, 258];
  const bytes = new Uint8Array(size);
  // Every string in the table has appeared in the output, so its place there stands for it.
  const starts = new Uint32Array(4096);
  const lengths = new Uint32Array(4096);
  let [length, freeCode, codeBits] = [0, firstFreeCode, 9];
  for (let bit = 0; bit + codeBits <= 8 * packed.length && length < size;) {
    const byte = Math.floor(bit / 8);
    const window = (packed[byte] << 16) | (packed[byte + 1] << 8) | packed[byte + 2];
    const code = (window >> (24 - codeBits - (bit % 8))) & ((1 << codeBits) - 1);
    bit += codeBits;
    if (code === endCode) break;
    if (code === clearCode) {
      [freeCode, codeBits] = [firstFreeCode, 9];
      continue;
    }
    if (code >= freeCode) throw new InputError('the TIFF is damaged: its LZW data is not valid');
    const start = length;
    if (code < clearCode) bytes[length++] = code;
    else
      for (let index = 0; index < lengths[code]; index++)
        bytes[length++] = bytes[starts[code] + index];
    if (freeCode < 4096) {
      // The next entry is this string and the first byte of whatever follows it.
      starts[freeCode] = start;
      lengths[freeCode++] = length - start + 1;
      if (freeCode === 1 << codeBits && codeBits < 12) codeBits++;
    }
  }
  return bytes.subarray(0, length);
}

const unreadCompressions: Record<number, string | undefined> = {
  3: 'by fax group 3',
  4: 'by fax group 4',
  7: 'by JPEG',
  34887: 'by LERC',
  34925: 'by LZMA',
  50001: 'by WebP',
};

/** How to unpack a strip or tile of at most `size` bytes, by TIFF's number of the compression. */
export function unpackerFor(compression: number): (packed: Uint8Array, size: number) => Uint8Array {
  switch (compression) {
    case 1:
      return (packed, size) => packed.subarray(0, size);
    case 5:
      return unpackLzw;
    case 8:
    case 32946:
      return (packed, size) => inflate(packed, 'zlib', size);
    case 50000:
      return unzstd;
    case 32773:
      return unpackRuns;
    default:
      throw new InputError(
        `TIFF compression ${unreadCompressions[compression] ?? compression} cannot be read; save it with none, LZW, Deflate, ZSTD or PackBits`,
      );
  }
}

/** How the samples of a row are stored. */
interface RowLayout {
  channels: number;
  sampleBytes: number;
  littleEndian: boolean;
}

/** Undoes predictor 2, which stores each sample as its difference from the pixel before. */
export function addUpSamples(
  row: Uint8Array,
  { channels, sampleBytes, littleEndian }: RowLayout,
): void {
  const pixelBytes = channels * sampleBytes;
  for (let sample = pixelBytes; sample < row.length; sample += sampleBytes) {
    for (let place = 0, carry = 0; place < sampleBytes; place++) {
      const index = sample + (littleEndian ? place : sampleBytes - 1 - place);
      const sum = row[index] + row[index - pixelBytes] + carry;
      row[index] = sum;
      carry = sum >> 8;
    }
  }
}

/** Undoes predictor 3, which sorts a row's bytes by significance and stores their differences. */
export function addUpFloats(
  row: Uint8Array,
  { channels, sampleBytes, littleEndian }: RowLayout,
): void {
  const planes = new Uint8Array(row);
  addUpSamples(planes, { channels, sampleBytes: 1, littleEndian });
  const samples = row.length / sampleBytes;
  for (let sample = 0; sample < samples; sample++) {
    for (let plane = 0; plane < sampleBytes; plane++) {
      const place = littleEndian ? sampleBytes - 1 - plane : plane;
      row[sample * sampleBytes + place] = planes[plane * samples + sample];
    }
  }
}
