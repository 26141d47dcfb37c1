import type { Highs, Model } from 'highs';
import type { Dense } from '../floating/dense.js';
import type { Task } from '../task.js';
import type { Column, Hull, Mixture, Programme } from './hull.js';

let solver: Highs | undefined;
let loading: Promise<void> | undefined;

/** Loads HiGHS once. It names its wasm file by `import.meta.url`, which bundlers follow. */
export function* loadHighs(): Task<Highs> {
  loading ??= import('highs')
    .then(async (module) => void (solver = await module.default()))
    .catch((cause: unknown) => {
      loading = undefined;
      throw new Error(`HiGHS could not be loaded: ${String(cause)}`, { cause });
    });
  if (!solver) yield loading;
  return solver!;
}

/** The programme on one reused HiGHS model, with a column for each sign of each vertex. */
export class HighsProgramme implements Programme {
  work = 0;
  private readonly model: Model;
  private columns: Column[] = [];
  private weights: Dense = new Float64Array();

  constructor(
    private readonly highs: Highs,
    private readonly hull: Hull,
  ) {
    this.model = highs.createModel();
    this.model.options.set({
      output_flag: false,
      presolve: 'off',
      small_matrix_value: 1e-12,
      primal_feasibility_tolerance: 1e-10,
      dual_feasibility_tolerance: 1e-10,
      simplex_iteration_limit: 50 * hull.width + 200,
    });
    for (let row = 0; row < hull.width; row++) this.model.addRow(0, 0, { indices: [], values: [] });
  }

  private addColumns(columns: Column[]): void {
    const { width } = this.hull;
    const signed = columns.flatMap((to) => [to, { ...to, cos: -to.cos, sin: -to.sin }]);
    const starts = [0];
    const indices: number[] = [];
    const values: number[] = [];
    for (const column of signed) {
      this.hull.accumulate(column, 1, new Float64Array(width)).forEach((value, row) => {
        if (Math.abs(value) <= 1e-12) return;
        indices.push(row);
        values.push(value);
      });
      starts.push(values.length);
    }
    const filled = (value: number): Dense => new Float64Array(signed.length).fill(value);
    this.model.addCols({
      cost: filled(1),
      lower: filled(0),
      upper: filled(this.highs.infinity),
      matrix: {
        format: 'csc',
        numRows: width,
        numCols: signed.length,
        starts: Int32Array.from(starts),
        indices: Int32Array.from(indices),
        values: Float64Array.from(values),
      },
    });
    this.columns.push(...signed);
  }

  reset(target: Dense): void {
    const { model, columns, hull } = this;
    if (columns.length > 0) model.deleteCols({ kind: 'range', from: 0, to: columns.length - 1 });
    model.clearSolver();
    model.changeRowsBounds({ kind: 'range', from: 0, to: hull.width - 1 }, target, target);
    this.columns = [];
    this.work = 0;
    this.addColumns(hull.seedColumns());
  }

  extend(vertices: number[], direction: Dense): { objective: number; dual?: Dense } {
    const { model, hull } = this;
    this.addColumns(vertices.map((vertex) => hull.columnTowards(vertex, direction)));
    this.work += 2e5 + 20 * hull.width ** 2 * this.columns.length;
    try {
      const { modelStatus } = model.run();
      if (modelStatus !== this.highs.constants.modelStatus.optimal) return { objective: Infinity };
    } catch (error) {
      // A programme that HiGHS cannot solve costs a vertex, not the result.
      if ((error as Error).name === 'HighsError') return { objective: Infinity };
      throw error;
    }
    const { colValue, rowDual } = model.getSolution();
    this.weights = colValue;
    return { objective: model.getObjectiveValue(), dual: rowDual };
  }

  mixture(): Mixture {
    return {
      columns: this.columns.filter((_, index) => this.weights[index] !== 0),
      weights: this.weights.filter((weight) => weight !== 0),
    };
  }

  dispose(): void {
    this.model.dispose();
  }
}
