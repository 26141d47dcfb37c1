export {
  barChart,
  heatmapChart,
  lineChart,
  type Bar,
  type ChartOptions,
  type HeatmapOptions,
  type Series,
} from './charts.js';
export { kindColours } from './colours.js';
export { contourLines, type ContourLine } from './contours.js';
export { curvePng, type CurveOptions } from './curve.js';
export {
  drawnSlices,
  fieldPicture,
  fieldPng,
  type FieldOptions,
  type FieldValues,
} from './field.js';
export { magnitude, sliceOf, type Grid } from './grid.js';
export { nyquistPicture, type PoreFlow, type Spectrum, speedPicture } from './pores.js';
export { colourScale, fieldPixels, type ColourScale, type ScaleOptions } from './scale.js';
export { streamlines, type Streamline, type StreamlineOptions } from './streamlines.js';
export { surfacePng, type SurfaceOptions } from './surface.js';
