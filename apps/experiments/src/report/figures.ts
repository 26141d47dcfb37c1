import { barChart, lineChart } from '@anisogrid/plots';
import { isBadInput } from '../files.js';
import type { Row } from '../running/execute.js';
import type { FigureRequest } from '../study/schema.js';
import type { Figure } from './document.js';
import { caveatOf, labelOf, settingText } from './labels.js';

/** The items by name, in the order in which the names first occur. */
function groupBy<Item>(items: Item[], nameOf: (item: Item) => string): [string, Item[]][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const name = nameOf(item);
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push(item);
  }
  return [...groups];
}

/** The row's values of the keys. A bare number would not say what it is. */
function describe(row: Row, keys: string[]): string {
  const parts = keys.map((key) => {
    const text = settingText(key, row.variables[key]);
    return typeof row.variables[key] === 'string' || key === 'shape'
      ? text
      : `${labelOf(key)} = ${text}`;
  });
  return parts.join(', ');
}

/** The mean over seeds. A count of iterations means nothing if the solve did not end well. */
function meanOf(rows: Row[], name: string): number {
  const numbers = rows.map(({ values, seconds }) => {
    const hasEnded = [undefined, 'converged', 'rounding-limit'].includes(values.status as string);
    if (!hasEnded && ['iterations', 'seconds'].includes(name)) return NaN;
    return name === 'seconds' ? seconds : Number(values[name] ?? NaN);
  });
  return numbers.reduce((sum, number) => sum + number) / numbers.length;
}

function chartOf(rows: Row[], request: FigureRequest, title?: string): Promise<string> {
  const { x, panel, logarithmicX, logarithmicY } = request;
  const names = [request.y ?? []].flat();
  const hidden = [x === 'unknowns' ? 'shape' : x, panel, x === 'iteration' ? '' : 'seed'];
  const keys = Object.keys(rows[0].variables).filter((key) => !hidden.includes(key));
  const lines = groupBy(rows, (row) => describe(row, keys));
  const options = { title, xLabel: labelOf(x), logarithmicX, logarithmicY };
  if (x === 'iteration') {
    const series = lines.map(([name, [{ history = [] }]]) => ({
      name,
      y: [1, ...history.map((residual) => residual ?? NaN)],
    }));
    return lineChart(series, {
      ...options,
      yLabel: request.yLabel ?? 'relative residual',
      logarithmicY: logarithmicY ?? true,
    });
  }

  const placeOf = (row: Row): unknown =>
    x === 'unknowns' ? row.values.unknowns : row.variables[x];
  // A bound must not pass for a value: it gets a curve of its own, or the axis says so of all.
  const caveats = new Set(rows.flatMap(({ values }) => names.map((to) => caveatOf(to, values))));
  const [shared] = caveats.size === 1 ? caveats : [];
  const curves = lines.flatMap(([line, all]) =>
    names.flatMap((name) =>
      groupBy(all, ({ values }) => (shared ? '' : (caveatOf(name, values) ?? ''))).map(
        ([caveat, members]) => ({
          name: [
            line,
            names.length > 1 || (!line && !caveat && caveats.size > 1) ? labelOf(name) : '',
            caveat,
          ]
            .filter(Boolean)
            .join(', '),
          points: groupBy(members, (row) => settingText(x, placeOf(row))).map(
            ([category, repeats]) => ({ category, value: meanOf(repeats, name) }),
          ),
        }),
      ),
    ),
  );
  const subject = request.yLabel ?? (names.length === 1 ? labelOf(names[0]) : undefined);
  const yLabel = shared ? `${subject ?? ''} (${shared})`.trim() : subject;
  if (rows.every((row) => typeof placeOf(row) === 'number')) {
    const series = curves.map(({ name, points }) => ({
      name,
      x: points.map(({ category }) => Number(category)),
      y: points.map(({ value }) => value),
    }));
    return lineChart(series, { ...options, yLabel });
  }
  const bars = curves.flatMap(({ name, points }) =>
    points.map((point) => ({ ...point, group: name })),
  );
  // The categories say what they are.
  return barChart(bars, { title, yLabel, width: Math.min(900, Math.max(420, 22 * bars.length)) });
}

/** The charts that a study asks for, and the reason for each that cannot be drawn. */
export async function drawFigures(
  rows: Row[],
  requests: FigureRequest[],
): Promise<{ figures: Figure[]; omissions: string[] }> {
  const figures: Figure[] = [];
  const omissions: string[] = [];
  const finished = rows.filter(({ fault }) => fault === undefined);
  for (const [index, request] of requests.entries()) {
    const { x, y = [], panel } = request;
    const subject = x === 'iteration' ? 'relative residual' : [y].flat().map(labelOf).join(' and ');
    const caption = request.title ?? `The ${subject} by ${labelOf(x)}`;
    const panels = groupBy(finished, (row) => describe(row, panel ? [panel] : []));
    for (const [part, [title, members]] of panels.entries()) {
      const number = `${index + 1}${panel ? `-${part + 1}` : ''}`;
      try {
        const image = await chartOf(members, request, title || undefined);
        figures.push({ name: `figure-${number}`, caption: `Figure ${number}. ${caption}`, image });
      } catch (thrown) {
        if (!isBadInput(thrown)) throw thrown;
        omissions.push(`Figure ${number} is left out: ${thrown.message}.`);
      }
    }
  }
  return { figures, omissions };
}
