import type { Flows, Problem } from '@anisogrid/multigrid';
import { alignColumns } from '../report.js';
import { formatNumber } from '../solution-report.js';

/** The terminals, the probes, the fixed cells and the balance, each after a blank line. */
export function flowSummary(
  { terminals = [], fixedInflow, exchanges = [], probes = [], balance }: Flows,
  problem: Problem,
): string[] {
  const rows = terminals.map(({ label, value, inflow }) => [
    label,
    formatNumber(value),
    formatNumber(inflow),
    Object.keys(problem.terminals?.totals ?? {})
      .map(Number)
      .includes(label)
      ? 'floats'
      : '',
  ]);
  const { imbalance, ...terms } = balance ?? { fixed: fixedInflow };
  const totals = Object.entries(terms).flatMap(([name, flow]) =>
    name === 'exchanges'
      ? exchanges.map((own) => [`inflow from ${own.name}`, formatNumber(own.inflow)])
      : flow || (!balance && flow === 0)
        ? [[`inflow from ${name === 'fixed' ? 'fixed cells' : name}`, formatNumber(flow)]]
        : [],
  );
  // A lone term is the imbalance itself.
  if (balance && totals.length === 1 && exchanges.length === 0) totals.pop();
  if (imbalance !== undefined) totals.push(['imbalance', imbalance.toExponential(1)]);
  return [
    ...(rows.length > 0 ? ['', ...alignColumns([['terminal', 'value', 'inflow'], ...rows])] : []),
    ...(probes.length > 0
      ? [
          '',
          ...alignColumns([
            ['probe', 'value'],
            ...probes.map(({ name, value }) => [name, formatNumber(value)]),
          ]),
        ]
      : []),
    ...(totals.length > 0 ? ['', ...alignColumns(totals)] : []),
  ];
}
