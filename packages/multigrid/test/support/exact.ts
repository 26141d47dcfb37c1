// A reference that is accurate at any contrast: an elimination that subtracts nothing, refined with
// residuals of about 32 digits.
import { dissection, eliminate, type Links } from './elimination.js';
import { at, floatingPartsOf, type Network, networkOf, sideName, type Tie } from './network.js';
import { largestOf } from './sparse.js';
import { WideVector } from './wide.js';

const PASSES = 4;
// A share that is lost even in 32 digits.
const NOISE = 1e-27;

/** Rounding a link's flow is as harmless as rounding its conductance. */
function flowAlong({ from, to, conductances }: Links, link: number, { high, low }: WideVector) {
  const p = from[link];
  const q = to[link];
  return conductances[link] * (high[p] - high[q] + (low[p] - low[q]));
}

/** What flows into each node. */
function netInflow({ links, ties }: Network, u: WideVector) {
  const net = new WideVector(u.high.length);
  for (const tie of ties) net.addShortfall(tie.node, tie, u, tie.node);
  for (let link = 0; link < links.from.length; link++) {
    const flow = flowAlong(links, link, u);
    net.add(links.from[link], -flow);
    net.add(links.to[link], flow);
  }
  return net;
}

/** Spreads what a floating part is fed over its volume, and takes that away. */
function removeImbalance({ volumes, volumesLow }: Network, part: number[], net: WideVector) {
  const volume = part.reduce((sum, p) => sum + volumes[p], 0);
  for (let pass = 0; pass < 2 && volume > 0; pass++) {
    const total = new WideVector(1);
    for (const p of part) total.add(0, net.high[p], net.low[p]);
    for (const p of part) net.addProduct(p, volumes[p], volumesLow[p], -total.high[0] / volume);
  }
}

function steadyState(network: Network) {
  const { shape, isPeriodic, links, ties, isFree, held, volumes, terminals } = network;
  const [leaks, sizes] = [0, 1].map(() => new Float64Array(held.length));
  for (const { node, factor, value, weight } of ties) {
    leaks[node] += factor * weight;
    sizes[node] += Math.abs(factor * value);
  }
  const u = new WideVector(held.length);
  u.high.set(held);

  const floatingParts = floatingPartsOf(network);
  const diagonal = new Float64Array(held.length);
  links.conductances.forEach((conductance, link) => (diagonal[links.from[link]] += conductance));
  const isUnknown = isFree.slice();
  let net = netInflow(network, u);
  for (const part of floatingParts) {
    isUnknown[part.reduce((best, p) => (diagonal[p] > diagonal[best] ? p : best))] = 0;
    removeImbalance(network, part, net);
    // Nothing is left of a constant f.
    if (part.every((p) => Math.abs(net.high[p]) <= NOISE * sizes[p]))
      for (const p of part) isUnknown[p] = sizes[p] = 0;
  }
  const cells = dissection(shape, isPeriodic).filter((p) => volumes[p] > 0);
  const order = [...cells, ...terminals.values()].filter((p) => isUnknown[p]);
  const solve = eliminate(links, leaks, order);
  for (let pass = 0; pass < PASSES; pass++) {
    solve(net.high).forEach((step, p) => u.add(p, step));
    net = netInflow(network, u);
    for (const part of floatingParts) removeImbalance(network, part, net);
  }
  for (const part of floatingParts) {
    const volume = part.reduce((sum, p) => sum + volumes[p], 0);
    const mean = part.reduce((sum, p) => sum + u.high[p] * volumes[p], 0) / (volume || 1);
    for (const p of part) u.add(p, -mean);
  }
  const sensitivity = (Number.EPSILON * largestOf(solve(sizes))) / (largestOf(u.high) || 1);
  return { u, net, sensitivity };
}

/** The totals by name, and the largest flow: a total, or that of one face, cell or source. */
function flowsOf(network: Network, u: WideVector, net: WideVector) {
  const { ties, links, seams, isFree, fixedCells, terminals } = network;
  const flows = new Map<string, number>();
  const add = (name: string, flow: number) => flows.set(name, (flows.get(name) ?? 0) + flow);
  const each = new WideVector(ties.length);
  let [sources, reaction, drive, rounded] = [0, 0, 0, 0];
  ties.forEach((tie, k) => {
    const { name, node, factor, value, weight } = tie;
    each.addShortfall(k, tie, u, node);
    add(name, each.high[k]);
    drive += Math.abs(factor * value);
    if (weight !== 1) rounded += Math.abs(factor * value);
    if (name !== 'volume') return;
    sources += factor * value;
    reaction -= factor * weight * u.high[node];
  });
  seams.forEach((seam, axis) => {
    const flow = seam.reduce((sum, link) => sum + flowAlong(links, link, u), 0);
    add(sideName(axis, 0), flow);
    add(sideName(axis, 1), -flow);
  });
  for (const p of fixedCells) add('fixed', -net.high[p]);
  for (const [label, p] of terminals) if (!isFree[p]) add(`terminal ${label}`, -net.high[p]);
  links.conductances.forEach((conductance, link) => {
    const [p, q] = [links.from[link], links.to[link]];
    if (isFree[p] !== isFree[q]) drive += conductance * Math.abs(u.high[p]);
  });
  const largest = Math.max(
    ...[[...flows.values()], each.high, fixedCells.map((p) => net.high[p])].map(largestOf),
  );
  const isStill = largest <= NOISE * drive;
  return {
    flows,
    sources,
    reaction,
    /** 1e-5 of it is at least the noise, and the rounding of the sources or, where nothing flows, of all terms. */
    largestFlow: Math.max(largest, 1e5 * NOISE * drive, 1e-10 * (isStill ? drive : rounded)),
  };
}

function solveNetwork(network: Network) {
  const { u, net, sensitivity } = steadyState(network);
  const totals = flowsOf(network, u, net);
  const flow = (name: string) => totals.flows.get(name) ?? 0;
  return {
    ...totals,
    u,
    solution: u.high.map((_, p) => u.high[network.nodeOf[p]]),
    inflow: (axis: number, end: number) => flow(sideName(axis, end)),
    terminals: [...network.terminals]
      .sort(([a], [b]) => a - b)
      .map(([label, p]) => ({ label, value: u.high[p], inflow: flow(`terminal ${label}`) })),
    largestHeld: largestOf(
      network.ties.map((tie) =>
        tie.name.startsWith('inflow') && tie.weight === 1 ? tie.value : 0,
      ),
    ),
    /** The relative change in u that rounding the sources to float64 can make. */
    sensitivity,
  };
}

export type Exact = ReturnType<typeof solveNetwork>;

/** The solution of a diffusion problem, and its flows. */
export const solveExactly = (problem: any) => solveNetwork(networkOf(problem));

/** The state after each backward Euler step, with what is stored, net and in magnitude. */
export function stepExactly(problem: any) {
  const network = networkOf(problem);
  const { times, storage = 1, initial = 0 } = problem.transient;
  const capacities = network.volumes.map((volume, p) => volume * at(storage, p));
  let last = new WideVector(capacities.length);
  last.high.set(capacities.map((_, p) => at(initial, p)));
  return (times as number[]).map((time, step) => {
    const ties: Tie[] = network.ties.slice();
    capacities.forEach((capacity, node) => {
      const factor = capacity / (time - (times[step - 1] ?? 0));
      const [value, valueLow] = [last.high[node], last.low[node]];
      if (factor > 0)
        ties.push({ name: 'storage', node, factor, factorLow: 0, value, valueLow, weight: 1 });
    });
    const state = solveNetwork({ ...network, ties });
    const { high, low } = (last = state.u);
    const gains = capacities.map((capacity, p) => capacity * (high[p] - at(initial, p) + low[p]));
    const stored = gains.reduce((sum, gain) => sum + gain);
    const content = capacities.reduce((sum, capacity, p) => sum + capacity * Math.abs(high[p]), 0);
    return {
      ...state,
      stored,
      content,
      moved: gains.reduce((sum, gain) => sum + Math.abs(gain), 0),
    };
  });
}

/** Entry (i, j) is the inflow of terminal i, with terminal j at 1 and all else at 0. */
export function exactConductances(problem: any) {
  const network = networkOf({ ...problem, terminals: { where: problem.terminals.where } });
  const ties = network.ties.map((tie) => ({ ...tie, value: 0 }));
  return [...network.terminals]
    .sort(([a], [b]) => a - b)
    .map(([, node]) => {
      const held = network.held.map((_, p) => Number(p === node));
      return solveNetwork({ ...network, ties, held }).terminals.map(({ inflow }) => inflow);
    });
}

/** The effective coefficient of unit cells that repeat, from the energy of a fall of 1 over each period. */
export function exactPeriodic(shape: readonly number[], coefficient: Float64Array, axis: number) {
  const network = networkOf({
    shape,
    coefficient,
    centering: 'cell',
    spacing: 1,
    boundary: 'periodic',
  });
  const { from, to, conductances } = network.links;
  const seam = new Set(network.seams[axis]);
  const feed = (node: number, value: number): Tie => ({
    name: 'seam',
    node,
    factor: 1,
    factorLow: 0,
    value,
    valueLow: 0,
    weight: 0,
  });
  const ties = [...seam].flatMap((link) => [
    feed(from[link], -conductances[link]),
    feed(to[link], conductances[link]),
  ]);
  const u = steadyState({ ...network, ties }).u.high;
  const energy = conductances.reduce(
    (sum, conductance, link) =>
      sum + conductance * (u[from[link]] - u[to[link]] + Number(seam.has(link))) ** 2,
    0,
  );
  return (energy * shape[axis] ** 2) / u.length;
}

/**
 * The solution of a definite matrix as it is given. `smooth` is a vector that the matrix nearly
 * annihilates, and `order` one that keeps the elimination sparse. Neither changes the answer.
 */
export function solveMatrixExactly(
  { rowPointers, columnIndices, values }: any,
  b: Float64Array,
  smooth: Float64Array = b.map(() => 1),
  order = [...b.keys()],
) {
  function residual(load: Float64Array, x: WideVector) {
    const r = new WideVector(b.length);
    r.high.set(load);
    for (let row = 0; row < b.length; row++)
      for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
        const column = columnIndices[entry];
        r.addProduct(row, x.high[column], x.low[column], -values[entry]);
      }
    return r.high.map((value, row) => value * smooth[row]);
  }
  const links: Links = { from: [], to: [], conductances: [] };
  for (let row = 0; row < b.length; row++)
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
      if (columnIndices[entry] <= row) continue;
      links.from.push(row);
      links.to.push(columnIndices[entry]);
      links.conductances.push(-smooth[row] * values[entry] * smooth[columnIndices[entry]]);
    }
  const negated = new WideVector(b.length);
  negated.high.set(smooth.map((value) => -value));
  const solve = eliminate(links, residual(new Float64Array(b.length), negated), order);
  const u = new WideVector(b.length);
  for (let pass = 0; pass < 30; pass++) {
    const steps = solve(residual(b, u)).map((step, row) => step * smooth[row]);
    steps.forEach((step, row) => u.add(row, step));
    if (largestOf(steps) <= 1e-13 * largestOf(u.high)) return u.high;
  }
  throw new Error('The reference does not converge on this matrix.');
}
