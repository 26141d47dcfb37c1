import type { VNode } from 'preact';
import { diverges } from './jobs.js';

/** Marks a figure that would otherwise pass for a limit. */
export function NoLimit(): VNode | null {
  if (!diverges.value) return null;
  return (
    <span class="verdict" title="The scheme does not converge. This is what a few steps give.">
      No limit: a few steps only
    </span>
  );
}
