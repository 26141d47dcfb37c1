import { type CoreIteration, coreIteration } from './core-iteration.js';
import { vectorFor } from './cycle.js';
import type { Graph } from './graph.js';
import type { Level } from './hierarchy.js';
import { bindExtension, bindReduction } from './levels/substitution.js';
import { collect, takeOwn } from './levels/gathering.js';
import { inTurn } from './memory.js';

/** The way through the exact levels at the top of a graph, to the core that they leave and back. */
export interface Passage {
  /** The number of those levels. */
  readonly depth: number;
  /** Null if they leave nothing. */
  readonly core: CoreIteration | null;
  /** A residual on the whole graph, which `reduce` passes on to the core's, and spoils. */
  readonly r: number;
  /** The core's correction on the whole graph, after `extend`. */
  readonly lifted: number;
  reduce(): void;
  extend(): void;
}

export function bindPassage(graph: Graph, levels: readonly Level[]): Passage {
  const found = levels.findIndex(({ kind }) => kind === 'smoothing');
  const depth = found < 0 ? levels.length : found;
  const core = found < 0 ? null : coreIteration(levels, depth);
  const reductions: (() => void)[] = [];
  const extensions: (() => void)[] = [];
  const nowhere = vectorFor([], 0, { ...graph, size: 0 });
  let [r, u] = core ? [core.r, core.correction] : [nowhere, nowhere];
  for (const level of levels.slice(0, depth).reverse()) {
    const [innerR, innerU] = [r, u];
    const [ownR, ownU] = ([r, u] = [0, 1].map(() => vectorFor([], 0, level.graph)));
    if (level.kind === 'elimination') {
      reductions.unshift(bindReduction(level, ownR, innerR));
      extensions.push(bindExtension(level, ownR, innerU, ownU));
    } else if (level.kind === 'gathering') {
      reductions.unshift(() => collect(level, ownR, innerR));
      extensions.push(() => takeOwn(level, innerU, ownU));
    }
  }
  return { depth, core, r, lifted: u, reduce: inTurn(reductions), extend: inTurn(extensions) };
}
