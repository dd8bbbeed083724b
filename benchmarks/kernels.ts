// A dense solve on one core. Its part in parts/ bundles and runs this.
import { range, seededRandom } from '../common/numbers.js';
import { createEngine } from '../node/threads.js';
import { Factor } from '../solver/linalg/factor.js';
import { Block } from '../solver/runtime/block.js';

const engine = createEngine(false);
const { heap, kernels } = engine;

async function seconds(work) {
  const began = performance.now();
  const value = await work();
  return { seconds: (performance.now() - began) / 1000, value };
}

/** A factorisation in single precision, refined in double until the residual is at rounding. */
function denseSolve(n) {
  const random = seededRandom(1);
  const stored = Block.zeros(engine, n, n);
  const matrix = stored.data;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      for (const part of [0, 1])
        matrix[2 * (i * n + j) + part] = matrix[2 * (j * n + i) + part] =
          random() - 0.5 + (i === j && part ? Math.sqrt(n) : 0);
    }
  }
  const side = Float64Array.from(range(2 * n), random);
  return seconds(async () => {
    const factor = new Factor(engine, Array(n).fill(0), false);
    for (const i of range(factor.padded))
      kernels.storeRow(
        0,
        factor.matrix,
        i,
        i < n ? stored.row(i) : heap.putF64(range(2 * i + 2).map((k) => +(k === 2 * i))),
      );
    await factor.decompose();
    let [x, residual] = [new Float64Array(2 * n), side];
    for (let step = 0; step < 10 && Math.hypot(...residual) > 1e-14 * Math.hypot(...side); step++) {
      const [correction] = await factor.solve([residual]);
      x = x.map((value, i) => value + correction[i]);
      const product = Block.over(engine, heap.putF64(x), 1, n).mul(stored).read().data;
      residual = side.map((value, i) => value - product[i]);
    }
    return Math.hypot(...residual) / Math.hypot(...side);
  });
}

const dense = [];
for (const _ of range(3)) dense.push(await heap.borrowAsync(() => denseSolve(2000)));
console.log(JSON.stringify(dense.sort((a, b) => a.seconds - b.seconds)[1]));
