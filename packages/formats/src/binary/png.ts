import { InputError } from '@anisogrid/laurent';
import { decode } from 'fast-png';
import { checkedSize, type NumberArray, type ReadOptions } from '../array.js';
import {
  addNoData,
  findNoData,
  passOver,
  withFacts,
  type FileFacts,
  type Palette,
} from '../file-facts.js';
import { greyRamp, settlePalettes } from '../facts/palette.js';
import { voxelFacts } from '../facts/voxels.js';
import { joinBytes, startsWith } from './bytes.js';
import { checkChecksum, decoding, inflate } from './compressed.js';
import { viewOf } from '../data-type.js';
import { pixelValues, transparentPixels, unpackBits } from './pixels.js';

const channelsByColourType: Record<number, number | undefined> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };

const imageTypes = ['IHDR', 'PLTE', 'IDAT', 'IEND'];
const factTypes = ['acTL', 'fdAT', 'tRNS', 'pHYs', 'sCAL', 'pCAL'];

interface Chunk {
  type: string;
  whole: Uint8Array;
}

/** The chunks that bear on the values, checked, without the profiles and texts that may be packed. */
function imageChunks(bytes: Uint8Array): Chunk[] {
  const view = viewOf(bytes);
  const chunks = [];
  for (let start = 8; chunks.at(-1)?.type !== 'IEND';) {
    const end = start + 12 + view.getUint32(start);
    const checksum = view.getUint32(end - 4);
    const type = String.fromCharCode(...bytes.subarray(start + 4, start + 8));
    checkChecksum(bytes.subarray(start + 4, end - 4), checksum);
    if (imageTypes.includes(type) || factTypes.includes(type)) {
      chunks.push({ type, whole: bytes.subarray(start, end) });
    }
    start = end;
  }
  return chunks;
}

function contentOf(chunks: Chunk[], type: string): Uint8Array | undefined {
  return chunks.find((chunk) => chunk.type === type)?.whole.subarray(8, -4);
}

function paletteOf(chunks: Chunk[]): Palette {
  const levels = contentOf(chunks, 'PLTE') ?? new Uint8Array();
  const colours = Array.from(
    { length: Math.floor(levels.length / 3) },
    (_, index) => (levels[3 * index] << 16) | (levels[3 * index + 1] << 8) | levels[3 * index + 2],
  );
  return { colours, isForDisplay: false };
}

/** GDAL writes a raster's no-data value as the one that is transparent. */
function transparentValues(chunks: Chunk[], colourType: number, asColour: boolean): number[] {
  const content = [...(contentOf(chunks, 'tRNS') ?? [])].slice(0, 256);
  if (colourType === 3) return [...content.keys()].filter((index) => content[index] === 0);
  const levels = [0, 2, 4]
    .filter((at) => at + 1 < content.length)
    .map((at) => 256 * content[at] + content[at + 1]);
  if (asColour && levels.length === 3) return [levels.reduce((high, low) => 256 * high + low)];
  return new Set(levels).size === 1 ? [levels[0]] : [];
}

function sizeFacts(chunks: Chunk[]): FileFacts {
  const stated = new TextDecoder()
    .decode(contentOf(chunks, 'sCAL')?.subarray(1))
    .split('\0')
    .map(Number);
  if (stated.length === 2)
    return voxelFacts({ width: stated[0], height: stated[1], unit: 'm' }, false);
  const content = contentOf(chunks, 'pHYs');
  const [across, down] =
    content?.length === 9 ? [0, 4].map((at) => viewOf(content).getUint32(at)) : [];
  // Dots to a metre are a printer's business, unless they differ by direction.
  return across === down
    ? {}
    : voxelFacts(
        { width: 1 / across, height: 1 / down, unit: content![8] ? 'm' : undefined },
        false,
      );
}

/** Reads a PNG's raw integers: grey levels, or the indices into its palette. */
export function readPng(bytes: Uint8Array, options: ReadOptions): NumberArray {
  if (bytes.length < 33 || !startsWith(bytes.subarray(12), 'IHDR')) {
    throw new InputError('the PNG is damaged or cut short');
  }
  const [width, height] = [16, 20].map((offset) => viewOf(bytes).getUint32(offset));
  const [bits, colourType, , , interlaced] = bytes.subarray(24, 29);
  checkedSize([height, width], options);
  const chunks = decoding('PNG', () => imageChunks(bytes));
  const channels = channelsByColourType[colourType];
  if (!channels || chunks.filter(({ type }) => type === 'IHDR').length > 1) {
    throw new InputError('the PNG is damaged: its header is not valid');
  }
  if (contentOf(chunks, 'fdAT')) {
    throw new InputError(
      'the PNG is animated, and its writer may have merged frames that are equal; save the slices as a TIFF stack or a folder',
    );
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
  const image = chunks.filter(({ type }) => imageTypes.includes(type));
  const { data } = decoding('PNG', () =>
    decode(joinBytes([bytes.subarray(0, 8), ...image.map(({ whole }) => whole)])),
  );
  const samples =
    bits < 8 ? unpackBits(data, bits, width * channels, height) : new Float64Array(data);
  const hasAlpha = colourType >= 4;
  const values = pixelValues(samples, channels, hasAlpha, options);
  const hidden = hasAlpha ? transparentPixels(samples, channels) : undefined;
  const marks = transparentValues(chunks, colourType, options.palette === 'colours');
  const marked = findNoData(values, ...marks);
  const palette = colourType === 3 ? paletteOf(chunks) : greyRamp(bits, channels, options.palette);
  const colours = settlePalettes(values, [palette], options.palette);
  if (marked) marked.value = values[marked.cells.indexOf(1)];
  return withFacts<NumberArray>(
    { shape: [height, width], data: values },
    colours,
    sizeFacts(chunks),
    { noData: hidden ? addNoData(marked, values.length, (cell) => hidden[cell] === 1) : marked },
    contentOf(chunks, 'pCAL') &&
      passOver('its pCAL chunk is a calibration', 'calibration', options.ignore),
  );
}
