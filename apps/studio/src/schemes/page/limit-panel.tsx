import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { Chart, SERIES_COLOURS } from '../../figures/chart.js';
import { SurfaceFigure } from '../../figures/surface-figure.js';
import { canvasFile, Downloads, type Download } from '../../ui/downloads.js';
import { Outcome, Panel } from '../../ui/panel.js';
import type { LimitFormat } from '../worker/graphs.js';
import { description, limit } from './jobs.js';
import { NoLimit } from './no-limit.js';
import { text } from './settings.js';

export function LimitPanel(): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const isCurrent = limit.state.value === 'current';
  const [state, last] = [limit.state.value, limit.latest.value];
  // Under a text that cannot be read, all panels fade on the same scheme.
  const isOfAnother = state === 'idle' && last?.input !== description.latest.value?.input;
  const graph = state === 'failed' || isOfAnother ? undefined : last?.output;
  const download = (label: string, format: LimitFormat): Download => ({
    label,
    make: isCurrent
      ? () =>
          format === 'png' && canvas.current
            ? canvasFile(canvas.current, 'limit.png')
            : limit.lane.call('saveLimit', { text: text.value, format })
      : undefined,
  });
  return (
    <Panel title="Limit function" class="limit" job={limit} status={graph && <NoLimit />}>
      <Outcome isCurrent={isCurrent}>
        {!graph && <div class="room" />}
        {graph?.mesh && (
          <SurfaceFigure mesh={graph.mesh} canvas={canvas} description="The basic limit function" />
        )}
        {graph?.note && <p class="hint">{graph.note}</p>}
        {graph?.curves && (
          <Chart
            description="The basic limit function"
            x={{ label: 'x' }}
            y={{ label: 'φ(x)' }}
            series={graph.curves.map((points, index) => ({
              name: `component ${index}`,
              points,
              colour: SERIES_COLOURS[index % SERIES_COLOURS.length],
            }))}
          />
        )}
      </Outcome>
      <Downloads
        subject="Values"
        items={[download('CSV', 'csv'), download('.npy', 'npy'), download('PNG', 'png')]}
      />
    </Panel>
  );
}
