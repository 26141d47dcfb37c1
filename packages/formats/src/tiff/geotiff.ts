import { InputError } from '@anisogrid/laurent';
import { quote } from '../array.js';
import { brief, calibrationOf, type FileFacts } from '../facts/facts.js';
import { fromCentre, placementFacts, type Placement } from '../facts/placement.js';
import { elements } from './descriptions.js';
import type { Page } from './directory.js';

const geoKeys = { modelType: 1024, rasterType: 1025, linearUnits: 3076 };
const linearUnits: Record<number, string | undefined> = { 9001: 'm', 9002: 'ft', 9003: 'ft' };
const metresInDegree = 111_195;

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

/** The cells' sizes along the rows and columns of a GeoTIFF, and where it lies. */
export function geoFacts(page: Page): FileFacts | undefined {
  const place = placement(page);
  if (!place) {
    const isWarped = page.count('tiePoints') > 6;
    return isWarped
      ? { irregularCells: 'the raster is placed by control points, and has no one cell size' }
      : undefined;
  }
  const rows = page.get('height', 0);
  // A raster of points ties the middle of a pixel to the map, and one of areas its corner.
  const facts = placementFacts(geoKey(page, 'rasterType') === 2 ? fromCentre(place) : place, rows);
  if (!facts.cellSizes) return facts;
  if (geoKey(page, 'modelType') !== 2)
    return { ...facts, unit: linearUnits[geoKey(page, 'linearUnits') ?? 0] };
  const [height, width] = facts.cellSizes as number[];
  const latitude = place.origin[1] + (place.down[1] * rows) / 2;
  const spacing = [height, width * Math.cos((latitude * Math.PI) / 180)].map((size) =>
    brief(size * metresInDegree),
  );
  const warning = `the cells are measured in degrees; in metres, at latitude ${brief(latitude)}, they are --spacing ${spacing.join(',')}`;
  return { ...facts, unit: 'degrees', warnings: [warning] };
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
  const items = page.text('gdalMetadata').split(/(?=<Item\s)/);
  const [scale, offset] = ['scale', 'offset'].map((wanted) => {
    const item = items.find((own) => {
      const { role, sample = '0' } = elements(own, 'Item')[0] ?? {};
      return role === wanted && Number(sample) === band;
    });
    const value = parseFloat(item?.slice(item.indexOf('>') + 1) ?? '');
    return Number.isFinite(value) ? value : undefined;
  });
  return calibrationOf(scale, offset);
}
