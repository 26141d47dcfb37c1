import { floatingPartsOf, networkOf, sideName } from './network.js';
import { addEntry, emptyRows, factorize, minus, times } from './sparse.js';

/** The matrix and right-hand side of a problem's network. Closed and held cells have empty rows. */
export function assemble(problem: any) {
  const network = networkOf(problem);
  const { links, ties, isFree, held, volumes } = network;
  const rows = emptyRows(held.length);
  const b = new Float64Array(held.length);
  for (const { node, factor, value, weight } of ties.filter(({ node }) => isFree[node])) {
    addEntry(rows, node, node, factor * weight);
    b[node] += factor * value;
  }
  function addEnd(p: number, q: number, conductance: number) {
    if (!isFree[p]) return;
    addEntry(rows, p, p, conductance);
    if (isFree[q]) addEntry(rows, p, q, -conductance);
    else b[p] += conductance * held[q];
  }
  links.conductances.forEach((conductance, link) => {
    addEnd(links.from[link], links.to[link], conductance);
    addEnd(links.to[link], links.from[link], conductance);
  });

  const floatingParts = floatingPartsOf(network);
  const sumOver = (part: number[], value: (p: number) => number) =>
    part.reduce((total, p) => total + value(p), 0);
  for (const part of problem.removeMean ? floatingParts : []) {
    const mean = sumOver(part, (p) => b[p]) / sumOver(part, (p) => volumes[p]);
    for (const p of part) b[p] = part.length === 1 ? 0 : b[p] - mean * volumes[p];
  }

  function solveDirectly() {
    const pinned = rows.map((row) => new Map(row));
    for (const [p] of floatingParts) addEntry(pinned, p, p, rows[p].get(p) ?? 0);
    const solve = factorize(pinned);
    const u = solve(b);
    solve(minus(b, times(rows, u))).forEach((correction, p) => (u[p] += correction));
    for (const part of floatingParts) {
      const mean = sumOver(part, (p) => u[p] * volumes[p]) / sumOver(part, (p) => volumes[p]);
      for (const p of part) u[p] -= mean;
    }
    return u.map((value, p) => value + held[p]);
  }

  const inflow = (u: ArrayLike<number>, axis: number, end: number) =>
    ties
      .filter(({ name }) => name === sideName(axis, end))
      .reduce(
        (sum, { node, factor, value, weight }) => sum + factor * (value - weight * u[node]),
        0,
      );

  /** The relative residual below which a solve may report the rounding limit. */
  const roundingLimit = (u: ArrayLike<number>) => {
    const magnitudes = rows.map((row, p) =>
      [...row].reduce((total, [q, value]) => total + Math.abs(value * u[q]), Math.abs(b[p])),
    );
    return (
      (8 * 2 ** -53 * Math.sqrt(magnitudes.reduce((total, value) => total + value ** 2, 0))) /
      Math.sqrt(b.reduce((total, value) => total + value ** 2, 0))
    );
  };

  return { rows, b, solveDirectly, inflow, roundingLimit, network };
}
