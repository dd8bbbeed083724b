import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { Cancelled } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import { createEngine } from '../../node/threads.js';
import { Queue } from '../../solver/runtime/queue.js';
import { layoutOf, solveLayout } from '../../studies/solve/solve.js';
import { createPool } from '../../workers/threads/pool.js';
import { line, projectOf, sweep, worstDifference } from '../support/boards.js';

function startPool() {
  const worker = new Worker('./dist/node-helper.cjs');
  const thread = { endpoint: nodeEndpoint(worker), failure: new Promise(() => {}), stop: () => worker.terminate() };
  return createPool(createEngine(true), 2, () => thread);
}

test('every job of many small batches is done once, with its own arguments', async () => {
  const [batches, jobs] = [20_000, 5];
  const [queue, tally] = [Queue.create(true), new Int32Array(new SharedArrayBuffer(4 * (batches * jobs + 3)))];
  // A thread's number stands in for its scratch space.
  const kernelsOn = (counts) => ({
    gather(job, thread, first) {
      Atomics.add(counts, first + job, 1);
      Atomics.add(counts, counts.length - 1 - thread, 1);
    },
  });
  const contents = `import { workerData as given } from 'node:worker_threads'; import { Queue } from './solver/runtime/queue.js';
    new Queue(given.buffer).serve((${kernelsOn})(given.tally), given.thread);`;
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    platform: 'node',
    write: false,
  }).outputFiles;
  queue.setOpen(true);
  const workers = [1, 2].map(
    (thread) => new Worker(text, { eval: true, workerData: { buffer: queue.buffer, tally, thread } }),
  );
  for (let n = 0; n < batches; n += 2) {
    const posted = [n, n + 1].map((batch) => queue.post('gather', jobs, [batch * jobs]));
    for (const batch of posted.toReversed()) {
      // Some batches are left to the helpers.
      if (n % 100) queue.workOn(batch, kernelsOn(tally), 0);
      while (!queue.settle(batch, 10));
    }
  }
  queue.setOpen(false);
  await Promise.all(workers.map((worker) => once(worker, 'exit')));
  expect(new Set(tally.slice(0, -3))).toEqual(new Set([1]));
  expect(tally.at(-1)).toBeLessThan(batches * jobs);
});

test('a solve that is cancelled at any stage leaves the threads fit for the next', async () => {
  const pool = startPool();
  await pool.ready;
  const layout = layoutOf(projectOf({ ...line(1.8, 300), sweep: sweep(1, 8, 21) }));
  const solve = (onProgress) => pool.run(() => solveLayout(pool.engine, layout, undefined, { onProgress }));
  const { network } = await solve();
  for (const wanted of ['filling', 'factorising', 'sweeping']) {
    const cancel = ({ stage }) => {
      if (stage === wanted) throw new Cancelled();
    };
    await expect(solve(cancel)).rejects.toBeInstanceOf(Cancelled);
    expect(worstDifference((await solve()).network.s, network.s)).toBe(0);
  }
  pool.close();
});

test('a job that fails on another thread fails the solve', async () => {
  const pool = startPool();
  const { engine } = pool;
  const outcome = pool.run(async () => {
    // Its record lies outside the memory.
    const finish = engine.start('buildBasis', 1, -16);
    engine.queue.setOpen(true);
    for (const _ of range(500)) if (engine.helpers) await sleep(10);
    expect(engine.helpers).toBe(0);
    await finish();
  });
  await expect(outcome).rejects.toThrow(/out of bounds/);
  pool.close();
});
