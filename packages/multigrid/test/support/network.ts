// A problem as a network of conductances, written out face by face from the manual.
import type { Links } from './elimination.js';
import { positionOf, sizeOf } from './sparse.js';
import { lostInProduct, type Shortfall } from './wide.js';

export const at = (field: any, position: number): number =>
  typeof field === 'number' ? field : field[position];

/** factor·(value − weight·u) flows into the node, and counts towards the flow of that name. */
export interface Tie extends Shortfall {
  name: string;
  node: number;
}

export const sideName = (axis: number, end: number) => `inflow[${axis}][${end}]`;

function sidesOf(problem: any, axis: number) {
  const entry =
    (Array.isArray(problem.boundary) ? problem.boundary[axis] : problem.boundary) ?? 'dirichlet';
  return entry === 'periodic' ? null : [entry.low ?? entry, entry.high ?? entry].map(spelledOut);
}

const spelledOut = (side: any) => (typeof side === 'string' ? { [side]: 0 } : side);

function geometryOf(problem: any) {
  const shape: number[] = problem.shape;
  const isMedium = [problem.coefficient].flat().some(ArrayBuffer.isView) || 'terminals' in problem;
  const isCell = (problem.centering ?? (isMedium ? 'cell' : 'vertex')) === 'cell';
  const sides = shape.map((_, axis) => sidesOf(problem, axis));
  const intervals = shape.map((length, axis) => {
    const held = sides[axis]?.filter((side) => 'dirichlet' in side).length;
    return isCell || held === undefined ? length : Math.max(1, length - 1 + held);
  });
  const { spacing = isMedium ? 1 / Math.max(...intervals) : 'unit-box' } = problem;
  const steps = shape.map((length, axis) =>
    new Float64Array(length).map((_, i) =>
      spacing === 'unit-box' ? 1 / intervals[axis] : at(spacing[axis] ?? spacing, i),
    ),
  );
  const widths = steps.map((along, axis) =>
    along.map((step, i) => {
      const side = i === 0 ? sides[axis]?.[0] : i === shape[axis] - 1 ? sides[axis]?.[1] : null;
      return step / (!isCell && shape[axis] > 1 && side && !('dirichlet' in side) ? 2 : 1);
    }),
  );
  return { shape, isCell, sides, steps, widths };
}

/** The connected parts that nothing holds at a level. */
export function floatingPartsOf({ links, ties, isFree }: Network): number[][] {
  const ground = isFree.length;
  const parents = new Int32Array(ground + 1).map((_, node) => (isFree[node] ? node : ground));
  function rootOf(node: number) {
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  }
  const join = (a: number, b: number) => (parents[rootOf(a)] = rootOf(b));
  links.from.forEach((node, link) => join(node, links.to[link]));
  for (const { node, factor, weight } of ties) if (factor * weight > 0) join(node, ground);
  const parts = new Map<number, number[]>();
  for (let node = 0; node < ground; node++) {
    const root = rootOf(node);
    if (root !== rootOf(ground)) (parts.get(root) ?? parts.set(root, []).get(root)!).push(node);
  }
  return [...parts.values()];
}

export type Network = ReturnType<typeof networkOf>;

/** Each cell is a node, but the first cell of a terminal stands for all of its cells. */
export function networkOf(problem: any) {
  const { shape, isCell, sides, steps, widths } = geometryOf(problem);
  const { coefficient = 1, fixed, faces, contacts, surface, exchanges = [] } = problem;
  const size = sizeOf(shape);
  const strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
  const isPerAxis = Array.isArray(coefficient) && coefficient.length === shape.length;
  const fields = shape.map((_, axis) => (isPerAxis ? coefficient[axis] : coefficient));
  const labels = problem.terminals?.where ?? 0;
  const isOpen = new Uint8Array(size).map((_, p) => Number(fields.some((k) => at(k, p) > 0)));

  const links: Links = { from: [], to: [], conductances: [] };
  const ties: Tie[] = [];
  /** Per axis, the links from its last cells round to its first. */
  const seams = shape.map((): number[] => []);
  const terminals = new Map<number, number>();
  const nodeOf = new Int32Array(size).map((_, p) => p);
  const isFree = new Uint8Array(size);
  const fixedCells: number[] = [];
  const [held, volumes, volumesLow] = [0, 1, 2].map(() => new Float64Array(size));
  function tie(name: string, node: number, factor: number, low: number, value: number, weight = 0) {
    if (factor > 0 && (value !== 0 || weight !== 0))
      ties.push({ name, node, factor, factorLow: low, value, valueLow: 0, weight });
  }
  for (let p = 0; p < size; p++) {
    const label = at(labels, p);
    if (label === 0) continue;
    nodeOf[p] = terminals.get(label) ?? p;
    if (terminals.has(label)) continue;
    terminals.set(label, p);
    const total = problem.terminals.totals?.[label];
    if (total === undefined) held[p] = problem.terminals.values?.[label] ?? 0;
    else tie(`terminal ${label}`, p, (isFree[p] = 1), 0, total);
  }

  const index = shape.map(() => 0);
  /** The product of a cell's widths but one. Sources that cancel need what its rounding loses. */
  const extent = { high: 1, low: 0 };
  function measure(without: number) {
    extent.high = 1;
    extent.low = 0;
    for (let axis = 0; axis < shape.length; axis++) {
      const width = axis === without ? 1 : widths[axis][index[axis]];
      extent.low = extent.low * width + lostInProduct(extent.high, width);
      extent.high *= width;
    }
  }
  function wall(name: string, p: number, side: any, place: number, resistance: number) {
    const { high, low } = extent;
    const alpha = at(side.robin?.alpha ?? 0, place);
    const value = at(side.dirichlet ?? side.neumann ?? side.robin.value ?? 0, place);
    if ('dirichlet' in side) tie(name, p, high / resistance, 0, value, 1);
    else {
      const reach = 1 + alpha * resistance;
      tie(name, p, high / reach, low / reach, value, alpha);
    }
  }
  const halfCell = (axis: number, p: number, i: number) =>
    at(labels, p) ? 0 : steps[axis][i] / 2 / at(fields[axis], p);
  function contact(p: number, q: number): number {
    if (!contacts) return 0;
    const [a, b] = [contacts.where[p], contacts.where[q]];
    return contacts.resistances[`${a}:${b}`] ?? contacts.resistances[`${b}:${a}`] ?? 0;
  }

  function addFace(p: number, axis: number, end: number) {
    const [i, length, stride] = [index[axis], shape[axis], strides[axis]];
    const own = halfCell(axis, p, i);
    const side = i === end * (length - 1) && sides[axis]?.[end];
    if (side) {
      if (own === 0 || own === Infinity) return;
      const place = Math.floor(p / stride / length) * stride + (p % stride);
      wall(sideName(axis, end), p, side, place, isCell ? own : 'dirichlet' in side ? 2 * own : 0);
      return;
    }
    const j = (i + 2 * end - 1 + length) % length;
    const q = p + (j - i) * stride;
    if (!isOpen[q] && !at(labels, q)) {
      if (surface && own > 0 && own < Infinity) wall('surface', p, spelledOut(surface), p, own);
    } else if (end === 1 && nodeOf[p] !== nodeOf[q] && own < Infinity) {
      const added = at(faces?.resistance?.[axis] ?? 0, p) + contact(p, q);
      const conductance =
        (at(faces?.factor?.[axis] ?? 1, p) * extent.high) / (own + halfCell(axis, q, j) + added);
      if (!(conductance > 0)) return;
      if (j === 0) seams[axis].push(links.from.length);
      links.from.push(nodeOf[p]);
      links.to.push(nodeOf[q]);
      links.conductances.push(conductance);
    }
  }

  for (let p = 0; p < size; p++) {
    if (!isOpen[p] && !at(labels, p)) continue;
    for (let axis = 0; axis < shape.length; axis++)
      index[axis] = Math.floor(p / strides[axis]) % shape[axis];
    for (let axis = 0; axis < shape.length; axis++) {
      measure(axis);
      addFace(p, axis, 0);
      addFace(p, axis, 1);
    }
    if (at(labels, p)) continue;
    for (const { name, conductance, value } of exchanges)
      tie(`exchange ${name}`, p, at(conductance, p), 0, at(value, p), 1);
    if (at(fixed?.where ?? 0, p)) {
      held[p] = at(fixed.value, p);
      fixedCells.push(p);
      continue;
    }
    measure(-1);
    isFree[p] = 1;
    volumes[p] = extent.high;
    volumesLow[p] = extent.low;
    tie(
      'volume',
      p,
      extent.high,
      extent.low,
      at(problem.rhs ?? 0, p),
      at(problem.reaction ?? 0, p),
    );
  }
  for (const source of problem.sources ?? [])
    tie('volume', positionOf(source.at, shape), 1, 0, source.rate);

  const isPeriodic = sides.map((ends) => !ends);
  const nodes = { nodeOf, isFree, held, fixedCells, terminals, volumes, volumesLow };
  return { shape, isPeriodic, links, seams, ties, ...nodes };
}
