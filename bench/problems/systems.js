// A problem as Anisogrid takes it, beside its linear system, which is built here without the
// library. The peers solve that system, and every answer is checked against it.
import { countOf, stridesOf, tabulate } from './grid.js';
import { uniformSource } from './random.js';

const DIFFERENCES = { 2: [2, -1], 4: [6, -4, 1] };

/** Constant coefficients on the unit box, zero Dirichlet sides, and a random right-hand side. */
export function constantSystem(shape, coefficient, order) {
  const uniform = uniformSource(1);
  const rhs = tabulate(shape, () => 2 * uniform() - 1);
  const problem = { shape };
  if (coefficient.some((value) => value !== 1)) problem.coefficient = coefficient;
  if (order !== 2) problem.order = order;

  const weights = shape.map((length, axis) => coefficient[axis] * (length + 1) ** order);
  const taps = DIFFERENCES[order];
  const strides = stridesOf(shape);
  function rowTimes(u, point) {
    let sum = 0;
    for (let axis = 0; axis < shape.length; axis++) {
      const stride = strides[axis];
      const index = Math.floor(point / stride) % shape[axis];
      let difference = taps[0] * u[point];
      for (let step = 1; step < taps.length; step++) {
        if (index >= step) difference += taps[step] * u[point - step * stride];
        if (index + step < shape[axis]) difference += taps[step] * u[point + step * stride];
      }
      sum += weights[axis] * difference;
    }
    return sum;
  }
  return { shape, problem, source: rhs, rhs, weights, rowTimes };
}

/** Cell-centred flow along the last axis, from u = 1 to u = 0, between closed walls. */
export function flowSystem(shape, spacing, coefficient) {
  const count = countOf(shape);
  const strides = stridesOf(shape);
  const last = shape.length - 1;
  const boundary = shape.map((_, axis) =>
    axis === last ? { low: { dirichlet: 1 }, high: { dirichlet: 0 } } : 'neumann',
  );
  const rhs = new Float64Array(count);
  // Conductances from each cell to a Dirichlet side, and per axis to its lower neighbour.
  const toSide = new Float64Array(count);
  const couplings = shape.map((length, axis) => {
    const field = Array.isArray(coefficient) ? coefficient[axis] : coefficient;
    const halfCell = (2 * countOf(spacing)) / spacing[axis] ** 2;
    const coupling = new Float64Array(count);
    for (let point = 0; point < count; point++) {
      const index = Math.floor(point / strides[axis]) % length;
      const own = field[point];
      if (index > 0) coupling[point] = halfCell / (1 / own + 1 / field[point - strides[axis]]);
      if (axis !== last) continue;
      if (index === 0) rhs[point] = halfCell * own;
      if (index === 0 || index === length - 1) toSide[point] = halfCell * own;
    }
    return coupling;
  });

  function forNeighbours(point, visit) {
    for (let axis = 0; axis <= last; axis++) {
      const [coupling, stride] = [couplings[axis], strides[axis]];
      if (coupling[point] > 0) visit(point - stride, coupling[point]);
      const upper = point + stride;
      if (upper < count && coupling[upper] > 0) visit(upper, coupling[upper]);
    }
  }
  function rowTimes(u, point) {
    let sum = toSide[point] * u[point];
    forNeighbours(point, (neighbour, coupling) => (sum += coupling * (u[point] - u[neighbour])));
    return sum;
  }
  const problem = { shape, centering: 'cell', spacing, coefficient, boundary };
  const diagonal = connectedDiagonal(toSide, forNeighbours);
  return { shape, problem, rhs, diagonal, couplings, rowTimes };
}

// The diagonal, left 0 in closed cells and sealed pockets: u = 0 there, and hypre gets no rows.
function connectedDiagonal(toSide, forNeighbours) {
  const diagonal = Float64Array.from(toSide);
  const isReached = Uint8Array.from(toSide, (conductance) => conductance > 0);
  const pending = [];
  isReached.forEach((reached, point) => reached && pending.push(point));
  while (pending.length > 0) {
    const point = pending.pop();
    forNeighbours(point, (neighbour, coupling) => {
      diagonal[point] += coupling;
      if (!isReached[neighbour]) pending.push(neighbour);
      isReached[neighbour] = 1;
    });
  }
  return diagonal;
}

/** ‖b − Au‖₂/‖b‖₂. */
export function trueResidual({ rhs, rowTimes, multiply }, solution) {
  const image = multiply?.(solution);
  let residualSquares = 0;
  let rhsSquares = 0;
  for (let point = 0; point < rhs.length; point++) {
    residualSquares += (rhs[point] - (image?.[point] ?? rowTimes(solution, point))) ** 2;
    rhsSquares += rhs[point] ** 2;
  }
  return Math.sqrt(residualSquares / rhsSquares);
}
