import type { VNode } from 'preact';
import { Command } from '../../ui/command.js';
import { formatNumber, formatShape } from '../../ui/format.js';
import { Facts, Notes, Outcome, Panel } from '../../ui/panel.js';
import { TableHead } from '../../ui/table-head.js';
import { hasUnequalFactors, strategy } from './jobs.js';

export function StrategyPanel(): VNode | null {
  if (!hasUnequalFactors.value) return null;
  const shown = strategy.state.value === 'failed' ? undefined : strategy.latest.value?.output;
  return (
    <Panel title="In the paper’s method" class="strategy" job={strategy}>
      <p class="hint">
        The same equation, with f = 1, solved by the method <code>anisotropic</code>. The mask
        serves while it brings the anisotropy nearer to 1, and levels of dilation 2 follow, under
        conjugate gradients. The method chooses its own smoother.
      </p>
      {shown && (
        <Outcome isCurrent={strategy.state.value === 'current'}>
          <div class="figures">
            <Facts
              rows={[
                ['Iterations', shown.isConverged ? shown.iterations : `over ${shown.iterations}`],
                ['Predicted two-grid factor', formatNumber(shown.predictedFactor, 4)],
                ['Optimal', shown.isOptimal ? 'yes' : 'no'],
              ]}
            />
            <table>
              <TableHead titles={['Grid', 'Transfer', 'Smoother']} />
              <tbody>
                {shown.levels.map(({ shape, transfer, smoother }, level) => (
                  <tr key={level}>
                    <td>{formatShape(shape)}</td>
                    <td>{transfer}</td>
                    <td>{smoother}</td>
                  </tr>
                ))}
              </tbody>
            </table>
          </div>
          <Notes isWarning notes={shown.warnings} />
          <Command words={shown.words} />
        </Outcome>
      )}
    </Panel>
  );
}
