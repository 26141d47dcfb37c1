import { CoreEquation } from './core.js';
import { vectorFor } from './cycle.js';
import type { Graph } from './graph.js';
import type { GraphLevel } from './hierarchy.js';
import { collect, takeOwn } from './levels/gathering.js';
import { bindExtension, bindReduction } from './levels/substitution.js';
import { inTurn, realsAt } from './memory.js';

/** The Schur reduction through the exact levels at the top of a graph, to the core that they leave. */
export interface Reduction {
  /** Null if they leave nothing. */
  readonly core: CoreEquation | null;
  /** A residual on the whole graph, which `reduce` passes on to the core's, and spoils. */
  readonly r: number;
  /** The core's correction on the whole graph, after `extend`. */
  readonly extended: number;
  reduce(): void;
  extend(): void;
  /** Extends the core's direction, as if there were no sources, and returns its address. It spoils `extended`. */
  extendDirection(): number;
}

export function bindReductions(graph: Graph, levels: readonly GraphLevel[]): Reduction {
  const found = levels.findIndex(({ kind }) => kind === 'smoothing');
  const core = found < 0 ? null : new CoreEquation(levels, found);
  const [reductions, extensions, directions]: (() => void)[][] = [[], [], []];
  const nowhere = vectorFor([], 0, { ...graph, size: 0 });
  let [r, u, p] = core ? [core.r, core.correction, core.direction] : [nowhere, nowhere, nowhere];
  for (const level of levels.slice(0, found < 0 ? undefined : found).reverse()) {
    const [innerR, innerU, innerP] = [r, u, p];
    const [ownR, ownU] = [0, 1].map(() => vectorFor([], 0, level.graph));
    [r, u, p] = [ownR, ownU, ownU];
    if (level.kind === 'elimination') {
      reductions.unshift(bindReduction(level, ownR, innerR));
      extensions.push(bindExtension(level, ownR, innerU, ownU));
      directions.push(
        () => realsAt(graph.workspace, ownU, level.graph.size).fill(0),
        bindExtension(level, ownU, innerP, ownU),
      );
    } else if (level.kind === 'gathering') {
      reductions.unshift(() => collect(level, ownR, innerR));
      extensions.push(() => takeOwn(level, innerU, ownU));
      directions.push(() => takeOwn(level, innerP, ownU));
    }
  }
  const extendDirection = (): number => {
    // Without a core, the whole correction was one step.
    if (core) inTurn(directions)();
    return p;
  };
  return {
    core,
    r,
    extended: u,
    reduce: inTurn(reductions),
    extend: inTurn(extensions),
    extendDirection,
  };
}
