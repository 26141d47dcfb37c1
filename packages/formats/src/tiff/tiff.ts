// The TIFF readers on npm invert, widen or drop samples on the way to a picture, or loop for ever
// on a damaged directory. Labels and grey levels have to arrive exactly as stored.
import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, sizeOf, type ReadOptions } from '../array.js';
import { decoding } from '../binary/compressed.js';
import { pixelValues, transparentPixels } from '../binary/pixels.js';
import { pickedIndex, pickedItems, pickNotes, tooManyAxes, type NamedAxis } from '../facts/axes.js';
import { isSameSize } from '../facts/cell-sizes.js';
import {
  addNoData,
  findNoData,
  findUnsure,
  spellingsOf,
  withFacts,
  type FileFacts,
  type Palette,
} from '../file-facts.js';
import { areAlike, greyRamp, settlePalettes } from '../facts/palette.js';
import type { Raster } from '../facts/placement.js';
import { voxelFacts, type VoxelSize } from '../facts/voxels.js';
import {
  boxOf,
  Collector,
  wholeBox,
  type Box,
  type Bytes,
  type PartOptions,
  type Stored,
} from '../part.js';
import { findLayout, pixelSize, type Layout } from './descriptions.js';
import { readPages, type Page } from './directory.js';
import { bandCalibration, geoFacts, noDataMark } from './geotiff.js';
import { extentOf, readPage } from './page.js';

/** What becomes of the samples of a pixel: one grey level, an axis of slices, or the last axis. */
type SampleUse = 'grey' | 'slices' | 'last';

function sampleUse(
  { pages: [page], planesAxis, isNarrow }: Layout,
  { shape, pick }: ReadOptions,
): SampleUse {
  const [, height, width, samples] = extentOf(page);
  if (samples === 1) return 'grey';
  const isPicked = pickedIndex({ name: 'S', length: samples }, pick) !== undefined;
  if (isPicked || planesAxis !== undefined) return 'slices';
  const isPlanar = page.get('planar', 1) === 2;
  if (isNarrow) return 'last';
  if (!isPlanar && String(shape) === String([height, width, samples])) return 'last';
  return String(shape) === String([samples, height, width]) ? 'slices' : 'grey';
}

/** The one axis that runs through the slices, if any is left after `pick`. More are refused. */
function sliceAxis(
  axes: NamedAxis[],
  layout: Layout,
  options: ReadOptions,
): [NamedAxis | undefined, string[]] {
  const long = axes.filter(({ length }) => length > 1);
  const free = long.filter((axis) => pickedIndex(axis, options.pick) === undefined);
  const depth = free.find(({ name }) => name === 'Z') ?? free.at(-1);
  if (free.length > 1)
    throw tooManyAxes(
      long,
      free.filter((axis) => axis !== depth),
    );
  if (!depth || !['T', 'C'].includes(depth.name)) return [depth, []];
  const shape = [depth.length, ...extentOf(layout.pages[0]).slice(1, 3)];
  if (String(options.shape) === String(shape)) return [depth, []];
  const confirm = `--shape ${shape.join('x')}`;
  const meaning = depth.name === 'T' ? 'times' : 'channels';
  if (depth.name === 'T' || layout.hasChannels)
    throw tooManyAxes(long, free, `, or take the ${meaning} as slices with ${confirm}`);
  return [
    depth,
    [`its ${depth.length} images are slices, which their writer calls channels unless told`],
  ];
}

function hasAlpha(page: Page): boolean {
  return page.get('samples', 1) > 1 && (page.integers('extraSamples').at(-1) ?? 0) > 0;
}

function paletteOf(
  page: Page,
  { palette }: ReadOptions,
  isForDisplay = false,
): Palette | undefined {
  const bits = page.get('bits', 1);
  if (page.get('photometric', 1) !== 3) return greyRamp(bits, page.get('samples', 1), palette);
  const map = page.integers('colourMap');
  const count = Math.floor(map.length / 3);
  // The format asks for 16 bits a colour, but some writers give 8.
  const shift = map.some((level) => level > 255) ? 8 : 0;
  const colourAt = (index: number): number =>
    [0, 1, 2].reduce((colour, part) => 256 * colour + (map[part * count + index] >> shift), 0);
  return { colours: Array.from({ length: count }, (_, index) => colourAt(index)), isForDisplay };
}

function sizeFacts(page: Page, stated: VoxelSize | undefined, isStack: boolean): FileFacts {
  if (stated) return voxelFacts(stated, isStack);
  // Dots to an inch are a printer's business, unless they differ by direction.
  const { width = NaN, height = NaN } = pixelSize(page);
  const unit = page.get('resolutionUnit', 2) === 3 ? 'cm' : undefined;
  return unit || !isSameSize(width, height) ? voxelFacts({ width, height, unit }, isStack) : {};
}

function displayWarnings(page: Page): string[] {
  const orientation = page.get('orientation', 1);
  // tifffile marks boolean arrays so, and means them as stored.
  const isInverted = page.get('photometric', 1) === 0 && !page.text('description').startsWith('{');
  return [
    ...(orientation > 1
      ? [
          `viewers turn or mirror this image (orientation ${orientation}), but its rows are read as stored`,
        ]
      : []),
    ...(isInverted
      ? ['viewers show 0 as white in this image, but its values are read as stored']
      : []),
  ];
}

/** The page that describes a slice, and the number of its image. */
function imageOf({ pages }: Layout, use: SampleUse, slice: number): [Page, number] {
  const [depth, , , samples] = extentOf(pages[0]);
  const image = Math.floor(slice / (use === 'slices' ? samples : 1) / depth);
  return [pages[image] ?? pages[0], image];
}

/** Decodes the pages that hold the slices of a box, each once. */
function readSlices(
  layout: Layout,
  use: SampleUse,
  slices: number[],
  [{ from, to }, ...within]: Box,
  options: PartOptions,
  { hidden, absent }: { hidden?: Uint8Array; absent?: number },
): Stored {
  const { pages, axes } = layout;
  const extent = extentOf(pages[0]);
  const [depth, height, width, samples] = extent;
  const count = sizeOf(axes.map(({ length }) => length));
  const followOn = count > pages.length;
  if (followOn && (pages.length > 1 || pages[0].get('compression', 1) > 1))
    throw new Error(`it has ${pages.length} of its ${count} pages`);
  const imageBytes = followOn
    ? pages[0].integers('stripSizes').reduce((sum, part) => sum + part, 0)
    : 0;
  if (followOn && imageBytes === 0) throw new Error('its images have no size');

  const planes = use === 'slices' ? samples : 1;
  const size = checkedSize(within.map(({ length }) => length));
  const target = new Float64Array(size);
  const kept = new Collector(
    [{ from, to, length: slices.length }, ...within],
    options.part,
    options.palette === 'colours',
  );
  let decoded: { image: number; values: Float64Array } | undefined;
  slices.forEach((slice, index) => {
    const [page, image] = imageOf(layout, use, slice);
    const own = extentOf(page);
    if (String(use === 'grey' ? own.with(3, samples) : own) !== String(extent)) {
      const [found, first] = [own, extent].map((lengths) => formatShape(lengths.slice(1, 3)));
      throw new InputError(
        `page ${image} is ${found}, but page 0 is ${first}${found === first ? ' with other samples' : ''}`,
      );
    }
    if (index < from || index >= to) return;
    if (sizeOf(own) === size) {
      readPage(page, target, image * imageBytes, absent, within[0]);
      return kept.addWithin(target, within);
    }
    if (decoded?.image !== image) {
      decoded = { image, values: new Float64Array(checkedSize(own)) };
      readPage(page, decoded.values, image * imageBytes, absent);
    }
    const layer = Math.floor(slice / planes) % depth;
    const values = decoded.values.subarray(layer * size * own[3], (layer + 1) * size * own[3]);
    const volume = page.get('planar', 1) === 2 ? [own[3], height, width] : [height, width, own[3]];
    const advice = `read one of its ${own[3]} bands with --pick S=0, or all as a volume with --shape ${volume.join('x')}`;
    if (hasAlpha(page)) hidden?.set(transparentPixels(values, own[3]), index * size);
    if (use === 'grey') target.set(pixelValues(values, own[3], hasAlpha(page), options, advice));
    else
      for (let pixel = 0; pixel < size; pixel++)
        target[pixel] = values[pixel * planes + (slice % planes)];
    kept.addWithin(target, within);
  });
  return kept.data;
}

/** GDAL's mask, a page of its own, which is 0 in the cells that it leaves out. */
function readMask(mask: Page, size: number): Float64Array {
  if (sizeOf(extentOf(mask)) !== size)
    throw new InputError("the TIFF's transparency mask does not fit its image");
  const values = new Float64Array(size);
  readPage(mask, values);
  return values;
}

/** Reads the raw values of a TIFF. The slices of a stack run along axis 0. */
export function readTiff(bytes: Bytes, options: PartOptions): Raster {
  return decoding('TIFF', () => {
    const { pick } = options;
    const all = readPages(bytes);
    const isMask = (page: Page): boolean => (page.get('subfileType', 0) & 4) !== 0;
    const images = all.filter((page) => !isMask(page));
    if (images.length === 0) throw new Error('it has no pages');
    const layout = findLayout(images, options);
    const [first] = layout.pages;
    const [depth, height, width, samples] = extentOf(first);
    const use = sampleUse(layout, options);
    const planes = {
      name:
        pickedIndex({ name: 'S', length: samples }, pick) === undefined
          ? (layout.planesAxis ?? 'S')
          : 'S',
      length: samples,
    };
    const axes = [
      ...layout.axes,
      { name: 'depth', length: depth },
      ...(use === 'slices' ? [planes] : []),
    ];
    const [along, notes] = sliceAxis(axes, layout, options);
    const shape = [
      ...(along ? [along.length] : []),
      height,
      width,
      ...(use === 'last' ? [samples] : []),
    ];
    const size = checkedSize(shape, options);
    const mark = noDataMark(first);
    const band = pickedIndex(planes, pick);
    const isMasked =
      hasAlpha(first) &&
      (use === 'grey' || (planes.name === 'S' && (band ?? samples) < samples - 1));
    const hidden = isMasked ? new Uint8Array(size) : undefined;
    checkedSize([along?.length ?? 1]);
    const slices = pickedItems(axes, pick);
    const palettes = slices.map((slice) =>
      paletteOf(imageOf(layout, use, slice)[0], options, layout.hasLookUpTable),
    );
    const [placement, geo] = (use !== 'last' && geoFacts(first)) || [];
    // A mask and a turn to north-up cover the whole, and what unlike palettes mean depends on all of it.
    const needsWhole = hidden || all.some(isMask) || placement || !areAlike(palettes);
    const box = along ? boxOf(shape, needsWhole ? {} : options) : wholeBox([1, ...shape]);
    const data = readSlices(layout, use, slices, box, options, { hidden, absent: mark });

    const long = axes.filter(({ length }) => length > 1);
    notes.push(...pickNotes(long, pick));
    if (along === planes) notes.push(`the ${samples} colour planes are taken as slices`);
    const isFloat = first.get('sampleFormat', 1) === 3;
    const marks = mark === undefined ? [] : isFloat ? spellingsOf(mark, data) : [mark];
    let noData =
      findNoData(data, ...marks) ?? (isFloat ? findUnsure(data, 3.4028e38, -3.4028e38) : undefined);
    const mask = all.filter(isMask).map((page) => readMask(page, data.length))[0] as
      Float64Array | undefined;
    if (mask || hidden) {
      const known = noData?.isUnsure ? undefined : noData;
      noData =
        addNoData(known, data.length, (cell) => mask?.[cell] === 0 || hidden?.[cell] === 1) ??
        noData;
    }
    return withFacts<Raster>(
      { shape, data, placement },
      layout.facts,
      geo ?? (use === 'last' ? undefined : sizeFacts(first, layout.voxel, along !== undefined)),
      settlePalettes(data, palettes.slice(box[0].from, box[0].to), options.palette),
      { noData, calibration: bandCalibration(first, band ?? 0) },
      { notes, warnings: displayWarnings(first) },
    );
  });
}
