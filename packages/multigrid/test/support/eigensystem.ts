/** Jacobi's rotations, which find even the small eigenvalues of a graded matrix. */
export function eigensystem(a: Float64Array[]) {
  const vectors = a.map((row, i) => row.map((_, j) => Number(i === j)));
  for (let sweep = 0, rotated = true; rotated && sweep < 40; sweep++) {
    rotated = false;
    for (let p = 0; p < a.length; p++) {
      for (let q = 0; q < p; q++) {
        if (Math.abs(a[p][q]) <= 1e-16 * Math.sqrt(Math.abs(a[p][p] * a[q][q]))) continue;
        rotated = true;
        const angle = Math.atan((2 * a[p][q]) / (a[q][q] - a[p][p])) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        const turn = (x: Float64Array, i: number, y: Float64Array, j: number) => {
          const first = x[i];
          x[i] = cos * first - sin * y[j];
          y[j] = sin * first + cos * y[j];
        };
        for (const row of a) turn(row, p, row, q);
        for (const rows of [a, vectors])
          for (let j = 0; j < a.length; j++) turn(rows[p], j, rows[q], j);
        a[p][q] = a[q][p] = 0;
      }
    }
  }
  return vectors.map((vector, i) => ({ vector, rate: a[i][i] }));
}
