/**
 * A symmetric band matrix, held as a network: a leak per node and a conductance per pair. Eliminating
 * in this form subtracts nothing from a diffusion operator, so a tiny leak survives beside large links.
 */
export class BandNetwork {
  private readonly leaks: Float64Array;
  /** Entry width·i + k joins the nodes i and i + k + 1. */
  private readonly links: Float64Array;
  private readonly inversePivots: Float64Array;

  constructor(
    private readonly size: number,
    private readonly width: number,
  ) {
    this.leaks = new Float64Array(size);
    this.links = new Float64Array(size * width);
    this.inversePivots = new Float64Array(size);
  }

  clear(): void {
    this.leaks.fill(0);
    this.links.fill(0);
  }

  /** Adds to the link between two nodes, the earlier first, or to the leak of one. */
  add(first: number, second: number, conductance: number): void {
    if (first === second) this.leaks[first] += conductance;
    else this.links[this.width * first + second - first - 1] += conductance;
  }

  /**
   * Nodes whose pivot is lost in rounding are held at zero, which solves a singular system too.
   * Returns the most negative pivot, relative to the size of its row.
   */
  factor(): number {
    const { size, width, leaks, links } = this;
    const rowSizes = leaks.map((leak, node) =>
      addMagnitudes(Math.abs(leak), links, width * node, width),
    );
    let worst = 0;
    for (let node = 0; node < size; node++) {
      const row = width * node;
      const count = Math.min(width, size - 1 - node);
      let pivot = leaks[node];
      let magnitude = Math.abs(pivot);
      for (let k = 0; k < count; k++) {
        pivot += links[row + k];
        magnitude += Math.abs(links[row + k]);
      }
      if (pivot < 0) worst = Math.min(worst, pivot / (magnitude + rowSizes[node]));
      const inverse = pivot > 1e-14 * magnitude ? 1 / pivot : 0;
      this.inversePivots[node] = inverse;
      for (let k = 0; k < count; k++) {
        const link = links[row + k];
        if (link === 0) continue;
        leaks[node + k + 1] += inverse === 0 ? link : link * inverse * leaks[node];
        addScaled(links, width * (node + k + 1), row + k + 1, count - k - 1, link * inverse);
      }
    }
    return worst;
  }

  solveInPlace(values: Float64Array): void {
    this.substitute(this.passOn(values));
  }

  /** The first half of a solve: each node hands its inflow on to the later ones. */
  passOn(values: Float64Array): Float64Array {
    const { size, width, links, inversePivots } = this;
    for (let node = 0; node < size; node++) {
      const share = values[node] * inversePivots[node];
      const count = Math.min(width, size - 1 - node);
      for (let k = 0; k < count; k++) values[node + k + 1] += share * links[width * node + k];
    }
    return values;
  }

  /** The second half, which turns those flows into the nodes' values. */
  substitute(values: Float64Array): void {
    const { size, width, links, inversePivots } = this;
    for (let node = size - 1; node >= 0; node--) {
      let total = values[node];
      const count = Math.min(width, size - 1 - node);
      for (let k = 0; k < count; k++) total += links[width * node + k] * values[node + k + 1];
      values[node] = total * inversePivots[node];
    }
  }
}

function addMagnitudes(start: number, values: Float64Array, first: number, count: number): number {
  let total = start;
  for (let k = 0; k < count; k++) total += Math.abs(values[first + k]);
  return total;
}

function addScaled(
  values: Float64Array,
  target: number,
  source: number,
  count: number,
  factor: number,
): void {
  for (let k = 0; k < count; k++) values[target + k] += factor * values[source + k];
}
