import { batch, effect, signal } from '@preact/signals';

export type Tab = 'flow' | 'schemes';

/** The part of the page that is shown, and the settings of the scheme. Both live in the address. */
export const tab = signal<Tab>('flow');
export const query = signal<Readonly<Record<string, string>>>({});

// Browsers limit how often a page may rewrite its address.
const WRITE_DELAY_MILLISECONDS = 200;

function readAddress(): void {
  const [, name, search] = /^#?([^?]*)\??(.*)$/.exec(location.hash)!;
  batch(() => {
    tab.value = name === 'schemes' ? 'schemes' : 'flow';
    query.value = Object.fromEntries(new URLSearchParams(search));
  });
}

export function addressOf(shown: Tab): string {
  const search = String(new URLSearchParams(query.value));
  // These signs are safe in a fragment, and keep a scheme's name readable.
  return `#${shown}${search && '?'}${search.replace(/%(3A|2C|2F)/g, decodeURIComponent)}`;
}

/** Sets some keys, and removes those that are undefined. */
export function changeQuery(changes: Record<string, string | undefined>): void {
  const entries = Object.entries({ ...query.value, ...changes });
  query.value = Object.fromEntries(
    entries.filter((entry): entry is [string, string] => entry[1] !== undefined),
  );
}

readAddress();
addEventListener('hashchange', readAddress);
effect(() => {
  const address = addressOf(tab.value);
  const timer = setTimeout(() => history.replaceState(null, '', address), WRITE_DELAY_MILLISECONDS);
  return () => clearTimeout(timer);
});
