// What the page and its workers say to each other about flow.
import type { Georeference, ReadOptions } from '@anisogrid/formats';
import type { AxisFlow, Result } from '@anisogrid/multigrid';
import type { Picture, Range, Tracing } from '../figures/picture.js';

/** An example's content is its address. */
export interface SourceFile {
  name: string;
  content: Blob | string;
}

/** Files to open as one sample. */
export interface Source {
  files: SourceFile[];
  options: Pick<
    ReadOptions,
    | 'shape'
    | 'dtype'
    | 'key'
    | 'decimal'
    | 'skipRows'
    | 'skipColumns'
    | 'pick'
    | 'palette'
    | 'ignore'
    | 'orientation'
  > & { spacing?: number[]; fill?: number | 'keep' };
}

/** Per axis, a step or a list of cell widths. */
export type Spacing = (number | number[])[];

/** A decoded array. Its values lie in blobs, which pass between workers without being copied. */
export interface Sample {
  id: string;
  name: string;
  shape: number[];
  /** The float64 values of one field, or of one per axis. */
  fields: Blob[];
  /** The bytes of `ELECTRODE_LABELS`, if a problem file has given some. */
  electrodes?: { cells: Blob; labels: number[] };
  spacing: Spacing;
  range: Range;
  /** Counts in equal bins, from the low end of the range. */
  histogram: { binWidth: number; counts: number[] };
  isWhole: boolean;
  /** Whether the labels are colours, as 0xRRGGBB. */
  isColour?: boolean;
  georeference?: Georeference;
  /** The values and their counts, if there are few. */
  labels?: { label: number; count: number }[];
  /** How the values are most likely meant. */
  suggestion: Mapping;
  notes: string[];
  warnings: string[];
}

/** How a sample's values become coefficients. Only the part that `kind` names applies. */
export interface Mapping {
  kind: 'values' | 'labels' | 'threshold';
  /** In the order of the sample's labels. */
  byLabel: number[];
  /** Values up to and including the threshold count as below. */
  threshold: number;
  below: number;
  above: number;
}

export type Tool = 'wall' | 'channel' | 'high' | 'low' | 'erase';

/** A place in a map, in cells: the cell (i, j) covers [i, i + 1) × [j, j + 1). */
export type Place = readonly [row: number, column: number];

export interface Stroke {
  tool: Tool;
  /** In cells. */
  width: number;
  /** The coefficient of a channel. */
  coefficient: number;
  places: Place[];
}

/** All that makes a medium. */
export interface Setup {
  sample: Sample;
  mapping: Mapping;
  spacing: Spacing;
  strokes: readonly Stroke[];
}

/** The axis whose two sides are held at 1 and 0, or none, so that only electrodes drive the flow. */
export type Drive = number | 'electrodes';

export interface View {
  quantity: 'potential' | 'flux' | 'coefficient';
  isLogarithmic: boolean;
  hasStreamlines: boolean;
  hasContours: boolean;
  /** The plane that is shown of a volume. */
  slice: { axis: number; index: number };
}

/** What the user has made of a sample. What is absent is as the sample suggests. */
export interface Settings {
  mapping?: Mapping;
  spacing?: Spacing;
  strokes: readonly Stroke[];
  drive?: Drive;
  view?: Partial<View>;
  brush?: Partial<Pick<Stroke, 'width' | 'coefficient'>>;
}

export interface FlowWork extends Settings {
  /** The name of an example or of stored files, and how they are read. */
  source: { id: string; options: Source['options'] };
}

/** A sample, with copies of the files that it came from, and the settings that a problem file holds. */
export interface Opened extends Source {
  sample: Sample;
  settings?: Settings;
}

export interface FieldRequest {
  setup: Setup;
  drive: Drive;
  view: View;
  /** Whether a rough solution will do, since the brush is still moving. */
  isDraft: boolean;
}

/** A slice, drawn, with what the page needs to say what lies under the pointer. */
export interface Frame {
  picture: Picture;
  /** Rows and columns. */
  shape: number[];
  /** Where the cells begin and end down and across, as fractions of the picture. */
  edges: Float64Array[];
  /** NaN where a cell has no value. */
  values: Float32Array;
}

export type SolveSummary = Omit<Result, 'solution'>;

/** A solve and its map. It has either the tracing, or the solution for another worker to trace. */
export interface Field {
  frame: Frame;
  result: SolveSummary;
  tracing?: Tracing;
  solution?: Float64Array;
}

export type AxisSummary = Omit<AxisFlow, 'result'> & { result: SolveSummary };

export const PROBLEM_FILE = 'problem.json';

export const ELECTRODE_LABELS = { high: 1, low: 2 } as const;
