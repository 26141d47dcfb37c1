import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { Chart, SERIES_COLOURS } from '../../figures/chart.js';
import { SurfaceFigure } from '../../figures/surface-figure.js';
import { canvasFile, Downloads, type Download } from '../../ui/downloads.js';
import { Outcome, Panel } from '../../ui/panel.js';
import type { LimitFormat } from '../worker/graphs.js';
import { limit } from './jobs.js';
import { NoLimit } from './no-limit.js';
import { text } from './settings.js';

export function LimitPanel(): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const isCurrent = limit.state.value === 'current';
  const graph = limit.state.value === 'failed' ? undefined : limit.latest.value?.output;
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
    <Panel title="Limit function" class="limit" job={limit}>
      {graph && <NoLimit />}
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
