import { singleRank } from '@anisogrid/simd/internal';
import type { Side } from '../problem/boundary.js';
import { valueAt } from '../problem/checks.js';
import { createSolverOn } from '../solver.js';
import type {
  AxisBoundary,
  Condition,
  Field,
  Method,
  Problem,
  Result,
  SolveOptions,
  Solver,
} from '../types.js';
import { FREE, TERMINAL } from './network/cells.js';
import { forEachRunOfLinks, type Network } from './network/network.js';

/** What the solves of one call share. */
export type Control = Pick<SolveOptions, 'signal' | 'onIteration' | 'tolerance' | 'budget'>;

const withoutValue = ({ isDirichlet, alpha }: Side): Condition =>
  isDirichlet ? 'dirichlet' : alpha === 0 ? 'neumann' : { robin: { alpha } };

/** c + added, and the links to terminals as the leaks that they are to a free cell. */
function reactionOf(network: Network, added: Field): Field {
  const { description, kinds, volumes, terminals } = network;
  const { reaction } = description;
  if (terminals.length === 0 && typeof reaction === 'number' && typeof added === 'number')
    return reaction + added;
  const total = new Float64Array(kinds.length);
  for (let cell = 0; cell < total.length; cell++)
    total[cell] = valueAt(reaction, cell) + valueAt(added, cell);
  if (terminals.length === 0) return total;
  network.links.forEach((links, axis) =>
    forEachRunOfLinks(network, axis, (from, to, shift) => {
      for (let cell = from; cell < to; cell++) {
        if (kinds[cell] === TERMINAL) total[cell + shift] += links[cell] / volumes[cell + shift];
        else if (kinds[cell + shift] === TERMINAL) total[cell] += links[cell] / volumes[cell];
      }
    }),
  );
  return total;
}

function coefficientOf({ description, terminals }: Network): Problem['coefficient'] {
  const { operator, axes, shape } = description;
  if (operator.kind === 'field' && operator.tensor) return { tensor: operator.tensor };
  const fields = axes.map(({ coefficient }) => coefficient);
  if (terminals.length === 0) return fields;
  const size = shape.reduce((all, length) => all * length);
  const closed = new Map(
    [...new Set(fields)].map((k) => {
      const copy = typeof k === 'number' ? new Float64Array(size).fill(k) : Float64Array.from(k);
      for (const { cells } of terminals) for (const cell of cells) copy[cell] = 0;
      return [k, copy];
    }),
  );
  return fields.map((k) => closed.get(k) ?? k);
}

/** The solver for a network's free cells, with every side, fixed cell and terminal held at 0. */
export class Interior {
  iterations = 0;
  readonly warnings = new Set<string>();

  private constructor(
    private readonly network: Network,
    private readonly solver: Solver,
  ) {}

  /** `added` is a further reaction, such as the storage over a time step. */
  static async create(network: Network, method: Method, added: Field = 0): Promise<Interior> {
    const { shape, axes, isCellCentred, fixed } = network.description;
    const problem: Problem = {
      shape,
      centering: isCellCentred ? 'cell' : 'vertex',
      spacing: axes.map(({ spacing }) => spacing),
      coefficient: coefficientOf(network),
      reaction: reactionOf(network, added),
      boundary: axes.map(({ sides }): AxisBoundary =>
        sides ? { low: withoutValue(sides[0]), high: withoutValue(sides[1]) } : 'periodic',
      ),
      ...(fixed && { fixed: { where: fixed.where, value: 0 } }),
      // The callers have balanced their loads, but for rounding.
      removeMean: true,
    };
    return new Interior(network, await createSolverOn(singleRank, problem, method));
  }

  replaceAdded(added: Field): Promise<void> {
    return this.solver.update({ reaction: reactionOf(this.network, added) });
  }

  /** The change of u that carries away `load`, a flow into each free cell. */
  async solve(load: Float64Array, control: Control, guess?: Field): Promise<Result> {
    const { kinds, volumes } = this.network;
    const rhs = new Float64Array(load.length);
    for (let cell = 0; cell < rhs.length; cell++)
      if (kinds[cell] === FREE) rhs[cell] = load[cell] / volumes[cell];
    const result = await this.solver.solve(rhs, { ...control, guess });
    this.iterations += result.iterations;
    for (const warning of result.warnings) this.warnings.add(warning);
    return result;
  }

  dispose(): void {
    this.solver.dispose();
  }
}
