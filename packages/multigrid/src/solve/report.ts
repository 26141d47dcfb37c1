// What a solve has reached, in the words and the order of the problem.
import { product } from '@anisogrid/basics/internal';
import { sum } from '@anisogrid/graph/internal';
import { AXES } from '@anisogrid/grid/internal';
import { InputError } from '@anisogrid/laurent';
import { combine, type View } from '@anisogrid/simd/internal';
import type { Balance, Flows } from '../flow-types.js';
import { inProblemOrder } from '../plan/axis-order.js';
import type { Settings } from '../plan/settings.js';
import { valueAt } from '../problem/checks.js';
import { geometryOf } from '../problem/describe.js';
import type { Description } from '../problem/description.js';
import { ConvergenceError, roundingWarnings } from '../result.js';
import { ACCOUNTS, exchangeAccount, sideAccount, terminalAccount } from '../system/links.js';
import type { System } from '../system/system.js';
import { sizesOf } from '../system/vectors.js';
import type { Result, SolutionArray } from '../types.js';
import type { Means } from './means.js';
import type { Reached } from './refine.js';

export type Outcome = Omit<Result<SolutionArray>, 'seconds'>;

// A terminal's flow is resolved down to the first share of the largest flow, and any other to the second.
const FAINT_TERMINAL = 1e-24;
export const FAINT_SIDE = 1e-3;

export const usualFaintest =
  (description: Description) =>
  (account: number): number =>
    account >= terminalAccount(0) && account < exchangeAccount(description, 0)
      ? FAINT_TERMINAL
      : FAINT_SIDE;

export const hasBalance = ({ sources, terminals, surface, exchanges }: Description): boolean =>
  (sources ?? terminals ?? surface ?? exchanges) !== null;

export type Inflows = Omit<Flows, 'balance'> & { inflow: [number, number][] };

export function inflowsOf(
  { system, description }: Means,
  { net, held }: Pick<Reached, 'net' | 'held'>,
): Inflows {
  const { fixed, terminals, surface, exchanges } = description;
  // Adding 0 leaves no negative zero.
  const flowOf = (account: number): number => net[account] / system.scale + 0;
  const sides = AXES.map((axis): [number, number] => [
    flowOf(sideAccount(axis, 0)),
    flowOf(sideAccount(axis, 1)),
  ]);
  const conductors = held.filter(({ account }) => account !== ACCOUNTS.fixed);
  return {
    inflow: inProblemOrder(system.frame.order, sides),
    ...(terminals && {
      terminals: terminals.map(({ label, total }, index) => ({
        label,
        value: valueAt(conductors[index].values, 0),
        inflow: total ?? flowOf(terminalAccount(index)),
      })),
    }),
    ...(fixed && { fixedInflow: flowOf(ACCOUNTS.fixed) }),
    ...(surface && { surfaceInflow: flowOf(ACCOUNTS.surface) }),
    ...(exchanges && {
      exchanges: exchanges.map(({ name }, index) => ({
        name,
        inflow: flowOf(exchangeAccount(description, index)),
      })),
    }),
  };
}

export function balanceOf(flows: Inflows, volume: Pick<Balance, 'sources' | 'reaction'>): Balance {
  const totalOf = (list: readonly { inflow: number }[] = []): number =>
    sum(list.map(({ inflow }) => inflow));
  const terms = {
    sides: sum(flows.inflow.flat()),
    terminals: totalOf(flows.terminals),
    fixed: flows.fixedInflow ?? 0,
    ...(flows.surfaceInflow !== undefined && { surface: flows.surfaceInflow }),
    ...(flows.exchanges && { exchanges: totalOf(flows.exchanges) }),
    ...volume,
  };
  return { ...terms, imbalance: sum(Object.values(terms)) };
}

const MAX_FLOAT32 = 3.4028234663852886e38;

/** Refuses a solution that would overflow a Float32Array. */
export function checkFits(out: SolutionArray, largest: () => number): void {
  const most = out.BYTES_PER_ELEMENT === 4 ? largest() : 0;
  if (most > MAX_FLOAT32 && most < Infinity)
    throw new InputError(
      `The solution reaches ${most.toExponential(1)}, which is too large for a Float32Array. Make out a Float64Array.`,
    );
}

/** A vector in the caller's order. */
export function unloaded<Out extends SolutionArray>({ frame }: System, u: View, out: Out): Out {
  checkFits(out, () => sizesOf(frame.grid, [u]).most);
  if (out.length > 0) frame.unload(u, out);
  return out;
}

/** The `probes` of a result, from its solution's real and imaginary part. */
export function probesOf(
  { system, description: { probes } }: Means,
  ...parts: SolutionArray[]
): Pick<Flows, 'probes'> {
  if (!probes) return {};
  const [real, imaginary] = parts.map((u) =>
    combine(
      system.frame.grid.ranks,
      probes.map(({ cell }) => u[cell] ?? 0),
    ),
  );
  return {
    probes: probes.map(({ label }, k) => ({
      name: label,
      value: real[k],
      ...(imaginary && { valueImaginary: imaginary[k] }),
    })),
  };
}

const freshArray = ({ frame }: System): Float64Array =>
  new Float64Array(product(frame.region.shape));

export function warningsOf({ plan, engine, description }: Means): string[] {
  const isOverruled = plan.settings.namesLevels && engine.summariseLevels()[0].nodes !== undefined;
  return [
    ...plan.warnings,
    ...(isOverruled
      ? [
          'The named cycle could not follow this medium, so the solve ended with levels on its graph.',
        ]
      : []),
    ...description.warnings,
  ];
}

/** `tolerance` is the accuracy asked, where bounds have ended the solve. */
export function outcomeOf(
  means: Means,
  reached: Reached,
  {
    tolerance,
    isOnBounds = false,
    out,
  }: { tolerance: number; isOnBounds?: boolean; out?: SolutionArray },
): Outcome {
  const { system, plan, engine, description } = means;
  const { u, status, residual, errorEstimate, history } = reached;
  const { coarse, cycle, stop } = plan.settings;
  const levels = engine.summariseLevels();
  const accelerator = levels[0].nodes === undefined ? plan.settings.accelerator : 'cg';
  const solution = unloaded(system, u[0], out ?? freshArray(system));
  const imaginary = u.slice(1).map((view) => unloaded(system, view, freshArray(system)));
  return {
    status,
    solution,
    ...(u.length > 1 && { solutionImaginary: imaginary[0] }),
    ...probesOf(means, solution, ...imaginary),
    residual,
    ...(errorEstimate !== undefined && { errorEstimate }),
    iterations: history.length,
    history,
    ...(system.connected ? inflowsOf(means, reached) : { inflow: null }),
    connected: system.connected && [...system.connected],
    ...geometryOf(description),
    levels,
    method: {
      cycle,
      coarse,
      accelerator,
      stop,
      precision: engine.precision === 'f32' ? 'mixed' : 'double',
    },
    warnings: [
      ...warningsOf(means),
      ...roundingWarnings(reached, tolerance, isOnBounds),
      ...(reached.reason ? [reached.reason] : []),
    ],
    threads: system.frame.grid.workspace.threads,
  };
}

/** For a solve within a larger call. */
export const failureOf = (
  means: Means,
  reached: Reached,
  { tolerance }: Settings,
): ConvergenceError =>
  new ConvergenceError({
    ...outcomeOf(means, reached, { tolerance }),
    seconds: { setup: 0, solve: 0 },
  } as Result);
