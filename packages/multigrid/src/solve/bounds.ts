import { isStored } from '@anisogrid/grid/internal';
import { proverOf } from '../bounds/flux-bounds.js';
import { FluxGauge } from '../bounds/flux-gauge.js';
import { networkOfGraph, networkOfGrid } from '../bounds/network.js';
import type { Proof } from '../problem/request.js';
import type { Means } from './means.js';

/** Null where a flow has a closed form, or no path. `throughput` is as `FluxGauge` takes it. */
export function boundsGauge(
  means: Means,
  { axis, accuracy }: Proof,
  history: readonly number[],
  throughput: () => number,
): FluxGauge | null {
  const { system, unknowns } = means;
  const { scale, connected, frame } = system;
  if (!connected?.[axis]) return null;
  const network =
    system.storage === 'graph'
      ? networkOfGraph(system.graph, system.levels.at(0))
      : isStored(system.stencil) && networkOfGrid(system.stencil);
  if (!network) return null;
  const [u, b] = [unknowns.x[0], unknowns.b[0]].map((view) => frame.grid.originOf(view));
  const prover = proverOf({
    ...{ network, u, b, scale },
    borrow: (work) => means.engine.lend?.((r) => work(frame.grid.originOf(r), r.precision)),
  });
  return new FluxGauge(prover, throughput, history, accuracy);
}
