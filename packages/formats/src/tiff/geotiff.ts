import { InputError } from '@anisogrid/laurent';
import { quote } from '../array.js';
import { calibrationOf, type FileFacts } from '../file-facts.js';
import { fromCentre, type Placement } from '../facts/placement.js';
import { elements, readXml } from '../text/xml.js';
import type { Page } from './directory.js';

const geoKeys = { modelType: 1024, rasterType: 1025, linearUnits: 3076 };
const linearUnits: Record<number, string | undefined> = { 9001: 'm', 9002: 'ft', 9003: 'ft' };

function geoKey(page: Page, key: keyof typeof geoKeys): number | undefined {
  const directory = page.integers('geoKeys');
  for (let entry = 4; entry + 3 < directory.length; entry += 4) {
    if (directory[entry] === geoKeys[key] && directory[entry + 1] === 0)
      return directory[entry + 3];
  }
  return undefined;
}

function placement(page: Page): Placement | undefined {
  const matrix = page.reals('transformation');
  if (matrix.length === 16)
    return {
      origin: [matrix[3], matrix[7]],
      across: [matrix[0], matrix[4]],
      down: [matrix[1], matrix[5]],
    };
  const [width, height] = page.reals('pixelScale');
  if (!width || !height) return undefined;
  const [column = 0, row = 0, , x = 0, y = 0] = page.reals('tiePoints');
  return { origin: [x - column * width, y + row * height], across: [width, 0], down: [0, -height] };
}

/** Where a GeoTIFF lies, and what else it says of its cells. */
export function geoFacts(page: Page): [Placement | undefined, FileFacts] | undefined {
  const place = placement(page);
  const irregularCells = 'the raster is placed by control points, and has no one cell size';
  if (!place) return page.count('tiePoints') > 6 ? [undefined, { irregularCells }] : undefined;
  const model = geoKey(page, 'modelType');
  if (model === 1 || model === 2) place.isGeographic = model === 2;
  // A raster of points ties the middle of a pixel to the map, and one of areas its corner.
  return [
    geoKey(page, 'rasterType') === 2 ? fromCentre(place) : place,
    { unit: linearUnits[geoKey(page, 'linearUnits') ?? 0] },
  ];
}

/** The stored value that GDAL's tag declares to be no data. */
export function noDataMark(page: Page): number | undefined {
  const text = page.text('gdalNoData').trim();
  if (text === '') return undefined;
  if (/^[+-]?(?:nan|1\.#(?:QNAN|IND))/i.test(text)) return NaN;
  const mark = Number(text.replace(',', '.').replace(/inf(?:inity)?/i, 'Infinity'));
  if (Number.isNaN(mark)) throw new InputError(`the no-data value ${quote(text)} is not a number`);
  return page.get('sampleFormat', 1) === 3 &&
    page.get('bits', 1) === 32 &&
    Number.isFinite(Math.fround(mark))
    ? Math.fround(mark)
    : mark;
}

/** The scale and offset that GDAL's metadata give a band. */
export function bandCalibration(page: Page, band: number): FileFacts['calibration'] {
  const xml = page.text('gdalMetadata');
  const items = xml ? elements(readXml(xml, "GDAL's metadata"), 'Item') : [];
  const [scale, offset] = ['scale', 'offset'].map((wanted) => {
    const item = items.find(
      ({ attributes: { role, sample = '0' } }) => role === wanted && Number(sample) === band,
    );
    const value = parseFloat(item?.text ?? '');
    return Number.isFinite(value) ? value : undefined;
  });
  return calibrationOf(scale, offset);
}
