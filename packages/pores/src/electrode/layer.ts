// The pores up to some depth from the separator, with a model of their impedance.
import { realsAt, reserve, sum } from '@anisogrid/graph/internal';
import { INSULATED, Lattice, NODE } from '../sample/lattice.js';
import type { Memory } from '../sample/memory.js';
import { assemble, hierarchyOf, Network, restoreLinks } from '../sample/network.js';
import { dot } from '../sample/vectors.js';
import { type Complex, ReducedModel } from './reduced-model.js';

// A correction finds at least about a third of an error's energy.
const ROUGHNESS = 3;

/** Rounding spoils estimates below this. */
export const LEAST_ACCURACY = 1e-10;

/** How far an impedance may be off, so that both of its parts have an accuracy. */
export const slackOf = ({ real, imaginary }: Complex, accuracy: number): number =>
  Math.max(accuracy * Math.min(real, -imaginary), LEAST_ACCURACY * real);

/** Whether what conjugate gradients has left to gain is within a share of the whole. */
function isWithin(share: number, gains: readonly number[]): boolean {
  const [gain, lastGain = 0] = gains.toReversed();
  // Where steps gain almost as much as the last, much is left.
  const left = gain * Math.max(1, lastGain > gain ? gain / (lastGain - gain) : 10);
  return !(left > share * sum(gains));
}

/** Turns the phase of a complex vector so that its real part is as large as it can be. */
function turnPhase(real: Float64Array, imaginary: Float64Array): void {
  let difference = 0;
  let mixed = 0;
  for (let node = 0; node < real.length; node++) {
    difference += real[node] ** 2 - imaginary[node] ** 2;
    mixed += 2 * real[node] * imaginary[node];
  }
  const angle = Math.atan2(mixed, difference) / 2;
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  for (let node = 0; node < real.length; node++) {
    const x = real[node];
    real[node] = cosine * x + sine * imaginary[node];
    imaginary[node] = cosine * imaginary[node] - sine * x;
  }
}

/** Layers take turns in the main workspace: `use` gives it to one of them. */
export class Layer {
  private model: ReducedModel | undefined;
  private last: { network: Network; shift: number; mark: number } | undefined;

  /** `areas` is c, the diagonal of C. The separator lies at the low side of `axis`. */
  constructor(
    private readonly memory: Memory,
    private readonly pores: Lattice,
    private readonly areas: Float64Array,
    private readonly axis: number,
    readonly depth = pores.shape[axis],
  ) {}

  private get network(): Network {
    return this.last?.network ?? this.use(0);
  }

  /** Builds the levels of A + shift·C. */
  use(shift: number): Network {
    const { areas, last } = this;
    const workspace = this.memory.main;
    workspace.release(last?.mark);
    if (last) restoreLinks(last.network.hierarchy);
    const graph = last?.network.hierarchy.graph ?? assemble(workspace, this.pores);
    const mark = workspace.mark();
    const address = reserve(workspace, 8 * graph.size);
    const [leak, shifted] = [graph.leak, address].map((own) => realsAt(workspace, own, graph.size));
    for (let node = 0; node < leak.length; node++) shifted[node] = leak[node] + shift * areas[node];
    this.last = { network: new Network(hierarchyOf(graph, address)), shift, mark };
    return this.last.network;
  }

  /** cᵀA⁻¹c within a share, and the steps that it took. With `isModelled`, the model begins from its field. */
  *steadyEnergy(
    share: number,
    isModelled: boolean,
  ): Generator<void, { energy: number; steps: number }> {
    const { areas, network } = this;
    const steps = yield* this.solve(areas, (gains) => isWithin(share, gains));
    // Unlike cᵀu, this is off by only the square of the error of u.
    const energy = 2 * dot(areas, network.u) - dot(network.u, network.multiply());
    if (isModelled) this.learn();
    return { energy, steps };
  }

  impedanceAt(omega: number): Complex {
    return this.modelled().impedanceAt(omega);
  }

  /**
   * Adds corrections of so many `steps` to the model until it is accurate at ω. With r the residual, its
   * admittance is off by rᵀ(A + iωC)⁻¹r, which is at most √2·r*(A + ωC)⁻¹r. Returns whether it needed any.
   */
  *refine(omega: number, accuracy: number, steps: number): Generator<void, boolean> {
    const { network } = this;
    const stiffness = Math.SQRT2 * Math.max(1, (this.last?.shift ?? 0) / omega);
    for (let hasLearnt = false; ; hasLearnt = true) {
      const z = this.impedanceAt(omega);
      const allowed = slackOf(z, accuracy) / (z.real ** 2 + z.imaginary ** 2) / stiffness;
      let error = 0;
      for (const part of this.residualAt(omega)) {
        if (steps > 1) yield* this.solve(part, ({ length }) => length === steps);
        else {
          network.b.set(part);
          network.precondition();
          yield;
        }
        error += ROUGHNESS * dot(part, network.u);
        if (error > allowed) break;
      }
      if (!(error > allowed)) return hasLearnt;
      this.learn();
    }
  }

  /** The depth beyond which at most a share of Σ c·abs(u)² lies at ω. */
  depthAt(omega: number, share: number): number {
    const { pores, areas, axis } = this;
    const [real, imaginary] = this.lagAt(omega);
    const stored = new Float64Array(this.depth);
    pores.forNodes((node, _, at) => {
      stored[at[axis]] += areas[node] * ((1 - real[node]) ** 2 + imaginary[node] ** 2);
    });
    let left = share * stored.reduce((a, b) => a + b);
    return 1 + stored.findLastIndex((own) => (left -= own) < 0);
  }

  /** The pores up to a depth, sealed there. Their model begins from the field at ω. */
  cutAt(depth: number, omega: number): Layer {
    const { memory, pores, axis } = this;
    const kept = new Lattice(pores.lines, (site, at) =>
      at[axis] < depth && pores.nodeAt(site) >= 0 ? NODE : INSULATED,
    );
    const nodes = new Int32Array(kept.size);
    kept.forNodes((node, site) => (nodes[node] = pores.nodeAt(site)));
    const copyKept = (target: Float64Array, values: Float64Array): Float64Array => {
      for (let node = 0; node < nodes.length; node++) target[node] = values[nodes[node]];
      return target;
    };
    const areas = copyKept(new Float64Array(kept.size), this.areas);
    const layer = new Layer(memory, kept, areas, axis, depth);
    this.last = undefined;
    const network = layer.use(omega);
    for (const part of this.lagAt(omega).map((own) => copyKept(new Float64Array(kept.size), own))) {
      network.u.set(part);
      layer.learn();
    }
    return layer;
  }

  private modelled(): ReducedModel {
    if (this.model) return this.model;
    const { workspace, leak, size } = this.network.hierarchy.graph;
    const leaks = realsAt(workspace, leak, size);
    return (this.model = new ReducedModel(this.memory.second, this.areas, leaks));
  }

  /** Adds the network's u to the model. */
  private learn(): void {
    const { network } = this;
    this.modelled().add(network.u, () => network.multiply());
  }

  /** Solves from u = 0, until `isDone` says so of what each step has added to bᵀu. Returns the steps. */
  private *solve(
    b: Float64Array,
    isDone: (gains: readonly number[]) => boolean,
  ): Generator<void, number> {
    const { network } = this;
    const { workspace } = network;
    const mark = workspace.mark();
    network.b.set(b);
    network.u.fill(0);
    const { step, settle } = network.iterate();
    const gains: number[] = [];
    do {
      gains.push(step().gain ?? 0);
      yield;
    } while (!isDone(gains));
    settle();
    workspace.release(mark);
    return gains.length;
  }

  /** The real and imaginary parts of 1 − u. */
  private lagAt(omega: number): readonly Float64Array[] {
    return this.modelled().fieldAt(omega);
  }

  /** The residual of 1 − u, as two real vectors of which the first is the larger. */
  private residualAt(omega: number): readonly Float64Array[] {
    const { network, areas } = this;
    const [real, imaginary] = this.lagAt(omega);
    const [u, image] = [network.u, network.multiply(real)];
    for (let node = 0; node < areas.length; node++) {
      const storage = omega * areas[node];
      u[node] = imaginary[node];
      imaginary[node] = storage * (1 - real[node]);
      real[node] = storage * u[node] - image[node];
    }
    network.multiply();
    for (let node = 0; node < areas.length; node++) imaginary[node] -= image[node];
    turnPhase(real, imaginary);
    return [real, imaginary];
  }
}
