import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, type NumberArray, type ReadOptions } from './array.js';
import { areSameCells, isSamePlace } from './facts/cell-sizes.js';
import { withFacts, type FileFacts } from './file-facts.js';
import { settlePalettes } from './facts/palette.js';
import { voxelFacts } from './facts/voxels.js';
import { boxOf, Collector, cutToBox, type PartOptions, type Stored } from './part.js';

/** A missing slice would join the two beside it, and a second counter is one of channels or times. */
function checkEvenSteps(ordered: readonly string[]): void {
  const numbers = ordered.map((name) => (name.match(/\d+/g) ?? []).map(Number));
  const counters = [...numbers[0].keys()].filter((place) =>
    numbers.some((own) => own[place] !== numbers[0][place]),
  );
  // Scanners also write each slice's number twice, or its position: then no counter repeats.
  if (
    counters.length > 1 &&
    counters.some((place) => new Set(numbers.map((own) => own[place])).size < numbers.length)
  ) {
    throw new InputError(
      "the slices' names have several counters, so they may be of several channels or times; put those of one volume into a folder of their own",
    );
  }
  if (counters.length === 0) return;
  const steps = numbers.slice(1).map((own, k) => own[counters[0]] - numbers[k][counters[0]]);
  const least = steps.reduce((a, b) => Math.min(a, b));
  const odd = least === 0 ? steps.indexOf(0) : steps.findIndex((step) => step !== least);
  if (odd < 0) return;
  const pair = `${ordered[odd]} and ${ordered[odd + 1]}`;
  throw new InputError(
    least === 0
      ? `${pair} have the same number`
      : `slices are missing between ${pair}; add them, or number the slices evenly`,
  );
}

/** What the slices say together, of which the last `count` have values. Each calibrated slice is converted, unless all are calibrated alike. */
function joinFacts(
  read: [name: string, FileFacts][],
  stored: Stored,
  count: number,
  palette: ReadOptions['palette'],
): [Stored, ...FileFacts[]] {
  const [names, all] = [read.map(([name]) => name), read.map(([, facts]) => facts)];
  const isAlike = new Set(all.map(({ calibration }) => JSON.stringify(calibration))).size === 1;
  const data = isAlike || stored instanceof Float64Array ? stored : new Float64Array(stored);
  const size = data.length / count;
  const marks = new Set(all.flatMap(({ noData }) => (noData ? [noData.value] : [])));
  const cells = new Uint8Array(marks.size > 0 ? data.length : 0);
  const skipped = all.length - count;
  all.forEach(({ noData }, slice) => noData && cells.set(noData.cells, (slice - skipped) * size));
  const palettes = all.map((facts) => facts.palette);
  const colours = settlePalettes(data, palettes, palette);
  all.forEach(({ calibration }, slice) => {
    for (let cell = slice * size; calibration && !isAlike && cell < (slice + 1) * size; cell++)
      data[cell] = calibration.scale * data[cell] + calibration.offset;
  });
  const { cellSizes = [], sliceDistance, unit, calibration, georeference, isTurned } = all[0];
  const stray = all.findIndex((facts) => !isSamePlace(facts.georeference, georeference));
  if (stray >= 0) throw new InputError(`${names[0]} and ${names[stray]} cover different ground`);
  const isUnsure = all.some(({ noData }) => noData?.isUnsure);
  const isEven = all.every((facts) => facts.sliceDistance === sliceDistance);
  const other = all.findIndex((facts) => !areSameCells(facts.cellSizes ?? [], cellSizes));
  const [height, width] = cellSizes as number[];
  return [
    data,
    ...all.map(({ notes, warnings, irregularCells }) => ({ notes, warnings, irregularCells })),
    colours,
    other < 0
      ? voxelFacts({ depth: isEven ? sliceDistance : undefined, height, width, unit }, true)
      : { irregularCells: `${names[0]} and ${names[other]} state different sizes of pixel` },
    { georeference, isTurned },
    isAlike ? { calibration } : { notes: ["each slice's own calibration is applied"] },
    marks.size > 0
      ? {
          noData: {
            cells,
            value: marks.size === 1 && !colours.notes ? [...marks][0] : undefined,
            ...(isUnsure && { isUnsure }),
          },
        }
      : {},
  ];
}

/** Reads a volume that comes as one image a slice. Axis 0 follows the numbers in the names. */
export function readStack(
  names: readonly string[],
  readSlice: (name: string) => Promise<NumberArray>,
  options: Pick<ReadOptions, 'checkShape' | 'palette'> = {},
): Promise<NumberArray> {
  return readStackPart(names, readSlice, options, undefined) as Promise<NumberArray>;
}

/** `readStack` for a volume that may be large. Of the slices outside the part, only the first is read. */
export async function readStackPart(
  names: readonly string[],
  readSlice: (name: string) => Promise<NumberArray<Stored>>,
  { checkShape, palette }: Pick<ReadOptions, 'checkShape' | 'palette'>,
  part: PartOptions['part'],
): Promise<NumberArray<Stored>> {
  if (names.length === 0) throw new InputError('there are no slices to stack');
  const ordered = names.toSorted(new Intl.Collator('en', { numeric: true }).compare);
  // A preview or a second series among the slices would pass for part of the volume.
  const series = (name: string): string => name.replace(/\d+/g, '0');
  const stray = ordered.find((name) => series(name) !== series(ordered[0]));
  if (stray) {
    throw new InputError(
      `the slices' names may differ only in their numbers, unlike ${ordered[0]} and ${stray}`,
    );
  }
  checkEvenSteps(ordered);
  const first = await readSlice(ordered[0]);
  const shape = [ordered.length, ...first.shape];
  checkedSize(shape, { checkShape, part });
  const box = boxOf(shape, { part });
  const [{ from, to, length }, ...within] = box;
  const kept = new Collector(box, part, palette === 'colours');
  const read: [string, FileFacts][] = [];
  for (const [index, name] of ordered.entries()) {
    const isKept = index >= from && index < to;
    if (!isKept && index > 0) continue;
    const slice = index === 0 ? first : await readSlice(name);
    const { noData, ...facts } = slice.facts ?? {};
    // What a palette or a calibration means depends on those of all other slices.
    if (
      (facts.palette || facts.calibration) &&
      part?.box &&
      kept.data.length < length * first.data.length
    )
      return readStackPart(names, readSlice, { palette }, { ...part, box: undefined });
    if (slice.shape.length !== 2 || slice.imaginary)
      throw new InputError(`${name} is not a single image`);
    if (String(slice.shape) !== String(first.shape)) {
      throw new InputError(
        `${name} is ${formatShape(slice.shape)}, but ${ordered[0]} is ${formatShape(first.shape)}`,
      );
    }
    if (isKept) kept.addWithin(slice.data, within);
    const cells = isKept && noData && { ...noData, cells: cutToBox(noData.cells, within) };
    read.push([name, { ...facts, ...(cells && { noData: cells }) }]);
  }
  const [data, ...facts] = joinFacts(read, kept.data, to - from, palette);
  return withFacts<NumberArray<Stored>>({ shape, data }, ...facts);
}
