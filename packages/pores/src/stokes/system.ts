// Stokes's equations Au + Gp = f and Gᵀu = 0, each row integrated over its control volume.
import { each, realsAt, reserve, storeInts } from '@anisogrid/graph/internal';
import { run, type Workspace } from '@anisogrid/simd/internal';
import { areaAt, forSites, shapeOf, volumeAt } from '../sample/lattice.js';
import { assemble, type Lattice, Network } from '../sample/network.js';
import { faceFinder, type Faces, facesOf } from './faces.js';
import { type Forest, spanningForest } from './forest.js';
import { addGradient, addInflow, addWeighted, dot, mix, piecesOf } from './loops.js';
import type { SaddleSpace } from './minres.js';

/** One scalar unknown. Its part of a vector of the system begins `offset` bytes in. */
export interface Part {
  readonly network: Network;
  readonly offset: number;
}

/** The velocity along one axis. With w the flow that a unit force drives where there is no pressure: */
export interface Component extends Part {
  readonly axis: number;
  /** w over the volume: the velocity that a unit of force gives a face. */
  readonly mobility: Float32Array;
  /** At least w/(Aw), so that rᵀA⁻¹r ≤ Σ compliance·r² for every r. */
  readonly compliance: Float32Array;
  readonly coupling: Record<'low' | 'high' | 'areas' | 'areaMask', number>;
}

// w is good enough once Aw is nowhere off by more than this share.
const ROUGHNESS = 0.25;
const MOST_STEPS = 200;
const FLOAT32_UP = 1 + 2 ** -22;

export function volumesOf({ lines, nodes, size }: Lattice): Float64Array {
  const [volumes, widths] = [new Float64Array(size), lines.map((line) => line.widths)];
  forSites(shapeOf(lines), (site, at) => {
    if (nodes[site] >= 0) volumes[nodes[site]] = volumeAt(widths, at);
  });
  return volumes;
}

function responseOf(network: Network, faces: Faces): Pick<Component, 'mobility' | 'compliance'> {
  const volumes = volumesOf(faces);
  const [mobility, compliance] = [0, 1].map(() => new Float32Array(faces.size));
  if (faces.size === 0) return { mobility, compliance };
  return network.workspace.withScratch(() => {
    network.b.set(volumes);
    const { step, settle, image } = network.iterate();
    let worthTrying = ROUGHNESS * Math.sqrt(volumes.reduce((sum, own) => sum + own * own, 0));
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      const { residual } = step();
      if (residual > worthTrying / 8) continue;
      settle();
      const [forces, flows] = [image(), network.u];
      let worst = 0;
      for (let face = 0; face < flows.length; face++) {
        worst = Math.max(worst, Math.abs(forces[face] / volumes[face] - 1));
        mobility[face] = flows[face] / volumes[face];
        compliance[face] = (FLOAT32_UP * flows[face]) / forces[face];
      }
      if (worst <= ROUGHNESS) return { mobility, compliance };
      worthTrying = Math.min(worthTrying, (8 * residual * ROUGHNESS) / worst);
    }
    throw new Error('The viscous operator of the sample could not be inverted.');
  });
}

function storeReals(workspace: Workspace, values: Float64Array): number {
  const address = reserve(workspace, 8 * values.length);
  workspace.f64.set(values, address / 8);
  return address;
}

export class StokesSystem implements SaddleSpace {
  readonly components: readonly Component[];
  /** Its network is Darcy's, Gᵀ·mobility·G. Its entry −1 is the pressure beyond a held end. */
  readonly pressure: Part;
  readonly forest: Forest;
  readonly z: number;
  /** Room for any one part, and an entry −1. */
  readonly scratch: number;
  private readonly entries: number;
  private readonly inverseVolumes: number;

  /**
   * Every cluster of `pores` must touch a held end, unless the box is periodic. The vectors lie in
   * `workspace`, and each network in that which `nextWorkspace` gives it.
   */
  constructor(
    readonly workspace: Workspace,
    nextWorkspace: () => Workspace,
    pores: Lattice,
    axes: readonly number[],
  ) {
    const faces = axes.map((axis) => facesOf(pores, axis));
    let entries = 0;
    const partOf = (network: Network): Part => {
      const offset = 8 * (entries + 1);
      entries += 1 + network.size;
      return { network, offset };
    };
    this.components = faces.map((own) => {
      const network = new Network(assemble(nextWorkspace(), own));
      const coupling = {
        low: storeInts(workspace, own.low),
        high: storeInts(workspace, own.high),
        areas: storeReals(workspace, own.areas),
        areaMask: own.areas.length > 1 ? -1 : 0,
      };
      return { ...partOf(network), ...responseOf(network, own), axis: own.axis, coupling };
    });
    this.forest = spanningForest(pores, faces);
    this.pressure = partOf(this.darcyNetwork(nextWorkspace(), pores, faces));
    this.entries = entries;

    this.inverseVolumes = reserve(workspace, 4 * pores.size);
    workspace.f32.set(
      volumesOf(pores).map((volume) => 1 / volume),
      this.inverseVolumes / 4,
    );
    const most = Math.max(pores.size, ...faces.map(({ size }) => size));
    [this.z, this.scratch] = [this.vector(), workspace.allocate(8 * most + 8) + 8];
  }

  vector(): number {
    return this.workspace.allocate(8 * this.entries);
  }

  /** The view holds until the workspace next grows. */
  values(vector: number, { network, offset }: Part): Float64Array {
    return realsAt(this.workspace, vector + offset, network.size);
  }

  /** The scratch as one part, with a copy of any values. */
  inScratch({ network }: Part, values?: Float64Array): Float64Array {
    const view = realsAt(this.workspace, this.scratch, network.size);
    if (values) view.set(values);
    return view;
  }

  /** u += scale·Gp, on one component. */
  addGradient({ network, coupling }: Component, u: number, p: number, scale: number): void {
    run(this.workspace, addGradient, each(piecesOf(network.size), { ...coupling, u, p, scale }));
  }

  /** p += scale·Gᵀu, of one component. */
  addInflow({ network, coupling }: Component, u: number, p: number, scale: number): void {
    run(this.workspace, addInflow, [{ ...coupling, from: 0, to: network.size, u, p, scale }]);
    this.workspace.f64[p / 8 - 1] = 0;
  }

  multiply(target: number, keep: number, scale: number): number {
    const { z, scratch, pressure } = this;
    const p = target + pressure.offset;
    this.mixOver(pressure.network.size, p, keep, 0, p);
    this.components.forEach((component) => {
      const { network, offset } = component;
      this.inScratch(component, network.multiply(this.values(z, component)));
      this.addGradient(component, scratch, z + pressure.offset, 1);
      this.mixOver(network.size, target + offset, keep, scale, scratch);
      this.addInflow(component, z + offset, p, scale);
    });
    return this.dot(z, target);
  }

  /** A cycle for each velocity. For the pressure, the identity serves wide pores and Darcy's law tight ones. */
  precondition(v: number): number {
    const { workspace, z, pressure } = this;
    for (const part of [...this.components, pressure])
      this.values(z, part).set(part.network.precondition(this.values(v, part)));
    const { network, offset } = pressure;
    const shared = { u: z + offset, v: v + offset, weights: this.inverseVolumes };
    run(workspace, addWeighted, each(piecesOf(network.size), shared));
    return this.dot(z, v);
  }

  mix(target: number, keep: number, a: number, u: number, b = 0, v = u): void {
    this.mixOver(this.entries, target, keep, a, u, b, v);
  }

  private mixOver(size: number, ...[target, keep, a, u, b = 0, v = u]: number[]): void {
    run(this.workspace, mix, each(piecesOf(size), { target, keep, a, u, b, v }));
  }

  private dot(u: number, v: number): number {
    const [sums] = run(this.workspace, dot, each(piecesOf(this.entries), { u, v }));
    return sums.reduce((a, b) => a + b);
  }

  private darcyNetwork(workspace: Workspace, pores: Lattice, faces: readonly Faces[]): Network {
    const first = faces[0].axis;
    const finders = faces.map(faceFinder);
    const widths = pores.lines.map((line) => line.widths);
    const mobilities = this.components.map(({ mobility }) => mobility);
    const graph = assemble(workspace, pores, (at, axis, side) => {
      const volume = areaAt(widths, at, axis) * pores.lines[axis].steps[at[axis] + side];
      return mobilities[axis - first][finders[axis - first](at, side)] * volume;
    });
    // The level of a periodic pressure is free, so one cell of each cluster leaks.
    const leak = realsAt(workspace, graph.leak, graph.size);
    for (const root of this.forest.roots) leak[root] += 1;
    return new Network(graph);
  }
}
