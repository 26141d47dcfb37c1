import { sizeOf, type ReadOptions } from '../array.js';
import { pickedIndex, tooManyAxes, type NamedAxis } from '../facts/axes.js';
import { calibrationOf, isSize, passOver, type FileFacts } from '../file-facts.js';
import type { VoxelSize } from '../facts/voxels.js';
import { checkLimit, limits } from '../limits.js';
import { elements, readXml, type XmlElement } from '../text/xml.js';
import type { Page } from './directory.js';
import { extentOf } from './page.js';

/** How the images of a TIFF make up an array, as its writer describes it. */
export interface Layout {
  /** The axes that the images run through, the slowest first. */
  axes: NamedAxis[];
  /** The page of each image. If there is only one, the other images follow it in the file. */
  pages: Page[];
  /** The name of the axis that the writer stored as colour planes, if it was not one of colours. */
  planesAxis?: string;
  /** Whether the writer stored the columns of a narrow volume as the colours of a pixel. */
  isNarrow?: boolean;
  /** Whether an axis C is sure to hold channels. Writers also give that name to an axis they know nothing of. */
  hasChannels?: boolean;
  /** Whether a colour map only says how to show the values. */
  hasLookUpTable?: boolean;
  voxel?: VoxelSize;
  facts?: FileFacts;
}

function plainStack(pages: Page[], facts?: FileFacts): Layout {
  return { axes: [{ name: 'Z', length: pages.length }], pages, facts };
}

/** The size of a pixel by the tags of resolution, which count pixels in a unit. */
export function pixelSize(page: Page): VoxelSize {
  const [width, height] = (['xResolution', 'yResolution'] as const).map(
    (tag) => 1 / page.reals(tag)[0],
  );
  return { width, height };
}

function imageJLayout(description: string, pages: Page[], { ignore }: ReadOptions): Layout {
  const text = (key: string): string | undefined =>
    new RegExp(`^${key}=(.*)`, 'm').exec(description)?.[1].trim();
  const number = (key: string): number | undefined => (text(key) ? Number(text(key)) : undefined);
  const count = (key: string): number => parseInt(text(key) ?? '') || 1;
  const images = Math.max(pages.length, count('images'));
  const named = [
    { name: 'T', length: count('frames') },
    { name: 'Z', length: count('slices') },
    { name: 'C', length: count('channels') },
  ];
  const fits = sizeOf(named.map(({ length }) => length)) === images;
  if (!fits && named.filter(({ length }) => length > 1).length > 1)
    throw new Error(`its description does not fit its ${images} images`);
  // tifffile always names this version. ImageJ itself leaves out only a spacing of 1.
  const isImageJ = text('ImageJ') !== '1.11a';
  const [unit, pixel] = [text('unit'), pixelSize(pages[0])];
  // Inches come from a printer's resolution, and say nothing of the slices.
  const isCalibrated = unit !== undefined && !/^(pixels?|inch)$/.test(unit);
  const isImplied = isImageJ && isCalibrated && !text('spacing') && images > 1;
  const depth = isImplied ? 1 : number('spacing');
  const curve = number('cf');
  const [offset = 0, scale = 1] = [number('c0'), number('c1')];
  const isLinear = curve === 0 && Number.isFinite(offset + scale);
  const { notes = [] } =
    curve === undefined || isLinear
      ? {}
      : passOver("ImageJ's calibration is a curve", 'calibration', ignore);
  if (isImplied && pixel.width !== 1)
    notes.push('the file states no distance between slices, which to ImageJ means 1');
  return {
    axes: fits ? named : [{ name: 'Z', length: images }],
    pages,
    hasChannels: isImageJ || /^(composite|color)/.test(text('mode') ?? ''),
    hasLookUpTable: true,
    voxel: {
      ...pixel,
      depth: depth && Math.abs(depth),
      unit,
      depthUnit: text('zunit'),
      heightUnit: text('yunit'),
    },
    facts: { notes, calibration: isLinear ? calibrationOf(scale, offset) : undefined },
  };
}

function omeLayout(xml: string, pages: Page[], { pick, ignore }: ReadOptions): Layout {
  const images = elements(readXml(xml, 'the OME description'), 'Pixels');
  if (images.length === 0) {
    const fact = 'the OME description, with the axes and sizes, lies in another file';
    return plainStack(pages, passOver(fact, 'description', ignore));
  }
  const series = { name: 'series', length: images.length };
  const chosen = pickedIndex(series, pick);
  const imageCount = (image: XmlElement): number => {
    const { SizeZ = 1, SizeT = 1, SizeC = 1 } = image.attributes;
    return Number(SizeZ) * Number(SizeT) * Math.ceil(Number(SizeC) / pages[0].get('samples', 1));
  };
  // A stack that is written slice by slice has a series for each.
  const isSliced =
    chosen === undefined && images.length > 1 && images.every((image) => imageCount(image) === 1);
  if (chosen === undefined && images.length > 1 && !isSliced) throw tooManyAxes([series], [series]);
  const image = images[chosen ?? 0];
  const pixels: Record<string, string | undefined> = image.attributes;
  const attributesOf = (name: string): (typeof pixels)[] =>
    elements(image, name).map(({ attributes }) => attributes);
  const [depth, height, width] = [...'ZYX'].map((axis) => Number(pixels[`PhysicalSize${axis}`]));
  const [depthUnit, heightUnit, unit] = [...'ZYX'].map(
    (axis) => pixels[`PhysicalSize${axis}Unit`] ?? 'µm',
  );
  const voxel = { depth, height, width, unit, depthUnit, heightUnit };
  if (isSliced) return { ...plainStack(pages), voxel };

  const places = attributesOf('TiffData');
  const files = new Set(attributesOf('UUID').map(({ FileName }) => FileName));
  const samples = pages[Number(places[0]?.IFD ?? 0)]?.get('samples', 1) ?? 1;
  const order = /^XY([ZCT]{3})$/.exec(pixels.DimensionOrder ?? '')?.[1] ?? 'ZCT';
  const axes = [...order].reverse().map((name) => ({
    name,
    length: Math.ceil(Number(pixels[`Size${name}`] ?? 1) / (name === 'C' ? samples : 1)),
  }));
  const count = sizeOf(axes.map(({ length }) => length));
  if (files.size > 1 || (pages.length === 1 && count > 1 && files.size > 0)) {
    const spread = `the OME description has ${axes.map(({ name, length }) => `${name} = ${length}`).join(', ')} across several files`;
    // A file of one slice, or of all the slices of one channel, is whole by itself.
    const isWhole = pages.length === 1 || pages.length === Number(pixels.SizeZ);
    const facts = isWhole
      ? { notes: [`${spread}; each file is read as it is`] }
      : passOver(spread, 'description', ignore);
    return { ...plainStack(pages, facts), voxel };
  }
  if (!axes.every(({ length }) => length >= 1) || count > pages.length)
    throw new Error(`it has ${pages.length} pages, and not those of its OME description`);
  const ordered = pages.slice(0, count);
  let mapped = 0;
  for (const place of places) {
    const first = axes.reduce(
      (index, { name, length }) => index * length + Number(place[`First${name}`] ?? 0),
      0,
    );
    const length = Number(place.PlaneCount ?? (place.IFD === undefined ? count : 1));
    checkLimit((mapped += length), limits.arrayValues, 'planes');
    for (let k = 0; k < length && first + k < count; k++) {
      ordered[first + k] = pages[Number(place.IFD ?? 0) + k];
      if (!ordered[first + k]) throw new Error('its OME description names a page that it has not');
    }
  }
  const isNamed = attributesOf('Channel').some(({ Name, Color }) => Name ?? Color);
  const channels = axes.find(({ name }) => name === 'C')?.length ?? 1;
  const notes = images.length > 1 ? [`only series ${chosen} of ${images.length} is read`] : [];
  return { axes, pages: ordered, voxel, hasChannels: isNamed || channels <= 4, facts: { notes } };
}

/** The voxel that tifffile's description gives in ImageJ's words. Its default resolution of 1 says nothing. */
function notedVoxel(page: Page, description: string): Pick<Layout, 'voxel' | 'facts'> {
  const [, spacing] = /"spacing": ?([^,}]+)/.exec(description) ?? [];
  if (spacing === undefined) return {};
  if (!isSize(Number(spacing)))
    return { facts: { irregularCells: "the description's spacing is not one number" } };
  const pixel = pixelSize(page);
  const isStated = pixel.width !== 1 || pixel.height !== 1;
  const unit = /"unit": ?"([^"]*)"/.exec(description)?.[1];
  return { voxel: { depth: Number(spacing), ...(isStated && pixel), unit } };
}

/** What tifffile notes of the array that starts at a page. */
function notedArray(page: Page): (Omit<Layout, 'pages'> & { isTruncated: boolean }) | undefined {
  const description = page.text('description');
  const [, list] =
    /^(?:\{.*?"shape": ?\[|shape=\()([\d, ]{1,200})[\])]/s.exec(description.slice(0, 2 ** 16)) ??
    [];
  const lengths = list?.match(/\d+/g)?.map(Number);
  if (!lengths) return undefined;
  const letters = /"axes": ?"([A-Z]+)"/i.exec(description)?.[1].toUpperCase() ?? '';
  const axes = lengths.map((length, axis) => ({
    name:
      letters.length === lengths.length && !/[QI]/.test(letters[axis])
        ? letters[axis]
        : String(axis),
    length,
  }));
  const inner: NamedAxis[] = [];
  const extent = extentOf(page);
  const innerSize = (): number => sizeOf(inner.map(({ length }) => length));
  while (axes.length > 0 && innerSize() < sizeOf(extent)) inner.unshift(axes.pop()!);
  if (innerSize() !== sizeOf(extent)) return undefined;
  const isPlanar = extent[3] > 1 && page.get('planar', 1) === 2 && inner[0].length === extent[3];
  const planesAxis = isPlanar && !/[SC]/.test(inner[0].name) ? inner[0].name : undefined;
  const isNarrow = !isPlanar && extent[3] > 1 && letters.endsWith('YX');
  const isTruncated = /"truncated": ?true/.test(description);
  return { axes, planesAxis, isNarrow, isTruncated, ...notedVoxel(page, description) };
}

function tifffileLayout(pages: Page[], { pick, ignore }: ReadOptions): Layout {
  const found: Layout[] = [];
  for (let first = 0; first < pages.length;) {
    const noted = notedArray(pages[first]);
    if (!noted) return plainStack(pages);
    const count = noted.isTruncated ? 1 : sizeOf(noted.axes.map(({ length }) => length));
    if (count < 1 || first + count > pages.length) {
      const { file } = pages[0];
      const hasRoom =
        count * sizeOf(extentOf(pages[0])) * (pages[0].get('bits', 1) / 8) < file.length;
      if (pages.length === 1 && count > 1 && hasRoom && pages[0].get('compression', 1) === 1)
        return { ...noted, pages };
      const fact = `the description states ${count} images where the file has ${pages.length}`;
      return plainStack(pages, passOver(fact, 'description', ignore));
    }
    found.push({ ...noted, pages: pages.slice(first, (first += count)) });
  }
  const series = { name: 'series', length: found.length };
  const chosen = pickedIndex(series, pick);
  if (found.length === 1) return found[0];
  if (chosen !== undefined)
    return {
      ...found[chosen],
      facts: {
        ...found[chosen].facts,
        notes: [`only series ${chosen} of ${found.length} is read`],
      },
    };
  const isPartOfStack = ({ axes, pages: own, planesAxis }: Layout): boolean =>
    !planesAxis &&
    axes.filter(({ length }) => length > 1).length <= 1 &&
    own.length === sizeOf(axes.map(({ length }) => length)) &&
    String(extentOf(own[0])) === String(extentOf(pages[0]));
  if (!found.every(isPartOfStack)) throw tooManyAxes([series], [series]);
  const joined = `the file's ${found.length} series are joined as one stack; read one with --pick series=0`;
  return plainStack(pages, { notes: found.length < pages.length ? [joined] : [] });
}

/** How the pages make up an array, by the descriptions of ImageJ, OME, tifffile or MetaMorph. */
export function findLayout(pages: Page[], options: ReadOptions): Layout {
  const [first] = pages;
  const description = first.text('description');
  if (description.startsWith('ImageJ=')) return imageJLayout(description, pages, options);
  if (/<(?:\w+:)?OME[\s>]/.test(description.slice(0, 4096)))
    return omeLayout(description, pages, options);
  if (first.count('zeissInfo') > 0 && pages.length > 1) {
    const fact = "Zeiss's LSM tag holds the axes and the voxel's sizes";
    return plainStack(pages, passOver(fact, 'description', options.ignore));
  }
  const planes = first.count('metamorphPlanes');
  if (planes > 1 && pages.length === 1) return { axes: [{ name: 'Z', length: planes }], pages };
  return tifffileLayout(pages, options);
}
