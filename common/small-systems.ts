/** One column of LU, with its multipliers left in place. */
function eliminate(a: Float64Array, n: number, k: number): void {
  for (let i = k + 1; i < n; i++) {
    const factor = a[i * n + k] / a[k * n + k];
    a[i * n + k] = factor;
    for (let j = k + 1; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
  }
}

/**
 * In place: A⁻¹·b for each right side, with A real and given row by row. It does not pivot, so A must be nearly positive
 * definite. It serves the thousands of tiny systems for which ml-matrix's objects cost more than the arithmetic.
 */
export function solveSmall(a: Float64Array, rights: Float64Array[]): Float64Array[] {
  const n = Math.sqrt(a.length) | 0;
  for (let k = 0; k < n; k++) eliminate(a, n, k);
  for (const x of rights) {
    for (let i = 1; i < n; i++) for (let k = 0; k < i; k++) x[i] -= a[i * n + k] * x[k];
    for (let i = n - 1; i >= 0; i--) {
      for (let j = i + 1; j < n; j++) x[i] -= a[i * n + j] * x[j];
      x[i] /= a[i * n + i];
    }
  }
  return rights;
}

/** a + factor·b. */
export function combined(a: Float64Array, b: Float64Array, factor: number): Float64Array {
  const total = a.slice();
  for (let e = 0; e < total.length; e++) total[e] += factor * b[e];
  return total;
}
