import type { VNode } from 'preact';
import { ControlPanel } from './control-panel.js';
import { LimitPanel } from './limit-panel.js';
import { ExactPanel, MaskPanel } from './mask-panels.js';
import { SchemePanel } from './scheme-panel.js';
import { SmoothnessPanel } from './smoothness-panel.js';
import { TransferPanel } from './transfer-panel.js';

export function SchemesPage(): VNode {
  return (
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
      </div>
    </main>
  );
}
