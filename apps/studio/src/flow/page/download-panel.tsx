import { computed } from '@preact/signals';
import type { VNode } from 'preact';
import { printMap } from '../../figures/draw-map.js';
import { flow, isPainting } from '../../history/index.js';
import { Command } from '../../ui/command.js';
import { canvasFile, csvFile, Downloads, type Download } from '../../ui/downloads.js';
import { Panel } from '../../ui/panel.js';
import { PROBLEM_FILE, type AxisSummary } from '../model.js';
import type { ArrayRequest } from '../worker/save-array.js';
import { field, permeabilities, properties, request } from './jobs.js';
import { opened } from './sample.js';
import { medium, view } from './settings.js';
import { shown } from './shown.js';
import { flowLane } from './workers.js';

const tableFile = (axes: readonly AxisSummary[]): File =>
  csvFile('effective.csv', [
    [
      'axis',
      'connected',
      'flux',
      'fluxLower',
      'fluxUpper',
      'effectiveCoefficient',
      'meanCoefficient',
      'tortuosity',
    ],
    ...axes.map((flow) => [
      flow.axis,
      flow.connected,
      flow.flux,
      ...(flow.fluxBounds ?? [null, null]),
      flow.effectiveCoefficient,
      flow.meanCoefficient,
      flow.tortuosity,
    ]),
  ]);

// Under a moving brush the buttons would flicker.
const settled = computed(() =>
  !isPainting.value && field.state.value === 'current' ? request.value : undefined,
);
const printable = computed(() =>
  settled.value && !shown.value?.isTracingBehind ? shown.value : undefined,
);

export function DownloadPanel(): VNode {
  const [solved, map, axes] = [settled.value, printable.value, properties.current.value];
  const hasVelocity = solved?.drive !== 'electrodes' && permeabilities.current.value?.axes.length;
  const array = (
    label: string,
    quantity: ArrayRequest['quantity'],
    format: ArrayRequest['format'],
  ): Download => ({
    label,
    make: solved && (() => field.lane.call('saveArray', { ...solved, quantity, format })),
  });
  // A set-up can be saved while its solve runs, or after that has failed.
  const saveProblem = (): Promise<File> => {
    const lane = flowLane();
    const { files, options } = opened.value!;
    const [source, { brush }] = [{ files, options }, flow.value];
    return lane
      .call('saveProblem', { ...request.value!, source, brush })
      .finally(() => lane.stop());
  };
  return (
    <Panel title="Download" class="download-panel">
      <Downloads
        subject="Properties"
        items={[{ label: 'CSV', make: axes && (() => tableFile(axes)) }]}
      />
      <Downloads
        subject="Potential"
        items={[array('.npy', 'potential', 'npy'), array('CSV', 'potential', 'csv')]}
      />
      <Downloads subject="Flux" items={[array('.npy', 'flux', 'npy')]} />
      <Downloads
        subject="Velocity"
        items={[hasVelocity ? array('.npy', 'velocity', 'npy') : { label: '.npy' }]}
      />
      <Downloads subject="All fields" items={[array('VTK', 'potential', 'vtk')]} />
      <Downloads
        subject="Map"
        items={[
          {
            label: 'PNG',
            make:
              map &&
              (() =>
                canvasFile(printMap(map.frame.picture, map.tracing), `${view.value.quantity}.png`)),
          },
        ]}
      />
      <Downloads
        subject="Set-up"
        items={[{ label: 'Problem file', make: medium.value && saveProblem }]}
      />
      <Command words={['solve', PROBLEM_FILE, '--out', 'u.npy']} />
      <p class="hint">
        Open the problem file here to go on with your work. This command repeats the map’s flow;
        unzip a large set-up first.
      </p>
    </Panel>
  );
}
