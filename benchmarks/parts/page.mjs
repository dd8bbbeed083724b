import { pathToFileURL } from 'node:url';
import { bundled, FILTER, printTable, stackwave } from '../support.mjs';

export async function run() {
  // The bundle must lie where it can find playwright-core.
  const { launch, mapped, open, solved, view } = await import(
    pathToFileURL(bundled('tests/support/browser.ts', 'node_modules/.cache')).href
  );
  const { url, stop } = await view([FILTER]);
  const firsts = [];
  let browser;
  let page;
  for (let run = 0; run < 5; run++) {
    await browser?.close();
    browser = await launch();
    ({ page } = await open(browser, url));
    await solved(page);
    firsts.push(Number(/in ([\d.]+) s/.exec(await page.textContent('#status'))[1]));
  }
  await mapped(page);
  const solve = () =>
    page.evaluate(async () => {
      const [status, began] = [document.getElementById('status'), performance.now()];
      let [last, stall] = [began, 0];
      document.getElementById('solve').click();
      for (; !status.textContent.startsWith('Solved'); last = performance.now()) {
        await new Promise((tick) => setTimeout(tick, 5));
        stall = Math.max(stall, performance.now() - last);
      }
      return { seconds: (performance.now() - began) / 1000, stall };
    });
  const cold = firsts.sort((a, b) => a - b)[2];
  const warm = await solve();
  await mapped(page);
  const recolour = await page.evaluate(() =>
    Array.from({ length: 21 }, (_, n) => {
      const began = performance.now();
      Object.assign(document.getElementById('marker'), { value: 80 + n }).dispatchEvent(new Event('input'));
      return performance.now() - began;
    }).sort((a, b) => a - b),
  );
  await browser.close();
  stop();
  const { seconds } = stackwave(['solve', FILTER], 5);
  printTable('The page, on the filter', [
    [
      'First solve, s',
      'Next, s',
      'Command line, s',
      'First over command line',
      'Longest stall, ms',
      'Recolouring, median ms',
      'Worst',
    ],
    [cold, warm.seconds, seconds, cold / seconds, warm.stall, recolour[10], recolour[20]],
  ]);
}
