import { pathToFileURL } from 'node:url';
import { bundled, FILTER, printTable, stackwave } from '../support.mjs';

/** From a slider's event until the new curve is on its canvas. */
async function timePreviews(page) {
  await page.hover('[data-name=d14]');
  await page.locator('[data-name=d14][data-preview=true]').waitFor();
  return page.evaluate(async () => {
    const slider = document.querySelector('[data-name=d14]');
    const [start, times] = [Number(slider.value), []];
    for (let n = 1; n <= 21; n++) {
      const began = performance.now();
      await new Promise((drawn) => {
        new MutationObserver(drawn).observe(document.getElementById('markers'), { childList: true });
        Object.assign(slider, { value: start * (1 + 0.002 * n) }).dispatchEvent(new Event('input'));
      });
      times.push(performance.now() - began);
      await new Promise(requestAnimationFrame);
    }
    return times.sort((a, b) => a - b);
  });
}

/** A resonator is dragged and dropped. The stall takes in the edit that follows. */
async function timeDrag(page, pen) {
  await page.locator('#state').waitFor({ state: 'hidden' });
  await page.locator('#board[aria-busy=false]').waitFor();
  await page.getByRole('button', { name: 'Select', exact: true }).click();
  const mouse = await pen(page);
  await page.evaluate(() => {
    self.frameTimes = [];
    const tick = (time) => frameTimes.push(time) && requestAnimationFrame(tick);
    requestAnimationFrame(tick);
  });
  await mouse.drag([1, 4], [1.5, 4.3], 120);
  await page.locator('#state', { hasText: 'Stale' }).waitFor();
  const times = await page.evaluate(() => frameTimes);
  return {
    rate: (1000 * (times.length - 1)) / (times.at(-1) - times[0]),
    stall: Math.max(...times.slice(1).map((time, n) => time - times[n])),
  };
}

export async function run() {
  // The bundle must lie where it can find playwright-core.
  const { launch, mapped, open, pen, solved, view } = await import(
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
  const previews = await timePreviews(page);
  const drag = await timeDrag(page, pen);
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
  printTable('Moving things', [
    ['Slider to preview, median ms', 'Worst', 'Frames a second in a drag', 'Longest stall in it, ms'],
    [previews[10], previews[20], drag.rate, drag.stall],
  ]);
}
