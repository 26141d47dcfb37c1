// What the page and its workers say to each other about flow.
import type { Georeference } from '@anisogrid/formats';
import type { AxisFlow, Result } from '@anisogrid/multigrid';
import type { AxisPermeability } from '@anisogrid/pores';
import type { Picture, Range, Tracing } from '../figures/picture.js';
import type {
  Drive,
  Mapping,
  Settings,
  Source,
  Spacing,
  Stroke,
  View,
} from '../history/flow-work.js';

export type * from '../history/flow-work.js';

/** A decoded array. Its values lie in blobs, which pass between workers without being copied. */
export interface Sample {
  id: string;
  name: string;
  shape: number[];
  /** The float64 values of one field, or of one per axis. */
  fields: Blob[];
  /** For each axis, the float64 factors of the links after the cells, as a deck's faults give. */
  faceFactors?: Blob[];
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

/** All that makes a medium. */
export interface Setup {
  sample: Sample;
  mapping: Mapping;
  spacing: Spacing;
  strokes: readonly Stroke[];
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

export interface Permeabilities {
  axes: AxisPermeability[];
  /** Why the sample has none. */
  objection?: string;
}

export const PROBLEM_FILE = 'problem.json';

export const ELECTRODE_LABELS = { high: 1, low: 2 } as const;
