import { render, type VNode } from 'preact';
import { addressOf, tab, type Tab } from './address.js';
import { acceptDrops, isDragging } from './drop.js';
import { FlowPage } from './flow/page/flow-page.js';
import mark from './mark.svg?url';
import { SchemesPage } from './schemes/page/schemes-page.js';
import './styles/base.css';
import './styles/controls.css';
import './styles/figures.css';
import './styles/layout.css';

const TITLES: Record<Tab, string> = { flow: 'Flow', schemes: 'Schemes' };

function Masthead(): VNode {
  return (
    <header class="masthead">
      <h1>
        <img src={mark} alt="" />
        Anisogrid <span>Studio</span>
      </h1>
      <nav>
        {(Object.keys(TITLES) as Tab[]).map((name) => (
          <a
            key={name}
            href={addressOf(name)}
            aria-current={tab.value === name ? 'page' : undefined}
          >
            {TITLES[name]}
          </a>
        ))}
      </nav>
      <p>Everything runs in this page. No data leaves your machine.</p>
    </header>
  );
}

function Studio(): VNode {
  return (
    <>
      <Masthead />
      {tab.value === 'flow' ? <FlowPage /> : <SchemesPage />}
      {isDragging.value && <div class="veil">Drop to open</div>}
    </>
  );
}

const root = document.getElementById('studio')!;
root.replaceChildren();
acceptDrops();
render(<Studio />, root);
