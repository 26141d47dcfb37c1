// A flow as arrays on the sample's cells, in its own units.
import type { Cells } from '../sample/cells.js';
import type { Clusters } from '../sample/clusters.js';
import { forSites, volumeAt } from '../sample/lattice.js';
import type { Lattice } from '../sample/network.js';
import { faceFinder, facesOf } from './faces.js';
import type { StokesSystem } from './system.js';

/** Fills `target`, of the shape (axes, …shape), with the mean of each cell's two faces. */
export function fillVelocity(
  target: Float64Array,
  { shape, unit }: Cells,
  pores: Lattice,
  system: StokesSystem,
  velocity: number,
): void {
  system.components.forEach((component, k) => {
    const faceAt = faceFinder(facesOf(pores, component.axis));
    const values = system.values(velocity, component);
    const valueAt = (face: number): number => (face < 0 ? 0 : values[face]);
    forSites(shape, (cell, at) => {
      const mean = (valueAt(faceAt(at, 0)) + valueAt(faceAt(at, 1))) / 2;
      target[k * pores.nodes.length + cell] = mean * unit ** 2;
    });
  });
}

/**
 * The pressure that drives the same flow as the body force: it falls by the sample's length along the
 * axis. `departure` is that of the clusters which span it from a steady fall.
 */
export function pressureOf(
  { shape, widths, lengths, unit }: Cells,
  { labels, low, spans }: Clusters,
  axis: number,
  isPeriodic: boolean,
  departure: (cell: number) => number,
): Float64Array {
  let start = 0;
  const falling = widths[axis].map((width) => lengths[axis] - (start += width) + width / 2);
  const [sums, volumes] = [0, 1].map(() => new Float64Array(spans.length));
  const flows = (cell: number): number => spans[labels[cell]] & (1 << axis);
  forSites(shape, (cell, at) => {
    if (!flows(cell)) return;
    volumes[labels[cell]] += volumeAt(widths, at);
    if (isPeriodic) sums[labels[cell]] += volumeAt(widths, at) * departure(cell);
  });
  const pressure = new Float64Array(labels.length);
  forSites(shape, (cell, at) => {
    const label = labels[cell];
    if (flows(cell))
      pressure[cell] = unit * (falling[at[axis]] + departure(cell) - sums[label] / volumes[label]);
    else if (!isPeriodic && low[label] & (1 << axis)) pressure[cell] = unit * lengths[axis];
  });
  return pressure;
}
