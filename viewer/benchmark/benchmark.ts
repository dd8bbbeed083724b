// Times the CPU against this machine's GPU, on boards of growing size.

import { byId, input, tableRows } from '../dom/dom.js';
import { Client, coreCount } from '../service/client.js';
import type { BackendName } from '../service/results.js';
import { example } from '../state/gallery.js';

const BOARDS = [
  ['u-slot.yaml', 'coarse', 1000],
  ['dual-band-filter.yaml', 'normal', 24_000],
  ['dual-band-filter.yaml', 'fine', 24_000],
] as const;

const client = new Client(coreCount());

byId('run').onclick = async () => {
  input('run').disabled = true;
  const rows = [
    [
      'Board',
      'Unknowns',
      'Ran on',
      'Fill: CPU, s',
      'GPU, s',
      'Sweep: CPU, s',
      'GPU, s',
      'Ground map: CPU, s',
      'GPU, s',
      'Largest |ΔS|',
      'Map error',
    ],
  ];
  try {
    for (const [name, mesh, points] of BOARDS.slice(0, Number(input('boards').value))) {
      byId('status').textContent = `Timing ${name} on the ${mesh} mesh…`;
      const task = { ...example(name), mesh, backend: input('mode').value as BackendName };
      const { unknowns, ran, cpu, gpu, sError, groundError } = await client.call((remote) => remote.race(task, points));
      if (ran.notice) throw new Error(ran.notice);
      const seconds = [cpu.fill, gpu.fill, cpu.sweep, gpu.sweep, cpu.ground, gpu.ground].map((time) => time.toFixed(3));
      rows.push([
        `${name}, ${mesh}`,
        String(unknowns),
        ran.backend,
        ...seconds,
        sError.toExponential(1),
        groundError.toExponential(1),
      ]);
      byId('results').replaceChildren(...tableRows(rows));
    }
    byId('status').textContent = 'Done.';
  } catch (error) {
    byId('status').textContent = `No figures. ${(error as Error).message}`;
  }
  input('run').disabled = false;
};
