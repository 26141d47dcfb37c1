import type { VNode } from 'preact';
import { Wording } from '../../ui/panel.js';
import { ControlPanel } from './control-panel.js';
import { ExactPanel } from './exact-panel.js';
import { LimitPanel } from './limit-panel.js';
import { MaskPanel } from './mask-panel.js';
import { SchemePanel } from './scheme-panel.js';
import { SmoothnessPanel } from './smoothness-panel.js';
import { StrategyPanel } from './strategy-panel.js';
import { TransferPanel } from './transfer-panel.js';
import { inSchemeWords } from './wording.js';

export function SchemesPage(): VNode {
  return (
    <Wording.Provider value={inSchemeWords}>
      <main class="schemes">
        <div class="column inputs">
          <SchemePanel />
          <ExactPanel />
          <SmoothnessPanel />
        </div>
        <div class="board">
          <LimitPanel />
          <ControlPanel />
          <MaskPanel />
          <TransferPanel />
          <StrategyPanel />
        </div>
      </main>
    </Wording.Provider>
  );
}
