import { encode } from 'fast-png';
import type { Config, TopLevelSpec } from 'vega-lite';
import { checkGrid, InputError, type Grid } from './grid.js';
import { colourScale, fieldPixels } from './scale.js';
import * as svg from './svg.js';

/** What all charts take. Sizes are of the plotting area, in pixels. */
export interface ChartOptions {
  title?: string;
  xLabel?: string;
  yLabel?: string;
  width?: number;
  height?: number;
}

/** One line. Without `x`, its points are at 0, 1, 2, … */
export interface Series {
  name: string;
  x?: ArrayLike<number>;
  y: ArrayLike<number>;
}

/** One bar. Bars of one category stand side by side, coloured by their group. */
export interface Bar {
  category: string;
  group?: string;
  value: number;
}

/** How to draw a heat map. Axis 0 of the grid runs up, and axis 1 across. */
export interface HeatmapOptions extends ChartOptions {
  /** What the values are, written above their scale. */
  label?: string;
  logarithmic?: boolean;
  /** The positions of the first and last columns. Default: their indices. */
  xRange?: readonly [number, number];
  /** The positions of the first and last rows. Default: their indices. */
  yRange?: readonly [number, number];
  /** Whether the values are samples of a continuous function, to be blended and not shown as cells. */
  smooth?: boolean;
}

const markLimit = 2 ** 16;
/** In pixels. Vega's own limit cuts the numbers off a scheme's name. */
const labelLimit = 640;
const numberFormat = '.6~g';

const config: Config = {
  font: 'Helvetica, Arial, sans-serif',
  background: 'white',
  title: { fontSize: 14, fontWeight: 'normal', offset: 10 },
  axis: {
    labelFontSize: 11,
    titleFontSize: 12,
    titleFontWeight: 'normal',
    gridColor: '#e6e6e6',
    domainColor: '#222',
    tickColor: '#222',
  },
  legend: {
    labelFontSize: 11,
    titleFontSize: 12,
    titleFontWeight: 'normal',
    labelLimit,
    symbolLimit: 60,
  },
  // Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
  range: {
    category: [
      '#0072b2',
      '#d55e00',
      '#009e73',
      '#cc79a7',
      '#e69f00',
      '#56b4e9',
      '#000000',
      '#999999',
    ],
  },
};

const printable = (text: string | undefined): string | null =>
  text === undefined ? null : svg.printable(text);

function isDrawable(value: number, logarithmic?: boolean): boolean {
  return Number.isFinite(value) && (!logarithmic || value > 0);
}

// Small and large values on a logarithmic axis read best as powers of ten.
const powersOfTen = {
  labelExpr:
    "datum.label && (datum.value < 0.01 || datum.value >= 1e5) ? format(datum.value, '~e') : datum.label",
};

function quantity(field: string, label: string | undefined, logarithmic?: boolean): object {
  const scale = logarithmic ? { type: 'log' } : { zero: false };
  return {
    field,
    type: 'quantitative',
    title: printable(label),
    scale,
    axis: { format: numberFormat, tickCount: 6, ...(logarithmic && powersOfTen) },
  };
}

async function render(
  values: object[],
  view: object,
  { title, width = 420, height = 280 }: ChartOptions,
): Promise<string> {
  if (values.length === 0) throw new InputError('the chart has no finite values to show');
  if (values.length > markLimit) {
    throw new InputError(
      `a chart of ${values.length} marks is over the limit of ${markLimit}; draw a PNG`,
    );
  }
  const [{ parse, View }, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const frame = {
    title: printable(title) ?? undefined,
    width,
    height,
    padding: 10,
    data: { values },
  };
  const { spec } = compile({ ...frame, ...view } as TopLevelSpec, {
    config: { ...config, aria: false },
  });
  const chart = new View(parse(spec), { renderer: 'none' });
  try {
    return await chart.toSVG();
  } finally {
    chart.finalize();
  }
}

/** An SVG chart of lines. Points that a scale cannot show, such as 0 on a logarithmic one, are left out. */
export async function lineChart(
  series: readonly Series[],
  options: ChartOptions & { logarithmicX?: boolean; logarithmicY?: boolean } = {},
): Promise<string> {
  const values = series.flatMap(({ name, x, y }, line) => {
    if (x && x.length !== y.length)
      throw new InputError(`the series "${name}" has ${x.length} x and ${y.length} y values`);
    const points = Array.from(y, (value, index) => ({
      line,
      name: printable(name),
      x: x?.[index] ?? index,
      y: value,
    }));
    return points.filter(
      (point) =>
        isDrawable(point.x, options.logarithmicX) && isDrawable(point.y, options.logarithmicY),
    );
  });
  const byName = {
    field: 'name',
    type: 'nominal',
    sort: null,
    title: null,
    ...(series.length < 2 && { legend: null }),
  };
  const wholeSteps = values.every(({ x }) => Number.isInteger(x)) && !options.logarithmicX;
  const encoding = {
    x: {
      ...quantity('x', options.xLabel, options.logarithmicX),
      ...(wholeSteps && { axis: { tickMinStep: 1, format: 'd' } }),
    },
    y: quantity('y', options.yLabel, options.logarithmicY),
    color: byName,
  };
  const layer: object[] = [
    { mark: { type: 'line', strokeWidth: 1.5 }, encoding: { detail: { field: 'line' } } },
  ];
  // Shapes keep the lines apart in black and white.
  if (series.every(({ y }) => y.length <= 40)) {
    layer.push({
      mark: { type: 'point', filled: true, size: 36, opacity: 1 },
      encoding: { shape: byName },
    });
  }
  return render(values, { encoding, layer }, options);
}

/** An SVG chart of bars, in the order given. */
export async function barChart(bars: readonly Bar[], options: ChartOptions = {}): Promise<string> {
  const values = bars
    .filter(({ value }) => isDrawable(value))
    .map(({ category, group, value }) => ({
      category: printable(category),
      group: printable(group) ?? '',
      value,
    }));
  const byGroup = { field: 'group', type: 'nominal', sort: null, title: null };
  const categories = [...new Set(values.map(({ category }) => category ?? ''))];
  const isCrowded = categories.some(
    ({ length }) => 6.5 * length * categories.length > (options.width ?? 420),
  );
  const encoding = {
    x: {
      field: 'category',
      type: 'nominal',
      sort: null,
      title: printable(options.xLabel),
      axis: { labelAngle: isCrowded ? -35 : 0, labelLimit },
    },
    y: { ...quantity('value', options.yLabel), scale: { zero: true }, stack: null },
    ...(values.some(({ group }) => group) && { color: byGroup, xOffset: byGroup }),
  };
  return render(values, { mark: { type: 'bar', color: '#0072b2' }, encoding }, options);
}

/** The grid as a picture inside SVG, which the viewer stretches smoothly. Its first row is the lowest. */
function smoothImage(grid: Grid, { width, height, logarithmic }: HeatmapOptions): string {
  const [rows, columns] = grid.shape;
  const colours = colourScale(grid.data, { scale: logarithmic ? 'log' : 'linear' });
  const png = encode({ width: columns, height: rows, data: fieldPixels(grid, { colours }) });
  return (
    `<image width="${width}" height="${height}" transform="matrix(1 0 0 -1 0 ${height})" ` +
    `preserveAspectRatio="none" href="${svg.pngAddress(png)}"/>`
  );
}

/** An SVG heat map of a grid of two axes, with a colour scale. */
export async function heatmapChart(grid: Grid, options: HeatmapOptions = {}): Promise<string> {
  checkGrid(
    grid,
    grid.shape.length === 2 && grid.data.length <= markLimit,
    `two axes and at most ${markLimit} values`,
  );
  const [rows, columns] = grid.shape;
  const edgeAlong = (count: number, [first, last]: readonly number[] = [0, count - 1]) => {
    const step = count > 1 ? (last - first) / (count - 1) : 1;
    return (index: number): number => first + (index - 0.5) * step;
  };
  const [across, up] = [edgeAlong(columns, options.xRange), edgeAlong(rows, options.yRange)];
  const values = Array.from(grid.data, (value, index) => {
    const [row, column] = [Math.floor(index / columns), index % columns];
    return { x: across(column), x2: across(column + 1), y: up(row), y2: up(row + 1), value };
  }).filter(({ value }) => isDrawable(value, options.logarithmic));
  const position = (field: string, label: string | undefined, domain: number[]): object => ({
    ...quantity(field, label),
    scale: { domain, nice: false, zero: false },
    axis: { grid: false, format: numberFormat, tickCount: 6 },
  });
  const encoding = {
    x: position('x', options.xLabel, [across(0), across(columns)]),
    y: position('y', options.yLabel, [up(0), up(rows)]),
    x2: { field: 'x2' },
    y2: { field: 'y2' },
    color: {
      field: 'value',
      type: 'quantitative',
      title: printable(options.label),
      scale: { scheme: 'viridis', type: options.logarithmic ? 'log' : 'linear' },
      legend: { format: numberFormat },
    },
  };
  const sized = { ...options, width: options.width ?? 300, height: options.height ?? 300 };
  if (options.smooth) {
    // The two extreme cells give the colour scale its range, and then make way for the picture.
    const sorted = values.sort((first, second) => first.value - second.value);
    const extremes = [...sorted.slice(0, 1), ...sorted.slice(-1)];
    const frame = await render(extremes, { mark: 'rect', encoding }, sized);
    return frame.replace(/<g class="mark-rect role-mark[^]*?<\/g>/, smoothImage(grid, sized));
  }
  const cells = await render(values, { mark: 'rect', encoding }, sized);
  // Smoothed edges would show as seams between the cells.
  return cells.replace(
    '<g class="mark-rect role-mark',
    '<g shape-rendering="crispEdges" class="mark-rect role-mark',
  );
}
