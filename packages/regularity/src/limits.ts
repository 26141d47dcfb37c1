import { InputError } from '@anisogrid/laurent';

/** Exact steps take time in the cube of the size. Residues would stay exact up to 511. */
export const LARGEST_SIZE = 256;

const MOST_MATRICES = 1024;
const MOST_ENTRIES = 2 ** 20;

/** Refuses a family that is too large, before it is built. */
export function checkFamilySize(count: number, size: number, subject: string): void {
  if (size <= LARGEST_SIZE && count <= MOST_MATRICES && count * size * size <= MOST_ENTRIES) return;
  throw new InputError(
    `${subject} has ${count} matrices of ${size} rows. The limits are ${MOST_MATRICES} matrices, ` +
      `${LARGEST_SIZE} rows and ${MOST_ENTRIES} entries in all.`,
  );
}
