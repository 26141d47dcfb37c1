// A diffusion whose unknowns were scaled, as to a unit diagonal. Constants are then not its smooth vectors.
import type { Description } from '../problem/description.js';
import { entryAt } from '../problem/matrix.js';
import type { SparseMatrix } from '../types.js';

// Against the geometric mean of its two diagonal entries, which no scaling changes.
const WEAK_LINK = 3e-3;

/** The rows whose sum is below 0 by more than `share` of their magnitudes. */
function countNegativeRows({ rowPointers, values }: SparseMatrix, share: number): number {
  let count = 0;
  for (let row = 0; row + 1 < rowPointers.length; row++) {
    let [total, size] = [0, 0];
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
      total += values[entry];
      size += Math.abs(values[entry]);
    }
    if (total < -share * size) count++;
  }
  return count;
}

function hasWeakLink(matrix: SparseMatrix): boolean {
  const { rowPointers, columnIndices, values } = matrix;
  const roots = new Float64Array(rowPointers.length - 1).map((_, row) =>
    Math.sqrt(entryAt(matrix, row, row)),
  );
  return roots.some((root, row) => {
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
      const link = -values[entry];
      if (link > 0 && link < WEAK_LINK * root * roots[columnIndices[entry]]) return true;
    }
    return false;
  });
}

/** Whether many rows sum to less than 0. */
export const isScaled = ({ operator }: Description): boolean =>
  operator.kind === 'matrix' &&
  countNegativeRows(operator.matrix, 1e-6) > operator.matrix.rowPointers.length / 20;

/** Every cycle lifts a cluster behind weak links by a constant, so with scaled unknowns none sees its error. */
export function hidesClusters({ operator }: Description): boolean {
  if (operator.kind !== 'matrix') return false;
  const { matrix, pattern } = operator;
  // Short decimals leave small negative sums, and a higher order leaves large ones beside the sides.
  return (
    countNegativeRows(matrix, 1e-3) > 0 &&
    matrix.values.every((value, entry) => value <= 0 || pattern.offsetOfEntry[entry] < 0) &&
    hasWeakLink(matrix)
  );
}

/** Such a cluster's error shows only in the last digits of the residual. */
export const HIDDEN_CLUSTERS = {
  tolerance: 1e-13,
  warning:
    'The matrix has weak links and rows that sum to less than 0, as if its unknowns had been scaled. ' +
    'The error in u may then be far above its estimate, so the default tolerance is 1e-13. Pass the matrix unscaled.',
};
