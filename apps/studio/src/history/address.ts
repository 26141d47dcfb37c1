import type { Snapshot } from './snapshot.js';

export function addressOf({ tab, query }: Pick<Snapshot, 'tab' | 'query'>): string {
  const search = String(new URLSearchParams(query));
  // These signs are safe in a fragment, and keep a scheme's name readable.
  return `#${tab}${search && '?'}${search.replace(/%(3A|2C|2F)/g, decodeURIComponent)}`;
}

/** What an address states. The rest of the work stays as it is. */
export function readAddress(hash: string): Partial<Snapshot> {
  const [, name, search] = /^#?([^?]*)\??(.*)$/.exec(hash)!;
  return {
    ...(name && { tab: name === 'schemes' ? 'schemes' : 'flow' }),
    ...(search && { query: Object.fromEntries(new URLSearchParams(search)) }),
  };
}
