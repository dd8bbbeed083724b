/**
 * In place: A⁻¹·b for each right side, with A real and given row by row. It does not pivot, so A must be nearly positive
 * definite. It serves the thousands of tiny systems for which ml-matrix's objects cost more than the arithmetic.
 */
export function solveSmall(a: Float64Array, rights: Float64Array[]): Float64Array[] {
  const n = Math.sqrt(a.length);
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++) {
      const factor = a[i * n + k] / a[k * n + k];
      for (let j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
      for (const x of rights) x[i] -= factor * x[k];
    }
  }
  for (const x of rights) {
    for (let i = n - 1; i >= 0; i--) {
      for (let j = i + 1; j < n; j++) x[i] -= a[i * n + j] * x[j];
      x[i] /= a[i * n + i];
    }
  }
  return rights;
}
