import { complainingAt, InputError } from '@anisogrid/basics/internal';
import type { Georeference, NumberArray, Remarks, SpacingRule } from '@anisogrid/formats';
import type { Problem } from '@anisogrid/multigrid';
import { centeringOfSizedFiles } from '@anisogrid/multigrid/internal';
import type { ArraySource, LoadedArray } from './array-source.js';

/** Is told what the files say about their values. Each remark starts with its file's name. */
export interface LoadOptions {
  /** What was applied, such as no-data cells or a deck's edits. */
  onNote?: (note: string) => void;
  /** Where other programs would read a file differently. */
  onWarning?: (warning: string) => void;
  /** Where the first raster of the grid lies on a map. */
  onGeoreference?: (georeference: Georeference) => void;
  /** That of the spacing. A file whose cell sizes are in another is refused. */
  unit?: string;
}

type Arrays = ReadonlyMap<ArraySource, LoadedArray>;

/** What the facts of a problem's files change in it. */
interface Settled {
  /** The keys that the files' cell sizes and multipliers settle. */
  geometry: Pick<Problem, 'centering' | 'spacing' | 'faces'>;
  /** For each coefficient that differs by direction: its field, or one for each axis. */
  fields: Map<ArraySource, Float64Array | Float64Array[]>;
}

function spacingRule({ spacing, matrix, stencil }: Record<string, unknown>): SpacingRule {
  if (spacing === 'file') return 'file';
  return (spacing ?? matrix ?? stencil) === undefined ? 'if-stated' : 'given';
}

/** A value plays no part in a closed cell, nor a fixed value in a cell that is free. */
function unusedCells({ place, span }: ArraySource, arrays: Arrays): (cell: number) => boolean {
  const isDecisive = (other: ArraySource): boolean =>
    place === 'fixed.value' ? other.place === 'fixed.where' : other.role === 'coefficient';
  const fields = [...arrays]
    .filter(([other]) => span.over === 'grid' && isDecisive(other))
    .flatMap(([, { data, facts }]): ArrayLike<number>[] => facts?.perAxis ?? [data]);
  return (cell) => fields.length > 0 && fields.every((field) => field[cell] === 0);
}

function tell(all: Remarks[], { onNote, onWarning }: LoadOptions): void {
  for (const note of new Set(all.flatMap(({ notes }) => notes))) onNote?.(note);
  for (const warning of new Set(all.flatMap(({ warnings }) => warnings))) onWarning?.(warning);
}

/** Applies the facts that need the whole problem, and reports all. `ArraySource.read` has applied the rest. */
export async function settleFacts(
  description: Record<string, unknown>,
  arrays: Arrays,
  shape: readonly number[] | undefined,
  options: LoadOptions,
): Promise<Settled> {
  const rule = spacingRule(description);
  const settled: Settled = { geometry: {}, fields: new Map() };
  if (rule !== 'file' && ![...arrays.values()].some(({ facts }) => facts)) return settled;
  const { applyCellSizes, applyFacts } = await import('@anisogrid/formats');
  const remarks: Remarks[] = [];
  for (const [source, array] of arrays) {
    const { facts: { noData, perAxis, faces, notes = [], warnings = [] } = {} } = array;
    const named = (remark: string): string => `${source.content}: ${remark}`;
    remarks.push({ notes: notes.map(named), warnings: warnings.map(named) });
    if (!noData && !perAxis && !faces) continue;
    // An array with any of these is never compact.
    const use = { role: source.role, shape, isUnused: unusedCells(source, arrays), inPlace: true };
    const applied = complainingAt(source, () =>
      applyFacts(
        { ...(array as NumberArray), facts: { noData, perAxis, faces } },
        { ...use, takesFaces: true },
      ),
    );
    const [, axis] = /\[(\d)\]$/.exec(source.place) ?? [];
    const own = axis === undefined ? applied.perAxis : applied.perAxis?.[Number(axis)];
    settled.fields.set(source, own ?? applied.data);
    if (!applied.faces) continue;
    if (description.faces !== undefined)
      throw new InputError(
        `${source} has multipliers, so faces cannot be given too; or add --ignore ${faces!.causes}`,
      );
    // A file that serves one axis gives the factors along that one.
    const factor = applied.faces.factor.map((values, along) =>
      axis === undefined || along === Number(axis)
        ? values
        : (settled.geometry.faces?.factor?.[along] ?? 1),
    );
    settled.geometry.faces = { factor };
  }
  const onGrid = [...arrays].filter(([{ span }]) => span.over === 'grid');
  const sizes = applyCellSizes(
    onGrid.map(([{ content, place }, array]) => [
      typeof content === 'string' ? content : place,
      array,
    ]),
    rule,
    shape,
    options.unit,
  );
  tell([...remarks, sizes], options);
  const georeference = onGrid.map(([, { facts }]) => facts?.georeference).find(Boolean);
  if (georeference) options.onGeoreference?.(georeference);
  if (sizes.spacing) settled.geometry.spacing = sizes.spacing;
  const isSized = onGrid.some(([, { facts }]) => facts?.cellSizes ?? facts?.irregularCells);
  if (isSized && description.centering === undefined)
    settled.geometry.centering = centeringOfSizedFiles({ ...description, ...settled.geometry });
  return settled;
}
