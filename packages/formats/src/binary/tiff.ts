// The TIFF readers on npm invert, widen or drop samples on the way to a picture, or loop for ever
// on a damaged directory. Labels and grey levels have to arrive exactly as stored.
import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, type NumberArray, type ReadOptions } from '../array.js';
import { checkLimit, limits } from '../limits.js';
import { decoding } from './compressed.js';
import { decodeValues, viewOf, type DataType } from './data-type.js';
import { greyValues, unpackBits } from './pixels.js';
import { addUpFloats, addUpSamples, unpackerFor } from './tiff-compression.js';

const tagNumbers = {
  subfileType: 254,
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  description: 270,
  stripOffsets: 273,
  channels: 277,
  rowsPerStrip: 278,
  stripSizes: 279,
  planar: 284,
  predictor: 317,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileSizes: 325,
  sampleFormat: 339,
};

/** Gives the values of one of a page's tags, and none if it lacks the tag. */
type Page = (tag: keyof typeof tagNumbers) => Float64Array;

const bytesByTagType: Record<number, number | undefined> = { 1: 1, 2: 1, 3: 2, 4: 4, 16: 8 };
const kindBySampleFormat: Record<number, DataType['kind'] | undefined> = {
  1: 'unsigned',
  2: 'signed',
  3: 'float',
};
const pageLimit = 2 ** 16;

function readPages(bytes: Uint8Array, littleEndian: boolean): Page[] {
  const view = viewOf(bytes);
  const isBigTiff = view.getUint16(2, littleEndian) === 43;
  const word = isBigTiff ? 8 : 4;
  const readWord = (offset: number): number =>
    isBigTiff
      ? Number(view.getBigUint64(offset, littleEndian))
      : view.getUint32(offset, littleEndian);
  const readTag = (entry: number | undefined): Float64Array => {
    if (entry === undefined) return new Float64Array();
    const size = bytesByTagType[view.getUint16(entry + 2, littleEndian)];
    if (!size) throw new Error('a tag has the wrong type');
    const length = size * readWord(entry + 4);
    const start = length > word ? readWord(entry + 4 + word) : entry + 4 + word;
    if (start + length > bytes.length) throw new Error('a tag points past the end');
    return decodeValues(bytes.subarray(start, start + length), {
      kind: 'unsigned',
      size,
      littleEndian,
    }).data;
  };

  const pages: Page[] = [];
  const visited = new Set<number>();
  for (let offset = readWord(word); offset !== 0; offset = readWord(offset)) {
    if (visited.has(offset)) throw new Error('its pages form a loop');
    checkLimit(visited.add(offset).size, pageLimit, 'pages');
    const count = isBigTiff ? readWord(offset) : view.getUint16(offset, littleEndian);
    if (count > 512) throw new Error(`a page has ${count} tags`);
    offset += isBigTiff ? 8 : 2;
    const entries = new Map<number, number>();
    for (let index = 0; index < count; index++, offset += 4 + 2 * word) {
      entries.set(view.getUint16(offset, littleEndian), offset);
    }
    pages.push((tag) => readTag(entries.get(tagNumbers[tag])));
  }
  // The lowest bit marks a thumbnail.
  return pages.filter((page) => !(page('subfileType')[0] & 1));
}

function shapeOf(page: Page): number[] {
  return [page('height')[0] ?? 0, page('width')[0] ?? 0];
}

/** Decodes the strips or tiles of a page into `target`. `shift` moves them along the file. */
function readPage(bytes: Uint8Array, page: Page, target: Float64Array, shift: number): void {
  const littleEndian = bytes[0] === 0x49;
  const [height, width] = shapeOf(page);
  const [bits = 1] = page('bits');
  const [channels = 1] = page('channels');
  const [predictor = 1] = page('predictor');
  const kind = kindBySampleFormat[page('sampleFormat')[0] ?? 1];
  const unpack = unpackerFor(page('compression')[0] ?? 1);
  if (
    channels < 1 ||
    channels > 4 ||
    page('photometric')[0] > 3 ||
    (channels > 1 && page('planar')[0] === 2)
  ) {
    throw new InputError('the TIFF is in colour or has several channels; save it as greyscale');
  }
  const isPlain = [1, 2, 4].includes(bits) ? predictor === 1 : [8, 16, 32, 64].includes(bits);
  if (!kind || !isPlain || predictor > 3 || page('fillOrder')[0] === 2) {
    throw new InputError(
      `this kind of ${bits}-bit TIFF sample cannot be read; save it with 8 or 16 bits`,
    );
  }

  const tiled = page('tileWidth').length > 0;
  const blockWidth = tiled ? page('tileWidth')[0] : width;
  const blockHeight = tiled
    ? page('tileHeight')[0]
    : Math.min(page('rowsPerStrip')[0] ?? height, height);
  checkedSize([blockHeight, blockWidth]);
  const offsets = page(tiled ? 'tileOffsets' : 'stripOffsets');
  const sizes = page(tiled ? 'tileSizes' : 'stripSizes');
  const across = Math.ceil(width / blockWidth);
  if (offsets.length !== across * Math.ceil(height / blockHeight)) {
    throw new Error('its strips or tiles do not cover the image');
  }
  const rowBytes = Math.ceil((blockWidth * channels * bits) / 8);
  checkLimit(rowBytes * blockHeight, limits.unpackedBytes, 'unpacked bytes');

  offsets.forEach((offset, block) => {
    const top = Math.floor(block / across) * blockHeight;
    const left = (block % across) * blockWidth;
    const rows = Math.min(blockHeight, height - top);
    const packed = bytes.subarray(shift + offset, shift + offset + (sizes[block] ?? bytes.length));
    // A copy, since undoing a predictor must not change the caller's bytes.
    const stored = new Uint8Array(
      unpack(packed, rowBytes * blockHeight).subarray(0, rows * rowBytes),
    );
    if (stored.length < rows * rowBytes) throw new Error('pixels are missing');
    for (let row = 0; predictor > 1 && row < rows; row++) {
      const addUp = predictor === 2 ? addUpSamples : addUpFloats;
      const layout = { channels, sampleBytes: bits / 8, littleEndian };
      addUp(stored.subarray(row * rowBytes, (row + 1) * rowBytes), layout);
    }
    const samples =
      bits < 8
        ? unpackBits(stored, bits, blockWidth * channels, rows)
        : decodeValues(stored, { kind, size: bits / 8, littleEndian }).data;
    const columns = Math.min(blockWidth, width - left);
    for (let row = 0; row < rows; row++) {
      const start = row * blockWidth * channels;
      const line = samples.subarray(start, start + columns * channels);
      target.set(line, ((top + row) * width + left) * channels);
    }
  });
}

/** The number of images by ImageJ's description, which may be more than the file has pages for. */
function imageJCount(page: Page): number {
  const description = new TextDecoder().decode(
    Uint8Array.from(page('description').subarray(0, 4096)),
  );
  if (!description.startsWith('ImageJ=')) return 1;
  const count = (name: string): number =>
    Number(new RegExp(`^${name}=(\\d+)`, 'm').exec(description)?.[1] ?? 1);
  // ImageJ's writers call the one axis of a plain stack by any of these names.
  if (['channels', 'slices', 'frames'].filter((name) => count(name) > 1).length > 1) {
    throw new InputError('the TIFF is a hyperstack; save one channel at one time as a plain stack');
  }
  return count('images');
}

/** Reads the raw values of a TIFF. The pages of a stack run along axis 0. */
export function readTiff(bytes: Uint8Array, { checkShape }: ReadOptions): NumberArray {
  return decoding('TIFF', () => {
    const pages = readPages(bytes, bytes[0] === 0x49);
    if (pages.length === 0) throw new Error('it has no pages');
    const [height, width] = shapeOf(pages[0]);
    const depth = Math.max(pages.length, imageJCount(pages[0]));
    const shape = depth > 1 ? [depth, height, width] : [height, width];
    checkShape?.(shape);
    const size = checkedSize(shape);
    pages.forEach((page, index) => {
      const [found, first] = [formatShape(shapeOf(page)), formatShape([height, width])];
      if (found !== first)
        throw new InputError(`page ${index} is ${found}, but page 0 is ${first}`);
    });
    // ImageJ may describe only the first image, and let the others follow it unpacked.
    const followOn = depth > pages.length;
    if (followOn && (pages.length > 1 || pages[0]('compression')[0] > 1)) {
      throw new Error(`it has ${pages.length} of its ${depth} pages`);
    }
    const imageBytes = followOn ? pages[0]('stripSizes').reduce((sum, part) => sum + part, 0) : 0;
    if (followOn && imageBytes === 0) throw new Error('its images have no size');
    const data = new Float64Array(size);
    for (let index = 0; index < depth; index++) {
      const page = pages[followOn ? 0 : index];
      const channels = Math.min(page('channels')[0] ?? 1, 4);
      const layer = data.subarray(index * height * width, (index + 1) * height * width);
      const samples = channels === 1 ? layer : new Float64Array(layer.length * channels);
      readPage(bytes, page, samples, index * imageBytes);
      if (channels > 1) layer.set(greyValues(samples, channels, width));
    }
    return { shape, data };
  });
}
