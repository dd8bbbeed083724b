import { EigenvalueDecomposition, Matrix as Oracle, solve as oracleSolve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { complex } from '../../common/complex.js';
import { eigenpairs } from '../../common/eigen.js';
import { Matrix } from '../../common/matrix.js';
import { range, seededRandom } from '../../common/numbers.js';
import { Factor } from '../../solver/linalg/factor.js';
import { solveMatrix } from '../../solver/linalg/products.js';
import { engine } from '../support/boards.js';

test.each([
  [true, 1e-11],
  [false, 1e-4],
])('the factorisation (double: %s) solves as ml-matrix does', (double, tolerance) =>
  engine.heap.borrowAsync(async () => {
    const [n, random] = [128, seededRandom(3)];
    const lower = range(n).map((i) => range(i + 1).map((j) => [random() - 0.5, random() - 0.5 + (i === j ? 9 : 0)]));
    const factor = new Factor(engine, Array(n).fill(0), double);
    for (const [i, row] of lower.entries())
      engine.kernels.storeRow(+double, factor.matrix, i, engine.heap.putF64(row.flat()));
    const side = Float64Array.from(range(2 * n), random);
    const [found] = await (await factor.decompose()).solve([side]);
    const real = range(2 * n).map((i) =>
      range(2 * n).map((j) => lower[Math.max(i, j) >> 1][Math.min(i, j) >> 1][(i ^ j) & 1] * (j & ~i & 1 ? -1 : 1)),
    );
    const wanted = oracleSolve(new Oracle(real), Oracle.columnVector([...side])).to1DArray();
    expect(Math.max(...wanted.map((value, i) => Math.abs(value - found[i])))).toBeLessThan(tolerance);
  }),
);

test('eigenvalues match those of ml-matrix, and the vectors fit them', () => {
  const random = seededRandom(5);
  const rows = range(12).map(() => range(12).map(() => random() - 0.5));
  const [matrix, oracle] = [
    Matrix.from(12, 12, (i, j) => complex(rows[i][j])),
    new EigenvalueDecomposition(new Oracle(rows)),
  ];
  for (const { value, vector } of eigenpairs(matrix)) {
    expect(
      Math.min(...oracle.realEigenvalues.map((re, n) => value.sub(complex(re, oracle.imaginaryEigenvalues[n])).abs())),
    ).toBeLessThan(1e-10);
    expect(matrix.mul(vector()).sub(vector().scale(value)).norm()).toBeLessThan(1e-10);
  }
});

test('elimination solves systems that need pivoting, across the ends of its panels', () => {
  const random = seededRandom(3);
  const entry = () => complex(random() - 0.5, random() - 0.5);
  for (const n of [2, 7, 8, 9, 16, 43]) {
    const [a, x] = [Matrix.from(n, n, (i, j) => (i === j ? complex(0) : entry())), Matrix.from(n, 3, entry)];
    expect(solveMatrix(engine, a, a.mul(x)).sub(x).norm()).toBeLessThan(1e-11);
  }
});
