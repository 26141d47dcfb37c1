import type { VNode } from 'preact';
import { formatBounds, formatDigits, formatNumber } from '../../ui/format.js';
import { Notes, Outcome, Panel } from '../../ui/panel.js';
import { TableHead } from '../../ui/table-head.js';
import type { AxisSummary } from '../model.js';
import { properties } from './jobs.js';
import { electrodeCount, medium } from './settings.js';

export function Bounded({
  value,
  bounds,
  digits = 6,
}: {
  value: number;
  bounds?: readonly [number, number] | null;
  digits?: number;
}): VNode {
  const [lower, upper] = bounds ? formatBounds(bounds, digits + 2) : [];
  return (
    <td>
      <strong>{formatDigits(value, digits)}</strong>
      {bounds && (
        <small>
          <span>≥ {lower}</span>
          <span>≤ {upper}</span>
        </small>
      )}
    </td>
  );
}

function Cells({ flow, progress }: { flow?: AxisSummary; progress?: string }): VNode {
  if (!flow)
    return (
      <td colSpan={2} class="hint">
        {progress ?? '…'}
      </td>
    );
  return (
    <>
      <Bounded
        value={flow.effectiveCoefficient}
        bounds={flow.connected ? flow.effectiveCoefficientBounds : null}
      />
      {flow.tortuosity === null ? (
        <td class="unconnected">not connected</td>
      ) : (
        <Bounded value={flow.tortuosity} bounds={flow.tortuosityBounds} />
      )}
    </>
  );
}

/** The rows at hand: all, those that the running job has finished, or the last ones of this sample. */
export function axesAtHand(): { axes: AxisSummary[]; isCurrent: boolean } {
  const fresh = properties.current.value ?? properties.update.value?.axes;
  if (fresh) return { axes: fresh, isCurrent: true };
  const last = properties.latest.value;
  return {
    axes: last?.input.sample === medium.value?.sample ? (last?.output ?? []) : [],
    isCurrent: false,
  };
}

export function PropertiesPanel(): VNode {
  const { axes, isCurrent } = axesAtHand();
  const update = properties.state.value === 'working' ? properties.update.value : undefined;
  const progress =
    properties.state.value === 'cancelled'
      ? 'cancelled'
      : update?.progress &&
        `iteration ${update.progress.iteration}, residual ${formatNumber(update.progress.residual, 2)}`;
  const means = axes.map(({ meanCoefficient }) => formatNumber(meanCoefficient));
  const mean = new Set(means).size > 1 ? `${means.join(', ')} by axis` : means[0];
  return (
    <Panel title="Effective properties" class="properties" job={properties}>
      <Outcome isCurrent={isCurrent}>
        <table class="results">
          <TableHead titles={['Axis', 'Coefficient', 'Tortuosity']} />
          <tbody>
            {medium.value?.sample.shape.map((_, axis) => (
              <tr key={axis}>
                <th scope="row">{axis}</th>
                <Cells flow={axes[axis]} progress={axis === axes.length ? progress : undefined} />
              </tr>
            ))}
          </tbody>
        </table>
        <p class="hint">
          {mean && `The mean coefficient is ${mean}. `}
          The bounds hold for the exact solution on this grid.
          {electrodeCount.value > 0 && ' Electrodes play no part here.'}
        </p>
        <Notes
          isWarning
          notes={axes.flatMap(({ axis, result }) =>
            result.warnings.map((text) => `Axis ${axis}: ${text}`),
          )}
        />
      </Outcome>
    </Panel>
  );
}
