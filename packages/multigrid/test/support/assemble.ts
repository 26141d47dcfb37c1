import {
  addEntry,
  emptyRows,
  factorize,
  indexOf,
  minus,
  positionOf,
  sizeOf,
  times,
} from './sparse.js';

const at = (field: any, position: number): number =>
  typeof field === 'number' ? field : field[position];

function sidesOf(problem: any, axis: number) {
  const entry =
    (Array.isArray(problem.boundary) ? problem.boundary[axis] : problem.boundary) ?? 'dirichlet';
  if (entry === 'periodic') return null;
  return [entry.low ?? entry, entry.high ?? entry].map((side) =>
    typeof side === 'string' ? { [side]: 0 } : side,
  );
}

/** The two-point flux system of a problem, written out entry by entry from the manual. */
export function assemble(problem: any) {
  const shape: number[] = problem.shape;
  const size = sizeOf(shape);
  const isMedium = [problem.coefficient].flat().some(ArrayBuffer.isView) || 'terminals' in problem;
  const isCell = (problem.centering ?? (isMedium ? 'cell' : 'vertex')) === 'cell';
  const sides = shape.map((_, axis) => sidesOf(problem, axis));
  const intervals = shape.map((length, axis) => {
    const held = sides[axis]?.filter((side) => 'dirichlet' in side).length;
    return isCell || held === undefined ? length : Math.max(1, length - 1 + held);
  });
  const { spacing = isMedium ? 1 / Math.max(...intervals) : 'unit-box' } = problem;
  const step = (axis: number, i: number): number =>
    spacing === 'unit-box' ? 1 / intervals[axis] : at(spacing[axis] ?? spacing, i);
  const width = (axis: number, i: number) => {
    const side = i === 0 ? sides[axis]?.[0] : i === shape[axis] - 1 ? sides[axis]?.[1] : undefined;
    return step(axis, i) / (!isCell && shape[axis] > 1 && side && !('dirichlet' in side) ? 2 : 1);
  };
  const k = (axis: number, position: number) =>
    at(
      Array.isArray(problem.coefficient) ? problem.coefficient[axis] : (problem.coefficient ?? 1),
      position,
    );
  const isOpen = (position: number) => shape.some((_, axis) => k(axis, position) > 0);
  const isFixed = (position: number) =>
    isOpen(position) && at(problem.fixed?.where ?? 0, position) !== 0;

  const rows = emptyRows(size);
  const b = new Float64Array(size);
  const volumes = new Float64Array(size);
  const held = new Float64Array(size);
  const isAnchored = new Array<boolean>(size).fill(false);
  /** What ties a cell to a level or feeds it, term by term. */
  const anchors: { position: number; conductance: number; source: number }[] = [];
  const walls: {
    axis: number;
    end: number;
    position: number;
    conductance: number;
    source: number;
  }[] = [];
  for (let p = 0; p < size; p++) {
    if (!isOpen(p)) continue;
    const index = indexOf(p, shape);
    const volume = index.reduce((all, i, axis) => all * width(axis, i), 1);
    const isFree = !isFixed(p);
    const anchor = (conductance: number, source: number) => {
      if (!isFree) return;
      anchors.push({ position: p, conductance, source });
      addEntry(rows, p, p, conductance);
      b[p] += source;
      isAnchored[p] ||= conductance > 0;
    };
    if (isFree) volumes[p] = volume;
    else held[p] = at(problem.fixed.value, p);
    anchor(at(problem.reaction ?? 0, p) * volume, at(problem.rhs ?? 0, p) * volume);
    index.forEach((i, axis) => {
      const area = volume / width(axis, i);
      for (const end of k(axis, p) > 0 ? [0, 1] : []) {
        const j = i + 2 * end - 1;
        const side = j < 0 || j >= shape[axis] ? sides[axis]?.[end] : undefined;
        if (side) {
          const onFace = positionOf(index.toSpliced(axis, 1), shape.toSpliced(axis, 1));
          const resistance =
            (isCell ? step(axis, i) / 2 : 'dirichlet' in side ? step(axis, i) : 0) / k(axis, p);
          const alpha = at(side.robin?.alpha ?? 0, onFace);
          const value = at(side.dirichlet ?? side.neumann ?? side.robin.value, onFace);
          const share = 'dirichlet' in side ? area / resistance : area / (1 + alpha * resistance);
          const conductance = 'dirichlet' in side ? share : alpha * share;
          anchor(conductance, share * value);
          walls.push({ axis, end, position: p, conductance, source: share * value });
          continue;
        }
        const wrapped = (j + shape[axis]) % shape[axis];
        const q = positionOf(index.with(axis, wrapped), shape);
        const conductance =
          area / (step(axis, i) / 2 / k(axis, p) + step(axis, wrapped) / 2 / k(axis, q));
        if (isFixed(q)) anchor(conductance, conductance * at(problem.fixed.value, q));
        else if (isFree && q !== p) {
          addEntry(rows, p, p, conductance);
          addEntry(rows, p, q, -conductance);
        }
      }
    });
  }

  const floatingParts: number[][] = [];
  const seen = new Set<number>();
  for (let start = 0; start < size; start++) {
    if (seen.has(start) || volumes[start] === 0) continue;
    const part = new Set([start]);
    for (const p of part) for (const q of rows[p].keys()) part.add(q);
    for (const p of part) seen.add(p);
    if (![...part].some((p) => isAnchored[p])) floatingParts.push([...part]);
  }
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
    walls
      .filter((wall) => wall.axis === axis && wall.end === end)
      .reduce((total, wall) => total + wall.source - wall.conductance * u[wall.position], 0);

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

  const network = { anchors, walls, volumes, held, floatingParts };
  return { rows, b, solveDirectly, inflow, roundingLimit, network };
}
