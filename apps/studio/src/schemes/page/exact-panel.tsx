import type { VNode } from 'preact';
import { Facts, Notes, Outcome, Panel } from '../../ui/panel.js';
import { description } from './jobs.js';
import { textOf } from './mask-text.js';
import { setScheme } from './settings.js';

export function ExactPanel(): VNode {
  const read = description.latest.value?.output;
  const isCurrent = description.state.value === 'current';
  return (
    <Panel title="Exact properties" class="exact">
      <Outcome isCurrent={isCurrent}>
        <Facts rows={read?.properties ?? []} />
        <Notes notes={read?.warnings ?? []} isWarning />
        {read?.normalized && (
          <button
            class="small"
            disabled={!isCurrent}
            onClick={() => setScheme(textOf(read.normalized!))}
          >
            Scale it to that sum
          </button>
        )}
      </Outcome>
    </Panel>
  );
}
