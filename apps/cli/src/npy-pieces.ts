import { type ArrayToWrite, encodeValues, writeNpyHeader } from '@anisogrid/formats';
import { singleRank } from '@anisogrid/multigrid/internal';
import { inTurn } from './mpi/join-fields.js';

const VALUES_PER_PIECE = 2 ** 18;

function* ownPieces(
  { data, imaginary }: Omit<ArrayToWrite, 'shape'>,
  from: number,
  to: number,
): Generator<Uint8Array> {
  for (let start = from; start < to; start += VALUES_PER_PIECE) {
    // A list has the same `slice` as a typed array.
    const piece = (values: ArrayLike<number>): ArrayLike<number> =>
      (values as Float64Array).slice(start, Math.min(to, start + VALUES_PER_PIECE));
    yield encodeValues(piece(data), imaginary && piece(imaginary));
  }
}

/**
 * The bytes of an .npy file's values, a few at a time, so that no field is copied whole. The array
 * holds this rank's slab of each of its `layers`, and rank 0 gets the bytes of all.
 */
export function* valuePieces(
  array: Omit<ArrayToWrite, 'shape'>,
  ranks = singleRank,
  layers = 1,
): Generator<Uint8Array> {
  const size = array.data.length / layers;
  for (let layer = 0; layer < layers; layer++)
    yield* inTurn(ranks, ownPieces(array, layer * size, (layer + 1) * size));
}

/** The same after their header. */
export function* npyPieces(
  array: ArrayToWrite,
  ranks = singleRank,
  layers = 1,
): Generator<Uint8Array> {
  yield writeNpyHeader(array.shape, { complex: array.imaginary !== undefined });
  yield* valuePieces(array, ranks, layers);
}
