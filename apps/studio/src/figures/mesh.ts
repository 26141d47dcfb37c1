/** Points of three coordinates, in rows and columns. One with a height of NaN is left out. */
export interface Mesh {
  shape: readonly number[];
  points: Float32Array;
}
