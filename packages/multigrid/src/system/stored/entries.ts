import { InputError } from '@anisogrid/laurent';
import { entryAt } from '../../problem/matrix.js';
import type { SparseMatrix } from '../../types.js';

/** If so, no entry is stored in pieces. */
function hasRisingColumns({ rowPointers, columnIndices }: SparseMatrix): boolean {
  for (let row = 0; row + 1 < rowPointers.length; row++)
    for (let entry = rowPointers[row] + 1; entry < rowPointers[row + 1]; entry++)
      if (columnIndices[entry] <= columnIndices[entry - 1]) return false;
  return true;
}

/** The tests of symmetry and definiteness that single entries can fail. Returns the diagonal. */
export function checkEntries(matrix: SparseMatrix): Float64Array {
  const { rowPointers, columnIndices, values } = matrix;
  const diagonal = new Float64Array(rowPointers.length - 1);
  for (let row = 0; row < diagonal.length; row++) diagonal[row] = entryAt(matrix, row, row);
  const negative = diagonal.findIndex((value) => value < 0);
  if (negative >= 0) {
    throw new InputError(
      `The matrix is not positive semidefinite: its diagonal entry [${negative}, ${negative}] is ${diagonal[negative]}.` +
        (diagonal.every((value) => value <= 0) ? ' Negate it and the right-hand side.' : ''),
    );
  }
  const roots = diagonal.map(Math.sqrt);
  const isSorted = hasRisingColumns(matrix);
  diagonal.forEach((own, row) => {
    for (let entry = rowPointers[row]; entry < rowPointers[row + 1]; entry++) {
      const column = columnIndices[entry];
      // Away from the sides, the mirror image lies as far from the end of its row as this from the start.
      const guess = rowPointers[column + 1] - 1 - (entry - rowPointers[row]);
      const isFound = isSorted && guess >= rowPointers[column] && columnIndices[guess] === row;
      const value = isSorted ? values[entry] : entryAt(matrix, row, column);
      const mirrored = isFound ? values[guess] : entryAt(matrix, column, row);
      const bound = roots[row] * roots[column];
      if (Math.abs(value - mirrored) > 1e-14 * bound) {
        throw new InputError(
          `The matrix is not symmetric: entry [${row}, ${column}] is ${value}, but [${column}, ${row}] is ${mirrored}.` +
            (mirrored === 0
              ? ' If it holds one triangle, store both, or write "symmetric" in the Matrix Market banner.'
              : ''),
        );
      }
      if (Math.abs(value) > bound * (1 + 1e-12)) {
        throw new InputError(
          `The matrix is not positive semidefinite: entry [${row}, ${column}] is ${value}, ` +
            `too large for the diagonal entries ${own} and ${diagonal[column]}.`,
        );
      }
    }
  });
  return diagonal;
}
