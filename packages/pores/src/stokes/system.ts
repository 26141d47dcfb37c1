// Stokes's equations Au + Gp = f and Gᵀu = 0, each row integrated over its control volume.
import { each, realsAt, reserve, runningSums } from '@anisogrid/graph/internal';
import { type Precision, run, type Workspace } from '@anisogrid/simd/internal';
import { areaAt, fillVolumes, isCubic, type Lattice, volumeAt } from '../sample/lattice.js';
import type { Memory } from '../sample/memory.js';
import { assemble, type Hierarchy, hierarchyOf, withNetwork } from '../sample/network.js';
import { dot, piecesOf } from '../sample/vectors.js';
import { faceFinder, type Faces, facesOf } from './faces.js';
import { Forest } from './forest.js';
import { addGradient, addInflow } from './loops.js';

/** One scalar unknown, whose entries begin at `first` in a vector of the system. */
export interface Part {
  readonly hierarchy: Hierarchy;
  readonly first: number;
  readonly size: number;
}

/** With w the flow that a unit force drives where there is no pressure: */
interface Response {
  /** w over the volume: the velocity that a unit of force gives a face. */
  mobility(): Float32Array;
  /** Times the mobility it is at least w/(Aw), so that rᵀA⁻¹r ≤ margin·Σ mobility·r² for every r. */
  readonly margin: number;
}

/** The velocity along one axis. */
export type Component = Part & Response & Faces;

/** A unit body force along one axis: on each of its faces, the volume or 0. */
export interface Force {
  readonly component: Component;
  readonly values: Float32Array | Float64Array;
}

// w is good enough once Aw is nowhere off by more than this share.
const ROUGHNESS = 0.25;
const MOST_STEPS = 200;
const FLOAT32_UP = 1 + 2 ** -22;

// What the iteration and the proofs add to the main workspace, for each entry of a vector.
const SPARE_BYTES = 44;

function responseOf(hierarchy: Hierarchy, faces: Lattice): Response {
  const { workspace, size, sites } = hierarchy.graph;
  // Only the set-up of the levels has read the sites.
  const start = (sites?.address ?? reserve(workspace, 4 * size)) / 4;
  const mobility = (): Float32Array => workspace.f32.subarray(start, start + size);
  if (size === 0) return { mobility, margin: 1 };
  return withNetwork(hierarchy, (network) => {
    const { b } = network;
    fillVolumes(b, faces);
    let worthTrying = ROUGHNESS * Math.sqrt(dot(b, b));
    const { step, settle, image } = network.iterate();
    for (let steps = 0; steps < MOST_STEPS; steps++) {
      const { residual } = step();
      if (residual > worthTrying / 8) continue;
      settle();
      const [forces, flows, volumes, mobilities] = [image(), network.u, network.b, mobility()];
      let worst = 0;
      for (let face = 0; face < size; face++) {
        worst = Math.max(worst, Math.abs(forces[face] / volumes[face] - 1));
        mobilities[face] = flows[face] / volumes[face];
      }
      if (worst <= ROUGHNESS) return { mobility, margin: FLOAT32_UP / (1 - worst) };
      worthTrying = Math.min(worthTrying, (8 * residual * ROUGHNESS) / worst);
    }
    throw new Error('The viscous operator of the sample could not be inverted.');
  });
}

function inverseVolumesOf(workspace: Workspace, pores: Lattice): number {
  const address = reserve(workspace, 4 * pores.size);
  const inverses = workspace.f32.subarray(address / 4);
  pores.forNodes((pore, _, at) => (inverses[pore] = 1 / volumeAt(pores.widths, at)));
  return address;
}

/** Vectors are float64, and lie in the main workspace. */
export class StokesSystem {
  readonly workspace: Workspace;
  readonly components: readonly Component[];
  /** Its network is Darcy's, Gᵀ·mobility·G. Its entry −1 is the pressure beyond a held end. */
  readonly pressure: Part;
  readonly forest: Forest;
  /** Room for any one part and an entry −1, within `withScratch`. */
  scratch = 0;
  readonly entries: number;
  /** Per pore, in float32, unless all are 1. */
  readonly inverseVolumes: number | null;

  /** Every cluster of `pores` must touch a held end, unless the box is periodic. */
  constructor(
    readonly memory: Memory,
    readonly pores: Lattice,
    axes: readonly number[],
  ) {
    const workspace = (this.workspace = memory.main);
    const faces = axes.map((axis) => facesOf(workspace, pores, axis));
    this.forest = new Forest(workspace, pores, faces);
    const sizes = [...faces.map(({ lattice }) => lattice.size), pores.size];
    const firsts = runningSums(sizes.map((size) => size + 1));
    this.entries = firsts[sizes.length];
    this.inverseVolumes = isCubic(pores) ? null : inverseVolumesOf(workspace, pores);

    const spare = SPARE_BYTES * this.entries;
    const placeOf = (k: number): Omit<Part, 'hierarchy'> => ({
      first: firsts[k] + 1,
      size: sizes[k],
    });
    this.components = faces.map((own, k) => {
      const hierarchy = memory.place(spare, (room) => hierarchyOf(assemble(room, own.lattice)));
      return { ...own, ...placeOf(k), hierarchy, ...responseOf(hierarchy, own.lattice) };
    });
    const hierarchy = memory.place(spare, (room) => this.darcyNetwork(room));
    this.pressure = { ...placeOf(faces.length), hierarchy };
  }

  vector(): number {
    return this.workspace.allocate(8 * this.entries);
  }

  /** The view holds until the workspace next grows. */
  values(vector: number, { first, size }: Part): Float64Array {
    return realsAt(this.workspace, vector + 8 * first, size);
  }

  withScratch<T>(work: () => T): T {
    const { workspace, components, pressure } = this;
    return workspace.withScratch(() => {
      const most = Math.max(pressure.size, ...components.map(({ size }) => size));
      this.scratch = workspace.allocate(8 * most + 8) + 8;
      return work();
    });
  }

  /** The scratch as one part, with a copy of any values. */
  inScratch({ size }: Part, values?: Float64Array): Float64Array {
    const view = realsAt(this.workspace, this.scratch, size);
    if (values) view.set(values);
    return view;
  }

  /** u += scale·Gp, on one component. */
  addGradient(own: Component, u: number, p: number, scale: number, precision?: Precision): void {
    const calls = each(piecesOf(own.size), { ...own.coupling, u, p, scale });
    run(this.workspace, addGradient, calls, precision);
  }

  /** p += scale·Gᵀu, of one component. */
  addInflow(own: Component, u: number, p: number, scale: number, precision?: Precision): void {
    const call = { ...own.coupling, from: 0, to: own.size, u, p, scale };
    run(this.workspace, addInflow, [call], precision);
  }

  /** One component of f − Gp, in the scratch. */
  takeForces(component: Component, x: number, force: Force): Float64Array {
    this.inScratch(component).fill(0);
    if (force.component === component) this.inScratch(component).set(force.values);
    this.addGradient(component, this.scratch, x + 8 * this.pressure.first, -1);
    return this.inScratch(component);
  }

  /** scale·Gᵀu, in the scratch. */
  takeInflow(x: number, scale: number): Float64Array {
    this.inScratch(this.pressure).fill(0);
    for (const own of this.components) this.addInflow(own, x + 8 * own.first, this.scratch, scale);
    return this.inScratch(this.pressure);
  }

  /** Hands each component of Au to `receive`, which must not allocate. */
  forDrags(x: number, receive: (drags: Float64Array, component: Component) => void): void {
    for (const own of this.components) {
      withNetwork(own.hierarchy, (network) => receive(network.multiply(this.values(x, own)), own));
    }
  }

  /** Hands each part of the residual of x to `receive`. */
  forResiduals(x: number, force: Force, receive: (values: Float64Array, part: Part) => void): void {
    for (const own of this.components) {
      this.takeForces(own, x, force);
      withNetwork(own.hierarchy, (network) => {
        const [drags, left] = [network.multiply(this.values(x, own)), this.inScratch(own)];
        for (let face = 0; face < left.length; face++) left[face] -= drags[face];
        receive(left, own);
      });
    }
    receive(this.takeInflow(x, -1), this.pressure);
  }

  private darcyNetwork(workspace: Workspace): Hierarchy {
    const { components, pores } = this;
    const first = components[0].axis;
    const finders = components.map(faceFinder);
    let mobilities: Float32Array[] | undefined;
    const graph = assemble(workspace, pores, (at, axis, side) => {
      // By the first call, the assembly has allocated all that it needs.
      mobilities ??= components.map((own) => own.mobility());
      const volume = areaAt(pores.widths, at, axis) * pores.lines[axis].steps[at[axis] + side];
      return mobilities[axis - first][finders[axis - first](at, side)] * volume;
    });
    // The level of a periodic pressure is free, so one cell of each cluster leaks.
    const leak = realsAt(workspace, graph.leak, graph.size);
    for (const root of this.forest.roots) leak[root] += 1;
    return hierarchyOf(graph);
  }
}
