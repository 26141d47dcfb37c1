import type { VNode } from 'preact';
import { Wording } from '../../ui/panel.js';
import { CoefficientPanel } from './coefficient-panel.js';
import { DownloadPanel } from './download-panel.js';
import { PermeabilityPanel } from './permeability-panel.js';
import { PropertiesPanel } from './properties-panel.js';
import { inFlowWords } from './reading-options.js';
import { SamplePanel } from './sample-panel.js';
import { ConvergencePanel, FlowPanel, LevelsPanel } from './solver-panels.js';
import { Stage } from './stage.js';

export function FlowPage(): VNode {
  return (
    <Wording.Provider value={inFlowWords}>
      <main class="flow">
        <div class="column inputs">
          <SamplePanel />
          <CoefficientPanel />
          <DownloadPanel />
        </div>
        <Stage />
        <div class="column outputs">
          <FlowPanel />
          <PropertiesPanel />
          <PermeabilityPanel />
          <ConvergencePanel />
          <LevelsPanel />
        </div>
      </main>
    </Wording.Provider>
  );
}
