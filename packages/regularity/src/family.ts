import { describeValue } from '@anisogrid/basics/internal';
import { InputError, toNumber, toRational, type RationalLike } from '@anisogrid/laurent';
import { fromFractions, type ExactMatrix } from './exact/matrix.js';
import { checkFamilySize } from './limits.js';

/** Square matrices of one size, each a list of rows. */
export type MatrixFamily = readonly (readonly ArrayLike<RationalLike>[])[];

const LARGEST_ENTRY = 1e300;

function listAt(value: unknown, place: string, contents: string, length?: number): unknown[] {
  const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
  const found = isList ? (value as unknown[]).length : -1;
  if (length === undefined ? found > 0 : found === length) return Array.from(value as unknown[]);
  throw new InputError(
    `${place} must be a list of ${length ?? 'one or more'} ${contents}, ` +
      `got ${isList ? `a list of ${found}` : describeValue(value)}.`,
  );
}

/** The matrices as exact numbers. Refuses anything else, and a family that is too large. */
export function readFamily(matrices: MatrixFamily): ExactMatrix[] {
  const list = listAt(matrices, 'The family', 'square matrices');
  const size = listAt(list[0], 'matrices[0]', 'rows').length;
  checkFamilySize(list.length, size, 'The family');
  return list.map((matrix, k) =>
    fromFractions(
      listAt(matrix, `matrices[${k}]`, 'rows, like the first matrix', size).map((row, i) =>
        listAt(row, `matrices[${k}][${i}]`, 'entries, for a square matrix', size).map((to, j) => {
          const place = `matrices[${k}][${i}][${j}]`;
          const entry = toRational(to as RationalLike, place);
          if (Math.abs(toNumber(entry)) <= LARGEST_ENTRY) return entry;
          throw new InputError(`${place} is past the limit of ${LARGEST_ENTRY} in magnitude.`);
        }),
      ),
    ),
  );
}
