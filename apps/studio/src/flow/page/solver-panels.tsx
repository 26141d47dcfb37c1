import type { VNode } from 'preact';
import { Chart, historyPoints, SERIES_COLOURS, type Series } from '../../figures/chart.js';
import { formatNumber, formatSeconds, formatShape, plural } from '../../ui/format.js';
import { Facts, Notes, Outcome, Panel } from '../../ui/panel.js';
import { TableHead } from '../../ui/table-head.js';
import { ELECTRODE_LABELS, type Drive, type SolveSummary } from '../model.js';
import { field, request } from './jobs.js';
import { axesAtHand } from './properties-panel.js';
import { medium } from './settings.js';

/** The last solve of this sample. A change of view leaves it current, but a draft never is. */
function solveAtHand(): { result?: SolveSummary; drive?: Drive; isCurrent: boolean } {
  const last = field.latest.value;
  if (!last || last.input.setup.sample !== medium.value?.sample) return { isCurrent: false };
  const { setup, drive, isDraft } = last.input;
  const isCurrent = !isDraft && setup === request.value?.setup && drive === request.value.drive;
  return { result: last.output.result, drive, isCurrent };
}

function flowRows(
  { inflow, connected, terminals = [] }: SolveSummary,
  drive: Drive,
): [string, string][] {
  const electrodes = terminals.map(({ label, inflow }): [string, string] => [
    `In from electrode ${label === ELECTRODE_LABELS.high ? 1 : 0}`,
    formatNumber(inflow),
  ]);
  if (drive === 'electrodes' || !inflow) {
    const high = terminals.find(({ label }) => label === ELECTRODE_LABELS.high);
    if (!high || terminals.length < 2) return [];
    if (!(high.inflow > 0)) return [['Current between the electrodes', 'not connected']];
    return [
      ['Current between the electrodes', formatNumber(high.inflow)],
      ['Resistance', formatNumber(1 / high.inflow)],
    ];
  }
  if (terminals.length > 0) {
    const [low, high] = inflow[drive].map((value) => formatNumber(value));
    return [['In from the side at 1', low], ['In from the side at 0', high], ...electrodes];
  }
  return [
    [
      `Flux along axis ${drive}`,
      connected?.[drive] ? formatNumber(-inflow[drive][1]) : 'not connected',
    ],
  ];
}

function electrodeHints({ terminals = [] }: SolveSummary, drive: Drive): string[] {
  if (drive === 'electrodes')
    return terminals.length < 2 ? ['Paint both electrodes, or set “Flow” along an axis.'] : [];
  return terminals.length === 2
    ? ['For the current between the electrodes, set “Flow” to “electrodes only”.']
    : [];
}

export function FlowPanel(): VNode {
  const { result, drive, isCurrent } = solveAtHand();
  return (
    <Panel title="Flow on the map" class="flows">
      <Outcome isCurrent={isCurrent}>
        {result && drive !== undefined && (
          <>
            <Facts rows={flowRows(result, drive)} />
            <Notes notes={electrodeHints(result, drive)} />
            <p class="hint">
              {plural(result.iterations, 'iteration')} in{' '}
              {formatSeconds(result.seconds.setup + result.seconds.solve)}, on{' '}
              {plural(result.threads, 'thread')}.
            </p>
            <Notes isWarning notes={result.warnings} />
          </>
        )}
      </Outcome>
    </Panel>
  );
}

export function ConvergencePanel(): VNode {
  const { axes, isCurrent } = axesAtHand();
  const series = axes.map(({ axis, result }): Series => ({
    name: `axis ${axis}: ${plural(result.iterations, 'iteration')}`,
    points: historyPoints(result.history),
    colour: SERIES_COLOURS[axis],
    hasDots: result.iterations <= 40,
  }));
  return (
    <Panel title="Convergence" class="convergence">
      <Outcome isCurrent={isCurrent}>
        <Chart
          description="The residual of each axis’s solve, by iteration"
          x={{ label: 'iteration', isWhole: true }}
          y={{ label: 'relative residual', isLogarithmic: true }}
          series={series}
        />
      </Outcome>
    </Panel>
  );
}

export function LevelsPanel(): VNode {
  const { result, isCurrent } = solveAtHand();
  const levels = result?.levels ?? [];
  const sizes = levels.map(
    ({ shape, nodes }) => nodes ?? shape.reduce((count, length) => count * length),
  );
  return (
    <Panel title="Levels" class="levels">
      <Outcome isCurrent={isCurrent}>
        <table>
          <TableHead titles={['Unknowns', '', 'Smoother']} />
          <tbody>
            {levels.map(({ shape, nodes, smoother, transfer }, level) => (
              <tr key={level} title={transfer ? `Transfer: ${transfer}` : undefined}>
                <td>{nodes === undefined ? formatShape(shape) : plural(nodes, 'node')}</td>
                <td class="bar">
                  <i style={{ width: `${100 * (sizes[level] / (sizes[0] || 1)) ** 0.5}%` }} />
                </td>
                <td>{transfer === 'elimination' ? transfer : smoother}</td>
              </tr>
            ))}
          </tbody>
        </table>
        {levels.some(({ nodes }) => nodes !== undefined) && (
          <p class="hint">Nodes lie on the graph of open cells, and follow its connections.</p>
        )}
      </Outcome>
    </Panel>
  );
}
