// Fractional diffusion, whose Toeplitz matrix is full, against SciPy's two ways to solve it.
import { FourierProduct, fractionalSymbol } from '../../packages/toeplitz/dist/index.js';
import { measure } from '../measure.js';
import { shapeLabel, tabulate } from '../problems/grid.js';
import { uniformSource } from '../problems/random.js';
import { factor, fixed, peerWins, table, timeRatio, times } from '../report/format.js';
import { anisogrid } from '../solvers/anisogrid.js';
import { benchPath, findPython, runForJson } from '../solvers/processes.js';

function fractional(alpha, ...shape) {
  const build = () => {
    const strengths = shape.map((length) => (length + 1) ** alpha);
    const uniform = uniformSource(1);
    const rhs = tabulate(shape, () => 2 * uniform() - 1);
    const matrix = new FourierProduct(fractionalSymbol(strengths, alpha, 0, shape), shape);
    return {
      shape,
      problem: { shape, fractional: alpha },
      source: rhs,
      rhs,
      // The first column of each axis's matrix.
      couplings: shape.map((length, axis) =>
        fractionalSymbol([strengths[axis]], alpha, 0, [length]).real.slice(length - 1),
      ),
      // Row by row, the check would take longer than any solver. SciPy's answers pass it too.
      multiply(solution) {
        const image = new Float64Array(solution.length);
        matrix.multiply([image], [solution]);
        return image;
      },
    };
  };
  const name = `fractional${shape.length}d-${shape[0]}`;
  return { name, label: `α = ${alpha}, ${shapeLabel(shape)}`, shape, build };
}

export const cases = [fractional(1.6, 131071), fractional(1.6, 511, 511)];

function findScipy() {
  const python = findPython('import scipy.linalg; print(scipy.__version__)');
  if (!python) return { missing: 'no Python with SciPy; PYTHON may name one' };
  const entrant = (method, mostSolves = Infinity) => ({
    name: `SciPy's ${method}`,
    run: ({ folder, system: { shape }, solves }) =>
      runForJson(python.command, [
        benchPath('solvers/toeplitz.py'),
        JSON.stringify({ folder, shape, method, solves: Math.min(solves, mostSolves) }),
      ]),
  });
  return { entrant, version: python.output };
}

export async function run(selected, options) {
  const scipy = options.findPeer('SciPy', findScipy);
  const rows = [];
  for (const benchmarkCase of selected) {
    const { label, shape } = benchmarkCase;
    // Levinson's recursion takes one axis only, and so long that it runs once in each process.
    const levinson = shape.length === 1 ? scipy?.entrant('levinson', 1) : undefined;
    const entrants = { ours: anisogrid(1), circulant: scipy?.entrant('circulant'), levinson };
    rows.push({ label, ...(await measure(benchmarkCase, entrants, options)) });
  }
  const header = ['Case', 'First, ms', '`solve_toeplitz`', 'Speed-up'];
  return {
    paragraphs: [
      `**1 thread${scipy ? ` against SciPy ${scipy.version}` : ''}.**`,
      table(
        [...header, 'Later, ms', 'Iterations', 'Circulant CG', 'Iterations', 'Speed-up'],
        rows.map(({ label, ours, levinson, circulant }) => [
          ...[label, times(ours, 'first'), times(levinson, 'first')],
          factor(timeRatio(levinson, ours, 'first')),
          ...[times(ours), fixed(ours.iterations), times(circulant), fixed(circulant?.iterations)],
          factor(timeRatio(circulant, ours)),
        ]),
      ),
      ...peerWins(
        'CG with a circulant',
        rows.map(({ label, ours, circulant }) => [label, timeRatio(circulant, ours)]),
      ),
    ],
  };
}
