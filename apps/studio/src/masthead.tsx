import type { VNode } from 'preact';
import {
  addressOf,
  canRedo,
  canUndo,
  change,
  query,
  redo,
  tab,
  undo,
  type Tab,
} from './history/index.js';
import mark from './mark.svg?url';
import { isReadyOffline } from './offline/register.js';

const TITLES: Record<Tab, string> = { flow: 'Flow', schemes: 'Schemes' };

/** Ctrl+Z and its kin. Text that is being typed keeps the browser's own undo. */
export function undoByKey(event: KeyboardEvent): void {
  const isTyping = (event.target as Element).matches(
    'input[type=text]:not([data-settled=true]), textarea',
  );
  const key = event.key.toLowerCase();
  if (isTyping || !(event.ctrlKey || event.metaKey) || !['y', 'z'].includes(key)) return;
  event.preventDefault();
  if (key === 'y' || event.shiftKey) redo();
  else undo();
}

function TabLink({ name }: { name: Tab }): VNode {
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    change({ tab: name });
    scrollTo(0, 0);
  };
  return (
    <a
      href={addressOf({ tab: name, query: query.value })}
      aria-current={tab.value === name ? 'page' : undefined}
      onClick={follow}
    >
      {TITLES[name]}
    </a>
  );
}

export function Masthead(): VNode {
  return (
    <header class="masthead">
      <h1>
        <img src={mark} alt="" />
        Anisogrid <span>Studio</span>
      </h1>
      <nav>
        <TabLink name="flow" />
        <TabLink name="schemes" />
      </nav>
      <p>
        {isReadyOffline.value && 'Ready to work offline. '}
        No data leaves your machine.
      </p>
      <div class="buttons">
        <button class="small" disabled={!canUndo.value} onClick={undo} title="Ctrl+Z">
          Undo
        </button>
        <button class="small" disabled={!canRedo.value} onClick={redo} title="Ctrl+Shift+Z">
          Redo
        </button>
      </div>
    </header>
  );
}
