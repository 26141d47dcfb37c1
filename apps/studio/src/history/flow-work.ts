// The user's work under Flow, as browsers and problem files store it. Later releases must read it as it is.
import type { ReadOptions } from '@anisogrid/formats';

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

/** The axis whose two sides are held at 1 and 0, or none, so that only electrodes drive the flow. */
export type Drive = number | 'electrodes';

export interface View {
  quantity: 'potential' | 'flux' | 'velocity' | 'coefficient';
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
