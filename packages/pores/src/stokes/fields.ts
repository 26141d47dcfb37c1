// A flow as arrays on the sample's cells, in its own units.
import type { Cells } from '../sample/cells.js';
import { spanning, touchingLow } from '../sample/clusters.js';
import { forSites, volumeAt } from '../sample/lattice.js';
import { faceFinder } from './faces.js';
import type { StokesSystem } from './system.js';

/** Fills `target`, of the shape (axes, …shape), with the mean of each cell's two faces. */
export function fillVelocity(
  target: Float64Array,
  { shape, unit }: Cells,
  system: StokesSystem,
  velocity: number,
): void {
  const count = target.length / system.components.length;
  system.components.forEach((component, k) => {
    const faceAt = faceFinder(component);
    const values = system.values(velocity, component);
    const valueAt = (face: number): number => (face < 0 ? 0 : values[face]);
    forSites(shape, (cell, at) => {
      const mean = (valueAt(faceAt(at, 0)) + valueAt(faceAt(at, 1))) / 2;
      target[k * count + cell] = mean * unit ** 2;
    });
  });
}

/** Per pore, how far the pressure of x departs from a steady fall. Its mean is 0 in a cluster that no end holds. */
export function departureOf(system: StokesSystem, x: number): (cell: number) => number {
  const { pores, forest } = system;
  const values = system.values(x, system.pressure).slice();
  if (forest.roots.length > 0) {
    const roots = new Int32Array(pores.size).map((_, pore) => pore);
    const order: number[] = [];
    forest.forBranches((pore, next) => {
      roots[pore] = next;
      order.push(pore);
    });
    for (const pore of order.reverse()) roots[pore] = roots[roots[pore]];
    const [sums, volumes] = [0, 1].map(() => new Float64Array(pores.size));
    pores.forNodes((pore, _, at) => {
      const volume = volumeAt(pores.widths, at);
      volumes[roots[pore]] += volume;
      sums[roots[pore]] += volume * values[pore];
    });
    roots.forEach((root, pore) => (values[pore] -= sums[root] / volumes[root]));
  }
  return (cell) => values[pores.nodeAt(cell)];
}

/** The pressure that drives the same flow as the body force: it falls by the sample's length along the axis. */
export function pressureOf(
  { shape, widths, lengths, unit }: Cells,
  reach: Uint8Array,
  axis: number,
  departure: (cell: number) => number = () => 0,
): Float64Array {
  let start = 0;
  const falling = widths[axis].map((width) => lengths[axis] - (start += width) + width / 2);
  const pressure = new Float64Array(reach.length);
  forSites(shape, (cell, at) => {
    if (reach[cell] & spanning(axis)) pressure[cell] = unit * (falling[at[axis]] + departure(cell));
    else if (reach[cell] & touchingLow(axis)) pressure[cell] = unit * lengths[axis];
  });
  return pressure;
}
