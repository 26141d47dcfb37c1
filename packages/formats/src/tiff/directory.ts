import { decodeValues, parseDataType, viewOf } from '../data-type.js';
import { checkLimit } from '../limits.js';
import type { Bytes } from '../part.js';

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

interface Dialect {
  littleEndian: boolean;
  /** The size of an offset, which BigTIFF doubles. */
  word: number;
}

/** One image of a TIFF, as its tags describe it. */
export class Page {
  constructor(
    readonly file: Bytes,
    readonly dialect: Dialect,
    /** The bytes of each tag's entry. */
    private readonly entries: ReadonlyMap<number, Uint8Array>,
  ) {}

  /** How many values a tag has. */
  count(tag: Tag): number {
    const entry = this.entries.get(tagNumbers[tag]);
    return entry === undefined ? 0 : readNumber(entry, 4, this.dialect);
  }

  private content(tag: Tag): { bytes: Uint8Array; name: string; isFraction: boolean } {
    const { file, dialect } = this;
    const entry = this.entries.get(tagNumbers[tag]);
    if (entry === undefined) return { bytes: new Uint8Array(), name: 'u1', isFraction: false };
    const type = readNumber(entry, 2, dialect, 2);
    const [name, isFraction, at] = [tagTypes[type], type === 5 || type === 10, 4 + dialect.word];
    if (!name) throw new Error('a tag has the wrong type');
    const length = Number(name[1]) * (isFraction ? 2 : 1) * this.count(tag);
    if (length <= dialect.word) return { bytes: entry.subarray(at, at + length), name, isFraction };
    const start = readNumber(entry, at, dialect);
    if (start + length > file.length) throw new Error('a tag points past the end');
    return { bytes: file.subarray(start, start + length), name, isFraction };
  }

  /** A tag's numbers, and none if the page lacks the tag. */
  reals(tag: Tag): Float64Array {
    const { bytes, name, isFraction } = this.content(tag);
    const type = {
      ...(types[name] ??= parseDataType(name)),
      littleEndian: this.dialect.littleEndian,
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

function readNumber(file: Bytes, at: number, { littleEndian, word }: Dialect, size = word): number {
  const view = viewOf(file.subarray(at, at + size));
  if (size === 8) return Number(view.getBigUint64(0, littleEndian));
  return size === 4 ? view.getUint32(0, littleEndian) : view.getUint16(0, littleEndian);
}

/** The pages of a TIFF, without its thumbnails and overviews. */
export function readPages(file: Bytes): Page[] {
  const signature = file.subarray(0, 4);
  const dialect = { littleEndian: signature[0] === 0x49, word: signature.includes(43) ? 8 : 4 };
  const [countBytes, entryBytes] = dialect.word === 8 ? [8, 20] : [2, 12];
  const pages: Page[] = [];
  const visited = new Set<number>();
  for (let offset = readNumber(file, dialect.word, dialect); offset !== 0;) {
    if (visited.has(offset)) throw new Error('its pages form a loop');
    checkLimit(visited.add(offset).size, pageLimit, 'pages');
    const count = readNumber(file, offset, dialect, countBytes);
    if (count > 512) throw new Error(`a page has ${count} tags`);
    const end = offset + countBytes + count * entryBytes;
    const table = new Uint8Array(file.subarray(offset + countBytes, end));
    const entries = new Map<number, Uint8Array>();
    for (let at = 0; at < count * entryBytes; at += entryBytes) {
      // tifffile writes its own description after the user's, and that one states the axes.
      const tag = readNumber(table, at, dialect, 2);
      if (tag === tagNumbers.description || !entries.has(tag))
        entries.set(tag, table.subarray(at, at + entryBytes));
    }
    pages.push(new Page(file, dialect, entries));
    offset = readNumber(file, end, dialect);
  }
  return pages.filter((page) => !(page.get('subfileType', 0) & 1));
}
