import { readFileSync } from 'node:fs';
import { bundled, hasModule, PYTHON, printTable, reference, scratch, stackwave, timed, write } from '../support.mjs';

export function run() {
  const dense = JSON.parse(timed(process.execPath, [bundled('benchmarks/kernels.ts')]).output);
  const script = `import numpy as n, scipy.linalg as l, time
a = n.random.rand(2000, 2000) + 1j * n.random.rand(2000, 2000) - 0.5 - 0.5j; a = n.asfortranarray(a + a.T + 45j * n.eye(2000)); times = []
for _ in range(3): t = time.time(); l.lapack.zsysv(a, a[:, :1] + 1, lwork=128000); times.append(time.time() - t)
print(sorted(times)[1])`;
  // Settings that force an older OpenBLAS kernel would flatter us.
  const env = { OPENBLAS_NUM_THREADS: '1', OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const other = hasModule('scipy') ? Number(timed(PYTHON, ['-c', script], env).output) : undefined;
  const whole = stackwave(['solve', reference('four-pole.yaml')]).seconds;
  const single = write(
    'one.yaml',
    readFileSync(reference('four-pole.yaml'), 'utf8')
      .replace('start: 2 GHz', 'start: 6 GHz')
      .replace('points: 801', 'points: 1'),
  );
  const one = stackwave(['solve', single]).seconds;
  const curve = stackwave(
    ['coupling', 'examples/pair-electric.yaml', '--vary', 'd=0.2:2:10', '--fresh', '--state', scratch],
    1,
  ).seconds;
  printTable('Solver', [
    ['Work', 'Seconds', 'Against', 'Seconds', 'Ratio'],
    [
      `Complex symmetric solve, N = 2000, one core, residual ${dense.value.toExponential(0)}`,
      dense.seconds,
      'zsysv',
      other,
      other && dense.seconds / other,
    ],
    ['four-pole at 801 points', whole, 'one point', one, whole / one],
    ['A coupling curve of ten points', curve, undefined, undefined, undefined],
  ]);
}
