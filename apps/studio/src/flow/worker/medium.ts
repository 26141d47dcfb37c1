import { throughFlowProblem, type Medium, type Problem } from '@anisogrid/multigrid';
import { ELECTRODE_LABELS, type Drive, type Mapping, type Sample, type Setup } from '../model.js';
import { paint, type Sheet } from './paint.js';
import { rememberLast } from './remember.js';

const lastValues = rememberLast<Float64Array[]>();
const lastUnpainted = rememberLast<Float64Array[]>();
const lastSheet = rememberLast<Sheet>();

function mapValues(values: Float64Array, { labels = [] }: Sample, mapping: Mapping): Float64Array {
  const { kind, byLabel, threshold, below, above } = mapping;
  const table = new Map(labels.map(({ label }, index) => [label, byLabel[index]]));
  const coefficientOf = (value: number): number => {
    if (kind === 'threshold') return value <= threshold ? below : above;
    return kind === 'labels' ? (table.get(value) ?? 0) : value;
  };
  // NaN stands for no data, and such a cell is closed.
  return values.map((value) => (Number.isNaN(value) ? 0 : coefficientOf(value)));
}

const valuesIn = (blobs: readonly Blob[]): Promise<Float64Array[]> =>
  Promise.all(blobs.map(async (blob) => new Float64Array(await blob.arrayBuffer())));

export async function unpaintedOf({ sample, mapping }: Setup): Promise<Float64Array[]> {
  const fields = await lastValues(sample.id, () => valuesIn(sample.fields));
  return lastUnpainted([sample.id, mapping], async () =>
    fields.map((values) => mapValues(values, sample, mapping)),
  );
}

/** What tells one medium from another. */
export const keyOf = ({ sample, ...rest }: Setup): unknown => [sample.id, rest];

/** The coefficients and electrodes of a set-up, with its strokes painted. */
export function sheetOf(setup: Setup): Promise<Sheet> {
  return lastSheet(keyOf(setup), async () => {
    const { sample, strokes } = setup;
    const unpainted = await unpaintedOf(setup);
    const sheet = {
      shape: sample.shape,
      coefficient: strokes.length > 0 ? unpainted.map((field) => field.slice()) : unpainted,
      faces: sample.faceFactors && { factor: await valuesIn(sample.faceFactors) },
      electrodes: sample.electrodes
        ? new Uint8Array(await sample.electrodes.cells.arrayBuffer())
        : new Uint8Array(unpainted[0].length),
      channels: new Uint8Array(unpainted[0].length),
    };
    for (const stroke of strokes) paint(sheet, stroke, unpainted);
    return sheet;
  });
}

export const mediumOf = ({ shape, coefficient, faces }: Sheet, { spacing }: Setup): Medium => ({
  shape,
  spacing,
  coefficient: coefficient.length === 1 ? coefficient[0] : coefficient,
  ...(faces && { faces }),
});

/** The problem whose solution is shown, and saved. */
export function problemOf(sheet: Sheet, setup: Setup, drive: Drive): Problem {
  const medium = mediumOf(sheet, setup);
  const problem: Problem =
    drive === 'electrodes'
      ? { ...medium, centering: 'cell', boundary: 'neumann' }
      : throughFlowProblem(medium, drive);
  const values = [
    [ELECTRODE_LABELS.high, 1],
    [ELECTRODE_LABELS.low, 0],
  ].filter(([label]) => sheet.electrodes.includes(label));
  if (values.length === 0) return problem;
  return { ...problem, terminals: { where: sheet.electrodes, values: Object.fromEntries(values) } };
}
