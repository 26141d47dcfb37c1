import { decodeValues, parseDataType, viewOf } from '../binary/data-type.js';
import { checkLimit } from '../limits.js';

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
  orientation: 274,
  samples: 277,
  rowsPerStrip: 278,
  stripSizes: 279,
  xResolution: 282,
  yResolution: 283,
  planar: 284,
  resolutionUnit: 296,
  predictor: 317,
  colourMap: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileSizes: 325,
  extraSamples: 338,
  sampleFormat: 339,
  depth: 32997,
  tileDepth: 32998,
  pixelScale: 33550,
  metamorphPlanes: 33629,
  tiePoints: 33922,
  transformation: 34264,
  zeissInfo: 34412,
  geoKeys: 34735,
  gdalMetadata: 42112,
  gdalNoData: 42113,
};

type Tag = keyof typeof tagNumbers;

/** By TIFF's number of a tag's type. Types 5 and 10 are fractions of two such values. */
const tagTypes = ',u1,u1,u2,u4,u4,i1,u1,i2,i4,i4,f4,f8,u4,,,u8,i8,u8'.split(',');
const pageLimit = 2 ** 16;

/** One image of a TIFF, as its tags describe it. */
export class Page {
  constructor(
    readonly file: Uint8Array,
    /** Where each tag's entry lies. */
    private readonly entries: ReadonlyMap<number, number>,
  ) {}

  /** How many values a tag has. */
  count(tag: Tag): number {
    const entry = this.entries.get(tagNumbers[tag]);
    return entry === undefined ? 0 : readWord(this.file, entry + 4);
  }

  private content(tag: Tag): { bytes: Uint8Array; name: string; isFraction: boolean } {
    const entry = this.entries.get(tagNumbers[tag]);
    if (entry === undefined) return { bytes: new Uint8Array(), name: 'u1', isFraction: false };
    const type = viewOf(this.file).getUint16(entry + 2, isLittleEndian(this.file));
    const [name, word, isFraction] = [
      tagTypes[type],
      wordBytes(this.file),
      type === 5 || type === 10,
    ];
    if (!name) throw new Error('a tag has the wrong type');
    const length = Number(name[1]) * (isFraction ? 2 : 1) * this.count(tag);
    const start = length > word ? readWord(this.file, entry + 4 + word) : entry + 4 + word;
    if (start + length > this.file.length) throw new Error('a tag points past the end');
    return { bytes: this.file.subarray(start, start + length), name, isFraction };
  }

  /** A tag's numbers, and none if the page lacks the tag. */
  reals(tag: Tag): Float64Array {
    const { bytes, name, isFraction } = this.content(tag);
    const type = {
      ...(types[name] ??= parseDataType(name)),
      littleEndian: isLittleEndian(this.file),
    };
    const { data } = decodeValues(bytes, type);
    return isFraction
      ? data.subarray(data.length / 2).map((_, k) => data[2 * k] / data[2 * k + 1])
      : data;
  }

  /** The numbers of a tag that holds counts, places or codes. */
  integers(tag: Tag): Float64Array {
    const values = this.reals(tag);
    if (values.every((value) => Number.isInteger(value) && value >= 0)) return values;
    throw new Error('a tag has the wrong type');
  }

  /** A tag's first count or code. */
  get(tag: Tag, otherwise: number): number {
    return this.integers(tag)[0] ?? otherwise;
  }

  text(tag: Tag): string {
    return new TextDecoder().decode(this.content(tag).bytes).replace(/\0[^]*/, '');
  }
}

const types: Record<string, ReturnType<typeof parseDataType> | undefined> = {};

/** Whether a TIFF stores the low byte first. */
export function isLittleEndian(file: Uint8Array): boolean {
  return file[0] === 0x49;
}

/** The size of an offset, which BigTIFF doubles. */
function wordBytes(file: Uint8Array): number {
  return file[isLittleEndian(file) ? 2 : 3] === 43 ? 8 : 4;
}

function readWord(file: Uint8Array, offset: number): number {
  return wordBytes(file) === 8
    ? Number(viewOf(file).getBigUint64(offset, isLittleEndian(file)))
    : viewOf(file).getUint32(offset, isLittleEndian(file));
}

/** The pages of a TIFF, without its thumbnails and overviews. */
export function readPages(file: Uint8Array): Page[] {
  const [view, word, littleEndian] = [viewOf(file), wordBytes(file), isLittleEndian(file)];
  const pages: Page[] = [];
  const visited = new Set<number>();
  for (let offset = readWord(file, word); offset !== 0; offset = readWord(file, offset)) {
    if (visited.has(offset)) throw new Error('its pages form a loop');
    checkLimit(visited.add(offset).size, pageLimit, 'pages');
    const count = word === 8 ? readWord(file, offset) : view.getUint16(offset, littleEndian);
    if (count > 512) throw new Error(`a page has ${count} tags`);
    offset += word === 8 ? 8 : 2;
    const entries = new Map<number, number>();
    for (let index = 0; index < count; index++, offset += 4 + 2 * word) {
      // tifffile writes its own description after the user's, and that one states the axes.
      const tag = view.getUint16(offset, littleEndian);
      if (tag === tagNumbers.description || !entries.has(tag)) entries.set(tag, offset);
    }
    pages.push(new Page(file, entries));
  }
  return pages.filter((page) => !(page.get('subfileType', 0) & 1));
}
