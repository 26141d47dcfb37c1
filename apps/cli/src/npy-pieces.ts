import { type ArrayToWrite, encodeValues, writeNpyHeader } from '@anisogrid/formats';

const valuesPerPiece = 2 ** 20;

/** The bytes of an .npy file's values, a few at a time, so that no field is copied whole. */
export function* valuePieces({
  data,
  imaginary,
}: Omit<ArrayToWrite, 'shape'>): Generator<Uint8Array> {
  for (let start = 0; start < data.length; start += valuesPerPiece) {
    // A list has the same `slice` as a typed array.
    const piece = (values: ArrayLike<number>): ArrayLike<number> =>
      (values as Float64Array).slice(start, start + valuesPerPiece);
    yield encodeValues(piece(data), imaginary && piece(imaginary));
  }
}

/** The same after their header. */
export function* npyPieces(array: ArrayToWrite): Generator<Uint8Array> {
  yield writeNpyHeader(array.shape, { complex: array.imaginary !== undefined });
  yield* valuePieces(array);
}
