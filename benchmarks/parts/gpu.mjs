// The reference cases on Chromium's software GPU, against the kernels. Its speed says nothing of a real card's.
import { readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { bundled, printTable, reference } from '../support.mjs';

const distance = (a, b) =>
  Math.max(...a.flat(2).map(({ re, im }, n) => Math.hypot(re - b.flat(2)[n].re, im - b.flat(2)[n].im)));

export async function run() {
  const { launch, solvingPage, staticSite } = await import(
    pathToFileURL(bundled('tests/support/browser.ts', 'node_modules/.cache')).href
  );
  const [browser, site] = await Promise.all([launch(), staticSite()]);
  const page = await solvingPage(browser, site);
  const rows = [];
  for (const name of readdirSync(reference('')).filter((own) => own.endsWith('.yaml'))) {
    const text = readFileSync(reference(name), 'utf8');
    if (!/^ports:/m.test(text)) continue;
    const on = (mode) => page.evaluate((given) => solveOn(given), { text, mode });
    const [cpu, gpu] = [await on(), await on('webgpu')];
    if (gpu.failure) throw new Error(`${name}: ${gpu.failure}`);
    const megabytes = [gpu.sent, gpu.received].map((bytes) => bytes / 1e6);
    rows.push([name.slice(0, -5), distance(cpu.s, gpu.s).toExponential(0), 100 * gpu.pairs, ...megabytes, gpu.trips]);
  }
  printTable('WebGPU against the kernels', [
    ['Case', 'Largest ΔS', 'Pairs of cells on the GPU, %', 'MB sent', 'MB received', 'Round trips'],
    ...rows,
  ]);
  await browser.close();
  site.stop();
}
