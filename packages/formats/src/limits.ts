export { checkLimit } from '@anisogrid/basics/internal';

/** Input past one of these is refused before memory is set aside for it. */
export const limits = {
  /** Values in one binary array. */
  arrayValues: 2 ** 28,
  /** The same where it is read in pieces, for a caller who minds the memory. No typed array is longer. */
  valuesInPieces: 2 ** 32,
  /** Values in one text file, and entries of one sparse matrix. */
  textValues: 2 ** 25,
  /** Lines of a table or keyword file: enough for 256³ values, one a line. */
  textLines: 17e6,
  textBytes: 2 ** 28,
  /** What one compressed file may unpack to. */
  unpackedBytes: 2 ** 31 - 1,
  /** Files within files, and in all, that a deck includes. Their text counts towards `textBytes`. */
  includeDepth: 16,
  includedFiles: 4096,
  deckRecords: 2 ** 21,
  /** Cells that a deck's keywords and edits visit, all told. */
  editedCells: 2 ** 31,
  axes: 8,
  /** Brackets inside brackets. */
  nesting: 32,
  /** Entries of a pasted mask or list of matrices. */
  pastedEntries: 2 ** 18,
} as const;
