import { evaluateOnTorus } from '@anisogrid/laurent';
import { barChart, heatmapChart, lineChart, surfacePng } from '@anisogrid/plots';
import { limitFunction } from '@anisogrid/subdivision';
import type { Figure } from '../report/document.js';
import type { Row } from '../running/execute.js';
import { modelSymbol } from '../running/sources.js';
import type { Comparison } from './cycle-tables.js';
import { PROTOCOL_LABELS, PROTOCOLS } from './protocols.js';

const SYMBOL_SAMPLES = 56;
// Each step refines axis 1 more than axis 0, so only some of its samples are drawn.
const [LIMIT_STEPS, COLUMN_STRIDE] = [6, 9];

/** The paper's Figure 1, as a map and as a surface. */
export async function limitFigures(): Promise<Figure[]> {
  const { shape, values, origin, spacing } = limitFunction('interpolatory:2,3:1', LIMIT_STEPS);
  const [rows, columns] = [shape[0], (shape[1] - 1) / COLUMN_STRIDE + 1];
  const data = Float64Array.from(
    { length: rows * columns },
    (_, at) => values[Math.floor(at / columns) * shape[1] + COLUMN_STRIDE * (at % columns)],
  );
  const down = (row: number): number => origin[0] + row * spacing[0];
  const across = (column: number): number => origin[1] + COLUMN_STRIDE * column * spacing[1];
  const points = [...data].flatMap((height, at) => [
    down(Math.floor(at / columns)),
    across(at % columns),
    height,
  ]);
  const image = await heatmapChart(
    { shape: [rows, columns], data },
    {
      xLabel: 'x₂',
      yLabel: 'x₁',
      label: 'φ',
      xRange: [across(0), across(columns - 1)],
      yRange: [down(0), down(rows - 1)],
      smooth: true,
    },
  );
  return [
    {
      name: 'figure-1',
      caption: 'Figure 1. The basic limit function φ of interpolatory:2,3:1.',
      image,
    },
    {
      name: 'figure-1-surface',
      caption: 'The same function as a surface.',
      image: surfacePng(
        { shape: [rows, columns, 3], data: Float64Array.from(points) },
        { axisLabels: ['x1', 'x2', 'φ'] },
      ),
    },
  ];
}

/** One half of the paper's Figure 2: the symbol on [0, π)², without its factor 1/h². */
export async function symbolFigure(part: 'a' | 'b', epsilon: number): Promise<Figure> {
  const symbol = modelSymbol([epsilon, 1]);
  const angle = (index: number): number => (Math.PI * (index + 0.5)) / SYMBOL_SAMPLES;
  const data = Float64Array.from(
    { length: SYMBOL_SAMPLES ** 2 },
    (_, at) =>
      evaluateOnTorus(symbol, [angle(Math.floor(at / SYMBOL_SAMPLES)), angle(at % SYMBOL_SAMPLES)])
        .real,
  );
  const range = [angle(0), angle(SYMBOL_SAMPLES - 1)] as const;
  const image = await heatmapChart(
    { shape: [SYMBOL_SAMPLES, SYMBOL_SAMPLES], data },
    {
      title: `ε = ${epsilon}`,
      xLabel: 'x₂',
      yLabel: 'x₁',
      label: 'h²·f',
      xRange: range,
      yRange: range,
      smooth: true,
    },
  );
  const remark = epsilon === 1 ? 'is small only near the origin' : 'is small wherever x₂ is';
  return {
    name: `figure-2${part}`,
    caption: `Figure 2${part}. The symbol for ε = ${epsilon} ${remark}.`,
    image,
  };
}

/** The iterations or the work of one table in case 1, by scheme and protocol. */
export async function costFigure(
  comparisons: Comparison[],
  cost: 'iterations' | 'work',
): Promise<Figure> {
  const [{ table, epsilon }] = comparisons;
  const bars = comparisons
    .filter((comparison) => comparison.case === 1)
    .flatMap((comparison) =>
      PROTOCOLS.map((protocol) => ({
        category: comparison.scheme,
        group: PROTOCOL_LABELS[protocol],
        value: cost === 'work' ? comparison.work[protocol] : comparison[protocol].iterations,
      })),
    );
  return {
    name: `${cost}-${table}`,
    caption: `The ${cost} of Table ${table}, case 1.`,
    image: await barChart(bars, {
      title: `ε = ${epsilon}`,
      yLabel: cost === 'work' ? 'products with the fine matrix' : cost,
      width: 720,
      height: 240,
    }),
  };
}

/** Residual histories, by the name of each line. */
export async function historyFigure(lines: [string, Row][], caption: string): Promise<Figure> {
  const series = lines.map(([name, { history = [] }]) => ({
    name,
    y: [1, ...history.map(Number)],
  }));
  const options = {
    xLabel: 'iteration',
    yLabel: 'relative residual',
    logarithmicY: true,
    width: 560,
  };
  return { name: 'histories', caption, image: await lineChart(series, options) };
}
