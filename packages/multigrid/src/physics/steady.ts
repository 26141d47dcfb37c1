import { ConvergenceError } from '../result.js';
import type { Result } from '../types.js';
import { sumOf, withImbalance } from './balance.js';
import type { Circuit } from './circuit.js';
import { contactWarnings, heldFlows, sumOverLinks, volumeFlows } from './held-flows.js';
import type { Control } from './interior.js';
import { addNetInflow, flowsThroughSides } from './network/flows.js';
import { heldState } from './network/network.js';

const MAX_CORRECTIONS = 5;
// A terminal's flow is resolved down to this share of what crosses its faces, in and out.
const RESOLUTION = 1e-14;
// Where no path joins two values, the flows shrink with their error, and would be chased for ever.
const NOTHING_FLOWS = 1e-28;

/**
 * The steady state of a circuit. What the cells fail to balance, summed in magnitude, bounds the error
 * of every total flow. So the state is corrected until that sum is small beside the flows themselves,
 * which a small relative residual does not ensure at a high contrast or far from u = 0. The flows add
 * up over the corrections, and keep digits that the rounded u has lost.
 */
export async function steadyState(
  circuit: Circuit,
  given: Float64Array,
  control: Control & { tolerance: number },
  guess?: Float64Array,
): Promise<Result> {
  const startedAt = performance.now();
  const { network, groups } = circuit;
  const supply = given.slice();
  groups.balance(supply);
  const u = heldState(network);
  const net = addNetInflow(network, u, 'state', supply.slice());
  const { norm: sizeOfB, gross: grossOfB } = circuit.sizesOf(net);
  const add = ({ solution }: Result): void =>
    solution.forEach((change, cell) => (u[cell] += change));

  let hasFailed = false;
  const first = await circuit.respond(net, control, guess).catch((error: unknown) => {
    if (!(error instanceof ConvergenceError)) throw error;
    hasFailed = true;
    return error.result;
  });
  add(first);
  net.set(supply);
  addNetInflow(network, u, 'state', net);
  const inflow = flowsThroughSides(network, u, 'state');
  const history = [...first.history];
  const warnings = [...first.warnings, ...contactWarnings(network)];
  const supplied = given.reduce((sum, rate) => sum + Math.abs(rate), 0);
  let { status, iterations } = first;

  for (let pass = 0; !hasFailed && status !== 'max-iterations'; pass++) {
    const { terminals, fixedInflow } = heldFlows(network, u, net);
    const flows = terminals.map(({ inflow }) => inflow);
    const throughput = sumOf([supplied, fixedInflow, ...flows, ...inflow.flat()].map(Math.abs));
    const allowances = network.terminals.map((terminal, index) =>
      flows[index] === 0
        ? Infinity
        : Math.max(
            10 * control.tolerance * Math.abs(flows[index]),
            RESOLUTION *
              sumOverLinks(
                network,
                terminal,
                (link, other) => link * Math.abs(u[other] - terminals[index].value),
              ),
          ),
    );
    const target = allowances.reduce((a, b) => Math.min(a, b), control.tolerance * throughput);
    const { gross, norm } = circuit.sizesOf(net);
    if (gross <= target) break;
    const isAtFloor = gross <= NOTHING_FLOWS * grossOfB;
    const budget = control.budget === undefined ? undefined : control.budget - iterations;
    if (budget === 0 && !isAtFloor) {
      status = 'max-iterations';
      break;
    }
    const tolerance = Math.min(0.01, Math.max(1e-8, (0.2 * target) / gross));
    const correction =
      pass < MAX_CORRECTIONS &&
      !isAtFloor &&
      (await circuit.respond(net, { ...control, tolerance, budget }).catch((error: unknown) => {
        if (!(error instanceof ConvergenceError)) throw error;
      }));
    if (!correction) {
      // At the floor, a flow within its own error is one of 0.
      const isInDoubt = isAtFloor
        ? flows.some((flow, index) => Math.abs(flow) > gross && gross > 100 * allowances[index])
        : gross > 100 * target;
      if (isInDoubt)
        warnings.push(
          `The terminals' flows could not be refined, and may be off by ${gross.toExponential(1)}.`,
        );
      break;
    }
    iterations += correction.iterations;
    if (correction.status === 'max-iterations') status = correction.status;
    add(correction);
    addNetInflow(network, correction.solution, 'change', net);
    flowsThroughSides(network, correction.solution, 'change').forEach((flows, axis) =>
      flows.forEach((flow, end) => (inflow[axis][end] += flow)),
    );
    history.push(...correction.history.map((residual) => (residual * norm) / sizeOfB));
  }

  const { terminals, fixedInflow } = heldFlows(network, u, net);
  const result: Result = {
    ...first,
    solution: u,
    residual: sizeOfB && circuit.sizesOf(addNetInflow(network, u, 'state', supply)).norm / sizeOfB,
    status,
    iterations,
    history,
    inflow,
    terminals,
    ...(network.description.fixed && { fixedInflow }),
    balance: withImbalance({
      sides: sumOf(inflow.flat()),
      terminals: sumOf(terminals.map(({ inflow }) => inflow)),
      fixed: fixedInflow,
      ...volumeFlows(network, u, given),
    }),
    warnings,
    seconds: { ...first.seconds, solve: (performance.now() - startedAt) / 1000 },
  };
  if (hasFailed) throw new ConvergenceError(result);
  return result;
}
