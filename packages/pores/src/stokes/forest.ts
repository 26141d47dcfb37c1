import { intsAt, reserve } from '@anisogrid/graph/internal';
import type { Workspace } from '@anisogrid/simd/internal';
import { type Lattice, stridesOf } from '../sample/lattice.js';
import { faceFinder, type Faces } from './faces.js';

/** A shortest path from every pore to a held end, or else to the root of its cluster. */
export class Forest {
  readonly roots: number[] = [];
  /**
   * The first face of each path, parents first, as 8·face + 2·component + side. The side is 0 for the low
   * face of the pore that it drains, and 1 for the high one.
   */
  private readonly branches: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly pores: Lattice,
    private readonly faces: readonly Faces[],
  ) {
    this.branches = reserve(workspace, 4 * pores.size);
    workspace.withScratch(() => this.grow());
  }

  /** Visits each pore with the next on its path, which is −1 beyond a held end. Its children come before it. */
  forBranches(
    visit: (pore: number, next: number, component: number, face: number, sign: number) => void,
  ): void {
    const { faces, workspace } = this;
    const { words } = workspace;
    const branches = intsAt(workspace, this.branches, this.pores.size - this.roots.length);
    for (let k = branches.length - 1; k >= 0; k--) {
      const face = branches[k] >> 3;
      const component = (branches[k] >> 1) & 3;
      const low = words[faces[component].coupling.low / 4 + face];
      const high = words[faces[component].coupling.high / 4 + face];
      if (branches[k] & 1) visit(low, high, component, face, 1);
      else visit(high, low, component, face, -1);
    }
  }

  private grow(): void {
    const { workspace, pores, faces, roots } = this;
    const { size } = pores;
    const scratch = [0, 1].map(() => reserve(workspace, 4 * size));
    // A pore that has been reached has the complement of its site.
    const [sites, queue, branches] = [...scratch, this.branches].map((address) =>
      intsAt(workspace, address, size),
    );
    pores.forNodes((node, site) => (sites[node] = site));
    const [lows, highs] = (['low', 'high'] as const).map((side) =>
      faces.map(({ coupling, lattice }) => intsAt(workspace, coupling[side], lattice.size)),
    );
    let [next, end] = [0, 0];
    const reach = (node: number, face: number, component: number, side: number): void => {
      if (node < 0 || sites[node] < 0) return;
      sites[node] = ~sites[node];
      branches[end - roots.length] = 8 * face + 2 * component + side;
      queue[end++] = node;
    };
    lows.forEach((low, component) => {
      const high = highs[component];
      for (let face = 0; face < low.length; face++) {
        if (low[face] < 0) reach(high[face], face, component, 0);
        if (high[face] < 0) reach(low[face], face, component, 1);
      }
    });
    const [slices, rows] = stridesOf(pores.shape);
    const finders = faces.map(faceFinder);
    const at = new Int32Array(3);
    for (let seed = 0; next < size; next++) {
      if (next === end) {
        while (sites[seed] < 0) seed++;
        sites[seed] = ~sites[seed];
        roots.push((queue[end++] = seed));
      }
      const site = ~sites[queue[next]];
      at[0] = site / slices;
      at[1] = (site - at[0] * slices) / rows;
      at[2] = site - at[0] * slices - at[1] * rows;
      for (let component = 0; component < faces.length; component++) {
        const before = finders[component](at, 0);
        const after = finders[component](at, 1);
        if (before >= 0) reach(lows[component][before], before, component, 1);
        if (after >= 0) reach(highs[component][after], after, component, 0);
      }
    }
  }
}
