import type { Mapping, Opened, Sample, Settings } from '../model.js';

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

function mappingFor(mapping: Mapping | undefined, before: Sample, after: Sample): Mapping {
  const { suggestion, labels, fields } = after;
  if (!mapping || isSame(mapping, before.suggestion)) return suggestion;
  const given = new Map(before.labels?.map(({ label }, index) => [label, mapping.byLabel[index]]));
  const fits = fields.length === 1 && (mapping.kind !== 'labels' || labels);
  return {
    ...mapping,
    kind: fits ? mapping.kind : suggestion.kind,
    byLabel: labels?.map(({ label }, index) => given.get(label) ?? suggestion.byLabel[index]) ?? [],
  };
}

/** The settings that still apply once the same files are read with other options. */
export function carryOver(settings: Settings, before: Opened, after: Opened): Settings {
  const { spacing, strokes, drive, view, brush } = settings;
  const [old, { shape }] = [before.sample.shape, after.sample];
  const mapping = mappingFor(settings.mapping, before.sample, after.sample);
  if (old.length !== shape.length) return { mapping, strokes: [], view, brush };
  const keepsSpacing =
    isSame(before.options.spacing, after.options.spacing) &&
    spacing?.every((step, axis) => typeof step === 'number' || step.length === shape[axis]);
  return { mapping, spacing: keepsSpacing ? spacing : undefined, strokes, drive, view, brush };
}
