import type { VNode } from 'preact';
import { formatNumber } from '../../ui/format.js';
import { Outcome, Panel } from '../../ui/panel.js';
import { TableHead } from '../../ui/table-head.js';
import { permeabilities } from './jobs.js';
import { Bounded } from './properties-panel.js';
import { medium } from './settings.js';

// The bounds are a thousandth apart.
const DIGITS = 4;

export function PermeabilityPanel(): VNode {
  const [state, update, last] = [
    permeabilities.state.value,
    permeabilities.update.value,
    permeabilities.latest.value,
  ];
  const fresh = permeabilities.current.value ?? update;
  const { axes = [], objection } =
    fresh ?? (last?.input.sample === medium.value?.sample ? last?.output : undefined) ?? {};
  const progress = state === 'working' && update?.iteration ? `iteration ${update.iteration}` : '…';
  return (
    <Panel title="Permeability" class="properties" job={permeabilities}>
      <Outcome isCurrent={fresh !== undefined}>
        {!objection && (
          <table class="results">
            <TableHead titles={['Axis', 'Permeability', 'Connected porosity']} />
            <tbody>
              {medium.value?.sample.shape.map((_, axis) => {
                const flow = axes.at(axis);
                return (
                  <tr key={axis}>
                    <th scope="row">{axis}</th>
                    {flow?.connected ? (
                      <>
                        <Bounded
                          value={flow.permeability}
                          bounds={flow.permeabilityBounds}
                          digits={DIGITS}
                        />
                        <td>{formatNumber(flow.connectedPorosity, DIGITS)}</td>
                      </>
                    ) : (
                      <td colSpan={2} class={flow ? 'unconnected' : 'hint'}>
                        {flow ? 'not connected' : axis === axes.length ? progress : '…'}
                      </td>
                    )}
                  </tr>
                );
              })}
            </tbody>
          </table>
        )}
        <p class="hint">
          {objection ??
            'In the unit of the cell size, squared. “Velocity” shows this flow on the map.'}
        </p>
      </Outcome>
    </Panel>
  );
}
