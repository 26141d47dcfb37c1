// Every cycle takes constants for the smoothest vectors. Where the unknowns of a diffusion were scaled, as to
// a unit diagonal, they are not. This finds a w that is, so that W·A·W is a diffusion again.
//
// With L the links of W·A·W and l its row sums, a step solves (L + max(l, 0) + α·abs(l))·z = l, which has no
// negative leak, and multiplies w by 1 − z. As in Noda's iteration, row sums of opposite signs thus spread
// and cancel, over ever longer distances. Once z is positive, the new row sums are too.
import { buildLevels, GraphEquation, intsAt, realsAt, reserve } from '@anisogrid/graph/internal';
import {
  type Int,
  intVariable,
  kernel,
  realVariable,
  repeatWhile,
  run,
  upward,
  when,
  type Workspace,
} from '@anisogrid/simd/internal';
import { conjugateGradients } from '../../krylov/conjugate-gradients.js';
import { normalisingScale } from '../system.js';
import { type MatrixNetwork, networkOfMatrix } from './network.js';
import { COMPRESSED, forEntries, type StoredMatrix } from './stored.js';

// α. Where no link is negative, 1 − z lies between α/(1 + α) and (1 + α)/α.
const SHIFT = 0.1;
const LEAST_FACTOR = SHIFT / (1 + SHIFT);
// A z that is no less than this is positive beyond the error of its solve.
const MARGIN = 0.02;
const ACCURACY = 1e-3;
const [MAX_STEPS, MAX_ITERATIONS] = [40, 30];

/**
 * Gives each weight in turn the sign that makes its links to those before it conduct. `isMet` must be 0.
 * Returns the sums of the positive entries off the diagonal, without the signs and with them.
 */
const chooseSigns = kernel(
  'choose signs',
  { ...COMPRESSED, weights: 'reals', queue: 'ints', isMet: 'ints' },
  (the) => {
    const { weights, queue, isMet } = the;
    const [count, seed, before, after] = [
      intVariable(0),
      intVariable(0),
      realVariable(0),
      realVariable(0),
    ];
    const [QUEUED, SIGNED] = [1, 2];
    const meet = (node: Int): void =>
      when(isMet.at(node).not(), () => {
        isMet.set(node, QUEUED);
        queue.set(count, node);
        count.add(1);
      });
    upward(0, the.size, (place) => {
      repeatWhile(count.equals(place), () => {
        meet(seed);
        seed.add(1);
      });
      const node = intVariable(queue.at(place));
      const [net, gross] = [realVariable(0), realVariable(0)];
      forEntries(the, node, (column, value) => {
        when(value.differs(0), () => meet(column));
        when(isMet.at(column).equals(SIGNED), () => {
          const entry = realVariable(value.times(weights.at(column)).times(weights.at(node)));
          net.add(entry);
          gross.add(entry.abs());
          before.add(value.above(0).pickReal(entry.abs(), 0));
        });
      });
      when(net.above(0), () => weights.set(node, weights.at(node).times(-1)));
      after.add(gross.minus(net.abs()).times(0.5));
      isMet.set(node, SIGNED);
    });
    return [before, after];
  },
);

/** Scaling may have turned signs too. Elements have positive entries of their own, which no signs remove. */
function restoreSigns(workspace: Workspace, stored: StoredMatrix, weights: number): void {
  const { size } = stored;
  const [[before], [after]] = workspace.withScratch(() =>
    run(workspace, chooseSigns, [
      {
        ...stored,
        weights,
        queue: reserve(workspace, 4 * size),
        isMet: workspace.allocate(4 * size),
      },
    ]),
  );
  const w = realsAt(workspace, weights, size);
  if (!(after < before / 2)) w.set(w.map(Math.abs));
}

/** The address of z. Null if its solve is slow, as it is for what no scaling makes a diffusion. */
function solveShifted({ graph, negativeLinks }: MatrixNetwork): number | null {
  const { workspace, size } = graph;
  const sums = realsAt(workspace, graph.leak, size).slice();
  realsAt(workspace, graph.leak, size).set(
    sums.map((sum) => Math.max(sum, 0) + SHIFT * Math.abs(sum)),
  );
  const levels = buildLevels(graph, { pins: [], precision: 'f64', isSigned: negativeLinks > 0 });
  const equation = new GraphEquation(graph, levels);
  realsAt(workspace, equation.b, size).set(sums);
  equation.start(1);
  const step = conjugateGradients(equation);
  for (let count = 0; count < MAX_ITERATIONS; count++) {
    const { size, sizeOfX } = step();
    if (size > ACCURACY * sizeOfX) continue;
    equation.settle();
    return equation.x;
  }
  return null;
}

/** Returns whether the new weights will do. */
function reweigh(
  { graph, labels, floats }: MatrixNetwork,
  address: number,
  weights: number,
): boolean {
  const { workspace, size } = graph;
  const [z, w] = [address, weights].map((at) => realsAt(workspace, at, size));
  const partOf = intsAt(workspace, labels, size);
  // Each part keeps its greatest weights, so that parts do not drift apart.
  const greatest = new Float64Array(floats.length).fill(LEAST_FACTOR);
  for (let node = 0; node < size; node++)
    greatest[partOf[node]] = Math.max(greatest[partOf[node]], 1 - z[node]);
  for (let node = 0; node < size; node++)
    w[node] *= Math.max(LEAST_FACTOR, 1 - z[node]) / greatest[partOf[node]];
  return z.every((value, node) => value >= MARGIN || floats[partOf[node]]);
}

/**
 * Writes w to `weights`, with about 1 as its greatest entry, and returns the matrix in the scale that goes
 * with it. Null if there is no such w. It begins at a unit diagonal, so how A was scaled makes no difference,
 * and ends there unless `isSmooth` is set.
 */
export function findScaling(
  workspace: Workspace,
  stored: StoredMatrix,
  weights: number,
  isSmooth: boolean,
): StoredMatrix | null {
  const { size, scale } = stored;
  const diagonal = realsAt(workspace, stored.diagonal, size);
  // Where they are the last, weights are powers of two, which round nothing.
  realsAt(workspace, weights, size).set(
    diagonal.map((entry) =>
      isSmooth ? 1 / Math.sqrt(scale * entry || 1) : normalisingScale(Math.sqrt(scale * entry)),
    ),
  );
  if (isSmooth) restoreSigns(workspace, stored, weights);
  for (let count = 1, isFound: boolean | null = !isSmooth; !isFound; count++) {
    isFound = workspace.withScratch(() => {
      const [network] = networkOfMatrix(workspace, stored, weights, workspace.mark());
      const z = count > MAX_STEPS || network.isLopsided ? null : solveShifted(network);
      return z === null ? null : reweigh(network, z, weights);
    });
    if (isFound === null) return null;
  }
  const w = realsAt(workspace, weights, size);
  const factor = normalisingScale(w.reduce((most, weight) => Math.max(most, Math.abs(weight)), 0));
  w.set(w.map((weight) => factor * weight));
  return { ...stored, scale: scale / factor / factor };
}
