export {
  barChart,
  heatmapChart,
  lineChart,
  type Bar,
  type ChartOptions,
  type HeatmapOptions,
  type Series,
} from './charts.js';
export { curvePng, type CurveOptions } from './curve.js';
export { fieldPng, type FieldOptions } from './field.js';
export type { Grid } from './grid.js';
export { surfacePng, type SurfaceOptions } from './surface.js';
