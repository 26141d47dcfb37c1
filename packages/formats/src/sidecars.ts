import { InputError } from '@anisogrid/laurent';
import type { NumberArray, ReadOptions } from './array.js';
import { addNoData, calibrationOf, findNoData, spellingsOf, withFacts } from './file-facts.js';
import { fromCentre, onTheGround, type Placement, type Raster } from './facts/placement.js';
import type { Stored } from './part.js';
import { decodeText } from './text/decode.js';

/** Whether a coordinate system, in WKT or in ESRI's older words, is one of degrees. */
function isInDegrees(system: string): boolean {
  return /^\s*(?:COMP\w+\["[^"]*",\s*)?GEO(?:G|GRAPHIC|D)C\w*\[|Projection\s+GEOGRAPHIC/i.test(
    system,
  );
}

/** What GDAL and ArcGIS note in `NAME.aux.xml`, where a format has no place for it. It outranks the raster's own. */
async function withAuxiliary(
  raster: Raster,
  xml: string,
  name: string,
  band: number,
): Promise<[Raster, system?: string]> {
  const { elements, readXml } = await import('./text/xml.js');
  const root = readXml(xml, name);
  const own = elements(root, 'PAMRasterBand').find(
    ({ attributes }) => Number(attributes.band) === band + 1,
  );
  const [mark, scale, offset] = ['NoDataValue', 'Scale', 'Offset'].map((part) => {
    const text = elements(own, part)[0]?.text.trim();
    if (text && Number.isNaN(Number(text)) && (part !== 'NoDataValue' || !/nan/i.test(text)))
      throw new InputError(`${part} in ${name} is not a number`);
    return text ? Number(text) : undefined;
  });
  const [x, xAcross, xDown, y, yAcross, yDown] =
    elements(root, 'GeoTransform')[0]?.text.split(',').map(Number) ?? [];
  const steps = { origin: [x, y], across: [xAcross, yAcross], down: [xDown, yDown] };
  const placement = x === undefined ? raster.placement : { ...raster.placement, ...steps };
  const noData =
    mark === undefined ? undefined : findNoData(raster.data, ...spellingsOf(mark, raster.data));
  return [
    withFacts({ ...raster, placement }, { noData, calibration: calibrationOf(scale, offset) }),
    [...elements(root, 'SRS'), ...elements(root, 'WKT')][0]?.text,
  ];
}

function worldPlacement(text: string, name: string): Placement {
  const numbers = text.trim().replaceAll(',', '.').split(/\s+/, 7).map(Number);
  if (numbers.length !== 6 || !numbers.every(Number.isFinite))
    throw new InputError(`the world file ${name} must hold six numbers`);
  const [across, down, origin] = [0, 2, 4].map((start) => numbers.slice(start, start + 2));
  return fromCentre({ origin, across, down });
}

/** Lays a raster on the ground, with what the files beside it say: a world file, `.prj`, `.aux.xml` and `.msk`. */
export async function withSidecars(
  raster: Raster,
  options: ReadOptions,
): Promise<NumberArray<Stored>> {
  const { readFile, hasFile } = options;
  const [name, stem, extension] = /([^/\\]+)\.(\w+)$/.exec(options.name ?? '') ?? [];
  if (!readFile || !hasFile || !name || raster.shape.length !== 2)
    return onTheGround(raster, options);
  const read = async (path: string): Promise<string> => decodeText(await readFile(path));
  const find = (start: string, ...ends: string[]): string | undefined =>
    ends.flatMap((end) => [`${start}.${end}`, `${start}.${end.toUpperCase()}`]).find(hasFile);
  const world = find(stem, `${extension[0]}${extension.at(-1)}w`, `${extension}w`, 'wld');
  const [projection, auxiliary, mask] = [
    find(stem, 'prj'),
    find(name, 'aux.xml'),
    find(name, 'msk'),
  ];
  let system: string | undefined;
  if (world) raster.placement ??= worldPlacement(await read(world), world);
  if (auxiliary)
    [raster, system] = await withAuxiliary(
      raster,
      await read(auxiliary),
      auxiliary,
      options.pick?.S ?? 0,
    );
  if (raster.placement && system) raster.placement.isGeographic = isInDegrees(system);
  if (raster.placement && projection)
    raster.placement.isGeographic ??= isInDegrees(await read(projection));
  if (mask) {
    const { shape, data } = (await import('./tiff/tiff.js')).readTiff(await readFile(mask), {});
    if (String(shape) !== String(raster.shape))
      throw new InputError(`the mask ${mask} does not fit the raster`);
    raster = withFacts(raster, {
      noData: addNoData(raster.facts?.noData, data.length, (cell) => data[cell] === 0),
    });
  }
  return onTheGround(raster, options);
}
