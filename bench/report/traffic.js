import { countOf } from '../problems/grid.js';

const VISITS = { V: () => 1, F: (depth) => depth + 1, W: (depth) => 2 ** depth };

/** The bytes that a solve moves under the model in bench/README.md, from its own result. */
export function estimateTraffic({ shape, hasFields }, { levels, method, iterations }) {
  // The model knows grids alone.
  if (levels[0].nodes !== undefined) return NaN;
  const grids = levels.filter(({ nodes }) => nodes === undefined);
  const axes = shape.length;
  const width = method.precision === 'mixed' ? 4 : 8;
  const storedCoefficients = (depth) => {
    if (!hasFields) return 0;
    return depth === 0 ? axes + 1 : (3 ** axes + 1) / 2;
  };
  const cycle = grids.reduce((bytes, level, depth) => {
    const stored = storedCoefficients(depth);
    const values = level.sweeps?.before === 0 ? 5 + stored : 7 + 2 * stored;
    const doublings = levels.slice(0, depth).filter(({ visitsTwice }) => visitsTwice).length;
    return (
      bytes + VISITS[method.cycle](depth) * 2 ** doublings * countOf(level.shape) * values * width
    );
  }, 0);
  const outerValues = (method.accelerator === 'cg' ? 8 : 3) + storedCoefficients(0);
  return iterations * (cycle + 8 * outerValues * countOf(shape));
}
