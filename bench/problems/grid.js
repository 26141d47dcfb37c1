/** The number of points of a grid. */
export const countOf = (shape) => shape.reduce((product, length) => product * length, 1);

/** Row-major distances between neighbours, per axis. */
export const stridesOf = (shape) => shape.map((_, axis) => countOf(shape.slice(axis + 1)));

/** A field from a function of each point's indices, called in row-major order. */
export function tabulate(shape, valueAt) {
  const values = new Float64Array(countOf(shape));
  const indices = shape.map(() => 0);
  for (let point = 0; point < values.length; point++) {
    values[point] = valueAt(indices);
    for (let axis = shape.length - 1; axis >= 0 && ++indices[axis] === shape[axis]; axis--) {
      indices[axis] = 0;
    }
  }
  return values;
}

/** `1023²`, `127³` or `1000×777`. */
export function shapeLabel(shape) {
  const isCube = shape.every((length) => length === shape[0]);
  return isCube ? `${shape[0]}${['', '²', '³'][shape.length - 1]}` : shape.join('×');
}
