import { render, type VNode } from 'preact';
import { acceptDrops, isDragging } from './drop.js';
import { FlowPage } from './flow/page/flow-page.js';
import { isUnsaved, tab } from './history/index.js';
import { Masthead, undoByKey } from './masthead.js';
import { prepareOffline } from './offline/register.js';
import { SchemesPage } from './schemes/page/schemes-page.js';
import { holdPanelsWhilePressed } from './ui/hold-panels.js';
import './styles/base.css';
import './styles/controls.css';
import './styles/figures.css';
import './styles/layout.css';

function Studio(): VNode {
  return (
    <>
      <Masthead />
      {tab.value === 'flow' ? <FlowPage /> : <SchemesPage />}
      {isUnsaved.value && (
        <p class="message warning toast" role="alert">
          The browser refuses to store your work. To keep it, download the{' '}
          {tab.value === 'flow' ? '“Problem file”' : '“Mask file”'}.
        </p>
      )}
      {isDragging.value && <div class="veil">Drop to open</div>}
    </>
  );
}

const root = document.getElementById('studio')!;
root.replaceChildren();
acceptDrops();
holdPanelsWhilePressed();
addEventListener('keydown', undoByKey);
render(<Studio />, root);
prepareOffline();
