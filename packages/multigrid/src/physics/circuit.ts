import { isSame } from '../problem/compare.js';
import type { Field, Method, Result } from '../types.js';
import { FloatingGroups } from './floating.js';
import { type Control, Interior } from './interior.js';
import { FREE } from './network/cells.js';
import type { Network } from './network/network.js';
import type { Terminal } from './network/terminals.js';
import { checkRoomFor, dot, unitResponses } from './unit-responses.js';

/** LDLᵀ in place, below the diagonal and on it. */
function factorize(matrix: number[][]): number[][] {
  matrix.forEach((row, i) => {
    const diagonal = row[i];
    for (let j = 0; j <= i; j++) {
      for (let k = 0; k < j; k++) row[j] -= row[k] * matrix[j][k] * matrix[k][k];
      if (j < i) row[j] /= matrix[j][j];
    }
    // Terminals that are tied to each other 1e16 times better than to the rest leave only rounding.
    row[i] = Math.max(row[i], Number.EPSILON * diagonal);
  });
  return matrix;
}

function substitute(factors: readonly number[][], x: number[]): number[] {
  for (let i = 0; i < x.length; i++) for (let k = 0; k < i; k++) x[i] -= factors[i][k] * x[k];
  for (let i = x.length - 1; i >= 0; i--) {
    x[i] /= factors[i][i];
    for (let k = i + 1; k < x.length; k++) x[i] -= factors[k][i] * x[k];
  }
  return x;
}

/**
 * Answers a load on a network with the change of its state. Floating terminals are unknowns beside
 * the free cells, eliminated through their conductance matrix: one solve each, once.
 */
export class Circuit {
  private responses?: { fields: readonly Float64Array[]; factors: number[][] };

  private constructor(
    public network: Network,
    readonly interior: Interior,
    readonly groups: FloatingGroups,
    private readonly floating: readonly Terminal[],
    private added: Field,
  ) {}

  /** `added` is a further reaction. It may later be scaled, but must keep its zeros. */
  static async create(network: Network, method: Method, added: Field = 0): Promise<Circuit> {
    const groups = new FloatingGroups(network, added);
    const unknown = network.terminals.filter(({ total }) => total !== undefined);
    const grounds = groups.grounds(unknown);
    const floating = unknown.filter((terminal) => !grounds.has(terminal));
    checkRoomFor(floating, network);
    return new Circuit(
      network,
      await Interior.create(network, method, added),
      groups,
      floating,
      added,
    );
  }

  /** Takes new values and totals, if the same cells are held and the same ones float. */
  tryValues(terminals: readonly Terminal[]): boolean {
    const outline = (all: readonly Terminal[]): unknown =>
      all.map(({ label, cells, total }) => [label, cells, total === undefined]);
    if (!isSame(outline(terminals), outline(this.network.terminals))) return false;
    this.network = { ...this.network, terminals };
    return true;
  }

  async replaceAdded(added: Field): Promise<void> {
    await this.interior.replaceAdded(added);
    this.added = added;
    this.responses = undefined;
  }

  /** `load` flows into each free cell and, summed over its cells, into each floating terminal. */
  async respond(load: Float64Array, control: Control, guess?: Float64Array): Promise<Result> {
    const { network, interior, floating } = this;
    if (!this.responses) {
      const { signal, onIteration } = control;
      const found = await unitResponses(
        network,
        interior,
        floating,
        () => ({ signal, onIteration }),
        this.added,
      );
      this.responses = { fields: found.fields, factors: factorize(found.matrix) };
    }
    const { fields, factors } = this.responses;
    const addFields = (u: Float64Array, values: readonly number[]): Float64Array => {
      fields.forEach((field, terminal) => {
        for (let cell = 0; cell < u.length; cell++) u[cell] += values[terminal] * field[cell];
      });
      return u;
    };
    const start =
      guess && fields.length > 0
        ? addFields(
            guess.slice(),
            floating.map(({ cells }) => -guess[cells[0]]),
          )
        : guess;
    const result = await interior.solve(load, control, start);
    // By reciprocity, a terminal's field is the share of each cell's load that reaches that terminal.
    addFields(
      result.solution,
      substitute(
        factors,
        fields.map((field) => dot(field, load)),
      ),
    );
    if (network.terminals.length > 0) this.groups.centre(result.solution);
    return result;
  }

  /** The sum of the magnitudes of a load, and its 2-norm, over the unknowns. */
  sizesOf(load: Float64Array): { gross: number; norm: number } {
    const { kinds, terminals } = this.network;
    const totals = terminals.flatMap(({ cells, total }) =>
      total === undefined ? [] : cells.reduce((sum, cell) => sum + load[cell], 0),
    );
    const forEachUnknown = (visit: (value: number) => void): void => {
      for (let cell = 0; cell < load.length; cell++) if (kinds[cell] === FREE) visit(load[cell]);
      totals.forEach(visit);
    };
    let [gross, squares] = [0, 0];
    forEachUnknown((value) => (gross += Math.abs(value)));
    if (gross > 0) forEachUnknown((value) => (squares += (value / gross) ** 2));
    return { gross, norm: gross * Math.sqrt(squares) };
  }
}
