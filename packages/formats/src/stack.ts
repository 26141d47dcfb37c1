import { InputError } from '@anisogrid/laurent';
import { checkedSize, formatShape, type NumberArray, type ReadOptions } from './array.js';
import { areSameCells, isSamePlace } from './facts/cell-sizes.js';
import { withFacts, type FileFacts } from './file-facts.js';
import { settlePalettes } from './facts/palette.js';
import { voxelFacts } from './facts/voxels.js';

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

/** What the slices say together. Each calibrated slice is converted, unless all are calibrated alike. */
function joinFacts(
  names: string[],
  all: FileFacts[],
  data: Float64Array,
  palette: ReadOptions['palette'],
): FileFacts[] {
  const size = data.length / all.length;
  const marks = new Set(all.flatMap(({ noData }) => (noData ? [noData.value] : [])));
  const cells = new Uint8Array(marks.size > 0 ? data.length : 0);
  all.forEach(({ noData }, slice) => noData && cells.set(noData.cells, slice * size));
  const palettes = all.map((facts) => facts.palette);
  const colours = settlePalettes(data, palettes, palette);
  const isAlike = new Set(all.map(({ calibration }) => JSON.stringify(calibration))).size === 1;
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
export async function readStack(
  names: readonly string[],
  readSlice: (name: string) => Promise<NumberArray>,
  { checkShape, palette }: Pick<ReadOptions, 'checkShape' | 'palette'> = {},
): Promise<NumberArray> {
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
  checkShape?.(shape);
  const data = new Float64Array(checkedSize(shape));
  const facts: FileFacts[] = [];
  for (const [index, name] of ordered.entries()) {
    const slice = index === 0 ? first : await readSlice(name);
    if (slice.shape.length !== 2 || slice.imaginary)
      throw new InputError(`${name} is not a single image`);
    if (String(slice.shape) !== String(first.shape)) {
      throw new InputError(
        `${name} is ${formatShape(slice.shape)}, but ${ordered[0]} is ${formatShape(first.shape)}`,
      );
    }
    data.set(slice.data, index * first.data.length);
    facts.push(slice.facts ?? {});
  }
  return withFacts<NumberArray>({ shape, data }, ...joinFacts(ordered, facts, data, palette));
}
