import { isStored } from '@anisogrid/grid/internal';
import { type Prover, proverOnGrid } from '../bounds/flux-bounds.js';
import { FluxGauge } from '../bounds/flux-gauge.js';
import { proverOnGraph } from '../bounds/on-graph.js';
import type { Proof } from '../problem/request.js';
import { feeds } from '../system/links.js';
import type { Means } from './means.js';

/** Null where a flow has a closed form, or no path. `throughput` is as `FluxGauge` takes it. */
export function boundsGauge(
  { system, unknowns: { x, b } }: Means,
  { axis, accuracy }: Proof,
  history: readonly number[],
  throughput: () => number,
): FluxGauge | null {
  const { scale, connected } = system;
  if (!connected?.[axis]) return null;
  const gaugeOf = (prover: Prover): FluxGauge =>
    new FluxGauge(prover, throughput, history, accuracy);
  if (system.storage === 'graph')
    return gaugeOf(
      proverOnGraph(system.graph, system.levels.at(0), [x[0].address, b[0].address], scale),
    );
  const { stencil, links } = system;
  return isStored(stencil)
    ? gaugeOf(proverOnGrid({ stencil, u: x[0], b: b[0], scale }, links.filter(feeds)))
    : null;
}
