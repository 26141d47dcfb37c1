export type { ArrayToWrite, NumberArray, ReadOptions } from './array.js';
export { decodeValues, encodeValues, type DataType } from './data-type.js';
export {
  npyHeaderLimit,
  readNpyHeader,
  writeNpy,
  writeNpyHeader,
  type NpyHeader,
} from './binary/npy.js';
export {
  applyCellSizes,
  applyFacts,
  type AppliedField,
  type AppliedSpacing,
  type FieldUse,
  type Remarks,
  type SpacingRule,
} from './facts/apply.js';
export type { CellSize, FileFacts, Georeference, NoData, Palette } from './file-facts.js';
export { writeObj } from './obj.js';
export {
  readMask,
  readScheme,
  type MaskFile,
  type WrittenMask,
  type WrittenSymbol,
} from './read-mask.js';
export { parseMatrixList, type NumberTable, type PasteOptions } from './pasted/number-table.js';
export { cutToBox, type Box, type Bytes, type Part, type Stored } from './part.js';
export { readArray, readArrayPart, readJson, readSparseMatrix } from './read-array.js';
export { readStack, readStackPart } from './stack.js';
export { writeCsv } from './text/delimited.js';
export type { SparseRows } from './text/matrix-market.js';
export { writeVtk, writeVtkPieces, writeVtkSeries, type VtkOptions } from './vtk.js';
export { writeAsciiGrid } from './text/raster.js';
