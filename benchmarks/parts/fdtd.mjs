import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseTouchstone } from '../../dist/index.js';
import { mismatch } from '../../tests/support/mismatch.mjs';
import { hasModule, PYTHON, printTable, reference, scratch, stackwave, timed } from '../support.mjs';

const networkIn = (path) => parseTouchstone(readFileSync(path), path).network;
const STAGES = ['start-up', 'mesh', 'basis', 'tables', 'ports', 'fill', 'factorisation', 'sweep'];

/** Coarser than the references' grids. The answers on them are not checked. */
const FDTD = {
  'four-pole': '--edge 0.2 --ns 7 --symmetric --extend',
  'u-dgs': '--edge 0.3 --ns 2 --symmetric',
  'sheen-lowpass': '--edge 0.3 --ns 2 --symmetric',
  'slot-transition': '--edge 0.3 --ns 2 --symmetric',
};

export function run() {
  const peer = hasModule('openEMS');
  const rows = Object.entries(FDTD).map(([name, flags]) => {
    const [wanted, out] = [networkIn(reference(`${name}.s2p`)), join(scratch, 'fdtd.s2p')];
    const other = peer
      ? timed(PYTHON, ['benchmarks/fdtd.py', reference(`${name}.yaml`), out, ...flags.split(' ')]).seconds
      : undefined;
    const ours = stackwave(['solve', reference(`${name}.yaml`)], 5);
    const stages = STAGES.map((stage) => Math.round(1e3 * ours.cost.seconds[stage]));
    return [
      name,
      ours.unknowns,
      ...stages,
      ours.seconds,
      Math.round(ours.cost.peakBytes / 1e6),
      mismatch(ours, wanted),
      other,
      other && other / ours.seconds,
    ];
  });
  printTable(`Against openEMS${peer ? '' : ' (not installed)'}. Stages in ms.`, [
    ['Case', 'Unknowns', ...STAGES, 'Whole, s', 'MB', 'ΔS', 'openEMS, s', 'Ratio'],
    ...rows,
  ]);
}
