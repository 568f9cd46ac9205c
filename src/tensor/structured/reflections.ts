// The linear algebra behind `spectral.ts`, in float64.

/**
 * A `rows` × `columns` matrix with orthonormal columns, for `rows >= columns`, as a product of Householder reflections.
 * The k-th takes the k-th axis to the direction of `seeds`' column k from the diagonal down. So random seeds give a
 * well-mixed matrix, zeros give the identity, and a single cell gives a swap or a change of sign.
 */
export function orthonormalColumns(seeds: Float64Array, rows: number, columns: number): Float64Array {
  const q = new Float64Array(rows * columns);
  for (let k = 0; k < columns; k++) q[k * columns + k] = 1;
  const sums = new Float64Array(columns);
  for (let k = columns - 1; k >= 0; k--) {
    const v = Float64Array.from({ length: rows - k }, (_, i) => seeds[(k + i) * columns + k]!);
    const tail = v.reduce((sum, value, i) => (i > 0 ? sum + value * value : 0), 0);
    const head = v[0]!;
    if (tail === 0 && head >= 0) continue;
    const norm = Math.sqrt(head * head + tail);
    // head - norm, without the cancellation.
    v[0] = head > 0 ? -tail / (head + norm) : head - norm;
    const scale = 2 / (v[0] * v[0] + tail);
    sums.fill(0);
    for (let i = k; i < rows; i++) for (let j = k; j < columns; j++) sums[j]! += v[i - k]! * q[i * columns + j]!;
    for (let i = k; i < rows; i++)
      for (let j = k; j < columns; j++) q[i * columns + j]! -= scale * v[i - k]! * sums[j]!;
  }
  return q;
}

/** `left · diag(weights) · rightᵀ`, where both have one column for each weight. */
export function weightedProduct(left: Float64Array, weights: Float64Array, right: Float64Array): Float64Array {
  const inner = weights.length;
  const rows = left.length / inner;
  const columns = right.length / inner;
  const product = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      let sum = 0;
      // The two factors first, so that with equal sides the product is symmetric to the last bit.
      for (let k = 0; k < inner; k++) sum += left[i * inner + k]! * right[j * inner + k]! * weights[k]!;
      product[i * columns + j] = sum;
    }
  }
  return product;
}

export function transposed(matrix: Float64Array, rows: number, columns: number): Float64Array {
  return matrix.map((_, at) => matrix[(at % rows) * columns + Math.floor(at / rows)]!);
}
