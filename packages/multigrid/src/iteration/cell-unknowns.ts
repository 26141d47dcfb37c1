// x and b of a system that has no grid: how they come from the caller's arrays, and go back.
import { type GraphSolver, intsAt, realsAt, reserve } from '@anisogrid/graph/internal';
import { run } from '@anisogrid/simd/internal';
import { InputError } from '@anisogrid/laurent';
import { assignParts, NO_NODE } from '../operator/graph/cell-loops.js';
import { addToNodes, type CellSystem } from '../operator/graph/from-cells.js';
import { normalisingScale } from '../operator/system.js';
import { measureInflow } from '../outputs/inflow.js';
import { checkField, valueAt } from '../problem/checks.js';
import type { Request } from '../problem/request.js';
import type { Field, Result, SolutionArray } from '../types.js';
import type { Iteration } from './iteration.js';
import { type Start, USELESS_GUESS } from './unknowns.js';

/** Tells whether a source or a side's flux enters a sealed cell, for which the system has no node. */
export function sealedCellsOf({
  graph,
  cells,
  sealed,
  walls,
}: CellSystem): (rhs: Field) => boolean {
  const places = intsAt(graph.workspace, cells + 4 * graph.size, sealed).slice();
  const isFedBySide = walls.some(({ points, sources }) => {
    for (let link = 0; sources && link < points.length; link++)
      if (points[link] === NO_NODE && sources[link] !== 0) return true;
    return false;
  });
  return (rhs) => isFedBySide || (rhs !== 0 && places.some((cell) => valueAt(rhs, cell) !== 0));
}

export class CellUnknowns {
  unit = 1;

  constructor(
    public system: CellSystem,
    private readonly solver: GraphSolver,
  ) {}

  /** The views hold until the workspace next grows. */
  private get x(): Float64Array {
    return realsAt(this.system.graph.workspace, this.solver.x, this.system.graph.size);
  }

  private get b(): Float64Array {
    return realsAt(this.system.graph.workspace, this.solver.b, this.system.graph.size);
  }

  private get cells(): Int32Array {
    return intsAt(this.system.graph.workspace, this.system.cells, this.system.graph.size);
  }

  /** Loads b, sets x, and starts the iteration. */
  load(iteration: Iteration, { sources: [rhs], guess }: Request, datum: number): Start {
    const { frame, walls } = this.system;
    const sizeOfSources = this.loadSources(rhs);
    const size = Math.max(sizeOfSources, addToNodes(this.b, walls, 'sources'));
    const unit = (this.unit = normalisingScale(size || Math.abs(datum)));
    if (guess !== undefined) checkField('guess', guess, frame.region, 'finite');
    const startAt = (level: number): number => {
      this.x.fill(level);
      return iteration.start();
    };
    // The given b is the residual at u = 0.
    const sizeOfGiven = datum === 0 ? 0 : startAt(-datum);
    const sizeOfLoad = iteration.sizeOfB();
    const hasSources = sizeOfSources > 0;
    const sizes = { datum, unit, sizeOfB: sizeOfGiven || sizeOfLoad, sizeOfLoad, hasSources };

    const { best, resting } = this.constants(hasSources);
    const isSolved = !resting.some(Number.isNaN);
    for (const given of guess === undefined ? [undefined] : [guess, undefined]) {
      if (given === undefined) this.assign(best);
      else this.loadGuess(given, datum);
      if (resting.some(Number.isFinite)) this.assign(resting);
      const sizeOfR = iteration.start();
      if (isSolved || sizeOfR < USELESS_GUESS * sizeOfLoad) return { ...sizes, sizeOfR, isSolved };
    }
    return { ...sizes, sizeOfR: startAt(0), isSolved: false };
  }

  clear(): void {
    this.x.fill(0);
  }

  /** Rounds x as raising it by the datum will. */
  roundAbove(datum: number): void {
    const { x } = this;
    for (let node = 0; node < x.length; node++) x[node] = x[node] + datum - datum;
  }

  inflow(isSourceFree: boolean): Result['inflow'] {
    const { frame, walls, scale } = this.system;
    const u = { precision: 'f64', address: this.solver.x, strides: [0, 0, 0], varies: [] } as const;
    return measureInflow(frame, walls, u, scale, { isSourceFree });
  }

  unload(target: SolutionArray, datum: number): void {
    const { x, cells } = this;
    target.fill(0);
    for (let node = 0; node < x.length; node++) target[cells[node]] = x[node] + datum;
  }

  /** Returns the mean size of b's entries. */
  private loadSources(rhs: Field): number {
    const { b, cells } = this;
    const { frame, widths, scale } = this.system;
    b.fill(0);
    if (rhs === 0) return 0;
    checkField('rhs', rhs, frame.region, 'finite');
    const [slices, rows, columns] = widths;
    let size = 0;
    for (let node = 0; node < b.length; node++) {
      const cell = cells[node];
      const line = (cell / columns.length) | 0;
      const area = scale * slices[(line / rows.length) | 0] * rows[line % rows.length];
      b[node] = valueAt(rhs, cell) * (area * columns[cell - line * columns.length]);
      size += Math.abs(b[node]);
    }
    if (size === Infinity)
      throw new InputError('rhs is too large for this operator: the solution would overflow.');
    return size && size / Math.sqrt(b.length);
  }

  private loadGuess(guess: Field, datum: number): void {
    const { x, cells } = this;
    for (let node = 0; node < x.length; node++) x[node] = valueAt(guess, cells[node]) - datum;
  }

  /** Per part: the constant that fits it best, and that constant again if it is exact, or else NaN. */
  private constants(hasSources: boolean): Record<'best' | 'resting', Float64Array> {
    const { graph, walls, partCount } = this.system;
    const parts = intsAt(graph.workspace, this.system.parts, graph.size);
    const [b, leak] = [this.b, realsAt(graph.workspace, graph.leak, graph.size)];
    const [sums, leaks, least, most] = [0, 0, Infinity, -Infinity].map((value) =>
      new Float64Array(partCount).fill(value),
    );
    const visit = (node: number): void => {
      const part = parts[node];
      const value = b[node] / leak[node];
      sums[part] += b[node];
      leaks[part] += leak[node];
      if (value < least[part]) least[part] = value;
      if (value > most[part]) most[part] = value;
    };
    if (hasSources) for (let node = 0; node < graph.size; node++) visit(node);
    for (const { points } of hasSources ? [] : walls)
      for (let link = 0; link < points.length; link++)
        if (points[link] !== NO_NODE) visit(points[link]);
    return {
      best: sums.map((sum, part) => sum / leaks[part]),
      resting: least.map((low, part) =>
        Number.isFinite(low) && most[part] - low <= 4 * Number.EPSILON * Math.abs(low) ? low : NaN,
      ),
    };
  }

  private assign(perPart: Float64Array): void {
    const { workspace, size } = this.system.graph;
    workspace.withScratch(() => {
      const values = reserve(workspace, 8 * perPart.length);
      workspace.f64.set(perPart, values / 8);
      run(workspace, assignParts, [{ size, parts: this.system.parts, values, u: this.solver.x }]);
    });
  }
}
