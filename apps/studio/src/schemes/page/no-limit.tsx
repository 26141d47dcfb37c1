import type { VNode } from 'preact';
import { diverges } from './jobs.js';

/** Lies over a figure that would otherwise pass for a limit. */
export function NoLimit(): VNode | null {
  if (!diverges.value) return null;
  return (
    <p class="message warning">
      The scheme does not converge. This is no limit, but what a few steps give.
    </p>
  );
}
