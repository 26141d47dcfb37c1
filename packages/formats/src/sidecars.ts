import { InputError } from '@anisogrid/laurent';
import type { NumberArray, ReadOptions } from './array.js';
import { calibrationOf, findNoData, withFacts, type FileFacts } from './facts/facts.js';
import { fromCentre, placementFacts } from './facts/placement.js';
import { decodeText } from './text/decode.js';

/** What GDAL and ArcGIS note in `NAME.aux.xml` where a format has no place for it. */
function auxiliaryFacts(xml: string, { shape, data }: NumberArray, band: number): FileFacts {
  const own =
    xml.split('<PAMRasterBand').find((part) => part.slice(0, 40).includes(`band="${band + 1}"`)) ??
    '';
  const numbers = (text: string, element: string): number[] =>
    new RegExp(`<${element}(?: [^<>]*)?>([^<]+)<`).exec(text)?.[1].split(',').map(Number) ?? [];
  const [x, xAcross, xDown, y, yAcross, yDown] = numbers(xml, 'GeoTransform');
  const marks = numbers(own, 'NoDataValue').slice(0, 1);
  const [scale, offset] = ['Scale', 'Offset'].map((name) =>
    numbers(own, name).find(Number.isFinite),
  );
  return {
    ...(x !== undefined &&
      placementFacts(
        { origin: [x, y], across: [xAcross, yAcross], down: [xDown, yDown] },
        shape[0],
      )),
    noData: findNoData(data, ...marks, ...marks.map(Math.fround)),
    calibration: calibrationOf(scale, offset),
  };
}

function worldFacts(text: string, rows: number, name: string): FileFacts {
  const numbers = text
    .trim()
    .split(/\s+/, 7)
    .map((word) => Number(word.replace(',', '.')));
  if (numbers.length !== 6 || !numbers.every(Number.isFinite))
    throw new InputError(`the world file ${name} must hold six numbers`);
  const [across, down, origin] = [0, 2, 4].map((start) => numbers.slice(start, start + 2));
  return placementFacts(fromCentre({ origin, across, down }), rows);
}

/** Adds what the files beside a PNG or TIFF raster say: a world file, and GDAL's `.aux.xml`. */
export async function withSidecars(array: NumberArray, options: ReadOptions): Promise<NumberArray> {
  const { readFile, hasFile } = options;
  const [name, stem, extension] = /([^/\\]+)\.(\w+)$/.exec(options.name ?? '') ?? [];
  if (!readFile || !hasFile || !name || array.shape.length !== 2) return array;
  const read = async (path: string): Promise<string> => decodeText(await readFile(path));
  const world = [`${extension[0]}${extension.at(-1)}w`, `${extension}w`, 'wld']
    .flatMap((end) => [`${stem}.${end}`, `${stem}.${end.toUpperCase()}`])
    .find((path) => !array.facts?.georeference && hasFile(path));
  const auxiliary = `${name}.aux.xml`;
  return withFacts(
    array,
    world ? worldFacts(await read(world), array.shape[0], world) : undefined,
    hasFile(auxiliary)
      ? auxiliaryFacts(await read(auxiliary), array, options.pick?.S ?? 0)
      : undefined,
  );
}
