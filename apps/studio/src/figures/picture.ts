export type Range = readonly [number, number];

export interface PictureAxis {
  label: string;
  /** The values at the left and right, or at the top and bottom. */
  range: Range;
}

/** Lines in one style, each as pairs of fractions of the picture's width and height. */
export interface LineSet {
  colour: string;
  width: number;
  lines: Float32Array[];
}

export interface Legend {
  label: string;
  range: Range;
  isLogarithmic: boolean;
  /** Evenly spaced, from the low end. */
  colours: string[];
}

export interface Raster {
  width: number;
  height: number;
  pixels: Uint8ClampedArray<ArrayBuffer>;
}

/** A colour that stands for something other than a value. */
export interface Key {
  label: string;
  colour: string;
}

/** A map as a worker hands it to the page, which only has to draw it. */
export interface Picture {
  raster: Raster;
  across: PictureAxis;
  down: PictureAxis;
  legend: Legend;
  keys: Key[];
}

/** What is drawn over a picture, and takes longer to find. */
export interface Tracing {
  lineSets: LineSet[];
  /** Transparent but for the cells that it marks. */
  raster?: Raster;
  keys: Key[];
}
