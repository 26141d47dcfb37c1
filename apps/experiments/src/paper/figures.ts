import { evaluateOnTorus } from '@anisogrid/laurent';
import { barChart, heatmapChart, lineChart, surfacePng } from '@anisogrid/plots';
import { limitFunction } from '@anisogrid/subdivision';
import type { Figure } from '../report/document.js';
import type { Row } from '../running/execute.js';
import { modelSymbol } from '../running/sources.js';
import type { Comparison } from './cycle-tables.js';

const SYMBOL_SAMPLES = 56;

/** The paper's Figure 1, as a map with scales and as a surface. */
export async function limitFigures(): Promise<Figure[]> {
  const { shape, values, origin, spacing } = limitFunction('interpolatory:2,3:1', 4);
  const [rows, columns] = shape;
  const coordinate = (axis: number, index: number): number => origin[axis] + index * spacing[axis];
  const points = [...values].flatMap((height, at) => [
    coordinate(0, Math.floor(at / columns)),
    coordinate(1, at % columns),
    1.5 * height,
  ]);
  const image = await heatmapChart(
    { shape, data: values },
    {
      xLabel: 'x₂',
      yLabel: 'x₁',
      label: 'φ',
      xRange: [origin[1], coordinate(1, columns - 1)],
      yRange: [origin[0], coordinate(0, rows - 1)],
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
      caption: 'The same function as a surface over [−1, 1]².',
      image: surfacePng({ shape: [rows, columns, 3], data: Float64Array.from(points) }),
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
    },
  );
  const remark = epsilon === 1 ? 'is small only near the origin' : 'is small wherever x₂ is';
  return {
    name: `figure-2${part}`,
    caption: `Figure 2${part}. The symbol for ε = ${epsilon} ${remark}.`,
    image,
  };
}

/** The iterations of one table in case 1, by scheme and protocol. */
export async function iterationFigure(comparisons: Comparison[]): Promise<Figure> {
  const [{ table, epsilon }] = comparisons;
  const bars = comparisons
    .filter((comparison) => comparison.case === 1)
    .flatMap((comparison) =>
      (['published', 'stated', 'default'] as const).map((group) => ({
        category: comparison.scheme,
        group,
        value: comparison[group].iterations,
      })),
    );
  return {
    name: `iterations-${table}`,
    caption: `The iterations of Table ${table}, case 1.`,
    image: await barChart(bars, {
      title: `ε = ${epsilon}`,
      yLabel: 'iterations',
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
