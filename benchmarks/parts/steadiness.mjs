import { spawnSync } from 'node:child_process';
import { bundled } from '../support.mjs';

export function run() {
  spawnSync(process.execPath, [bundled('benchmarks/steadiness.ts')], { stdio: 'inherit' });
}
