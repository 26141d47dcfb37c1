// What the page and its workers say to each other about schemes.
import type { Prediction, Result, Smoother } from '@anisogrid/multigrid';
import type { Mesh } from '../figures/mesh.js';
import type { Picture } from '../figures/picture.js';

/** A scheme as it was typed. Empty texts mean the defaults. */
export interface SchemeText {
  scheme: string;
  dilation: string;
  firstIndex: string;
  /** Of parameters. One that the scheme lacks is ignored, and one that is missing has the default. */
  values: Record<string, string>;
}

export interface Parameter {
  name: string;
  /** Its value unless one is set. */
  fallback: string;
  isWhole: boolean;
}

export const MOST_TABLE_ENTRIES = 900;

export interface MaskTable {
  shape: number[];
  firstIndex: number[];
  /** Row-major, as fractions or as the formulas that were typed. */
  entries: string[];
  /** As in `Description`. */
  dilation: string;
  /** The values that the text gives. */
  parameters?: Record<string, string>;
}

export interface Description {
  /** In the form that the field and the flag `--dilation` take. */
  dilation: string;
  variables: number;
  /** Whether it is a mask of numbers whose two axes have different factors. */
  hasUnequalFactors: boolean;
  /** Absent if the mask is too large, or of a kind that a table cannot show. */
  mask?: MaskTable;
  /** The mask, scaled to the sum that it should have, if it has another. */
  normalized?: MaskTable;
  properties: [string, string][];
  warnings: string[];
  /** Whether its sums alone rule out convergence. */
  hasWrongSums: boolean;
  /** The JSON of a mask file, with the values that are set. */
  file: string;
  /** The words that state the scheme to the command. */
  words: string[];
}

export type Point = readonly [number, number];

/** A graph over one variable, with a curve for each component, or over two. */
export interface Graph {
  curves?: Point[][];
  mesh?: Mesh;
  note?: string;
}

export type PolygonEnds = 'closed' | 'open' | 'keep';

export interface Controls {
  text: SchemeText;
  /** For a scheme of one variable. */
  polygon: readonly Point[];
  ends: PolygonEnds;
  /** For a scheme of two: the heights of a square net. */
  heights: readonly number[];
}

export const NET_SIDE = 5;

export interface CycleSettings {
  text: SchemeText;
  smoother: Smoother;
  sweeps: number;
  /** Whether each transfer has the grid that the paper gives it, or both have one grid. */
  grid: 'paper' | 'same';
}

export interface Cycle {
  prediction: Prediction;
  shape: number[];
  history: number[];
  /** The mean reduction over the last cycles. */
  measuredFactor: number;
  warnings: string[];
}

export interface Comparison {
  spectrum: Picture;
  own: Cycle;
  /** The same with bilinear interpolation, unless that is the scheme. */
  bilinear?: Cycle;
  words: string[];
}

/** A whole solve by the paper's method. */
export interface Strategy extends Pick<Result, 'iterations' | 'levels' | 'warnings'> {
  isConverged: boolean;
  /** Of the two finest grids. */
  predictedFactor: number;
  isOptimal: boolean;
  words: string[];
}

export interface SweepPoint {
  epsilon: number;
  own: Prediction;
  bilinear: Prediction;
}
