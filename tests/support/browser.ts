import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { buildSync } from 'esbuild';
import { chromium } from 'playwright-core';
import { parseTouchstone } from '../../rf/touchstone/read.js';

const SOFTWARE_GPU = ['--enable-unsafe-webgpu', '--enable-unsafe-swiftshader', '--use-angle=swiftshader'];

export function launch(args = SOFTWARE_GPU) {
  const found = () =>
    execFileSync('sh', ['-c', 'command -v chromium || command -v chromium-browser || command -v google-chrome'])
      .toString()
      .trim();
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? found(), args: [...args, '--disable-quic'] });
}

/** Runs `stackwave view` on a free port. */
export async function view(args = [], command = 'dist/cli.js') {
  const child = spawn(process.execPath, [command, 'view', ...args, '--port', '0']);
  const [said] = await once(child.stdout, 'data');
  return { url: /http\S+/.exec(said)[0], stop: () => child.kill() };
}

/** Serves the workbench as any static host would: without the headers that allow shared memory. `open` blocks the service worker that adds them, unless told not to. */
export async function staticSite() {
  const types = {
    html: 'text/html',
    js: 'text/javascript',
    css: 'text/css',
    svg: 'image/svg+xml',
    json: 'application/json',
  };
  const server = createServer(({ url }, response) => {
    const name = url.split('?')[0].slice(1) || 'index.html';
    response.writeHead(200, { 'Content-Type': types[name.split('.').pop()] }).end(readFileSync(`dist/viewer/${name}`));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/`, stop: () => server.close() };
}

/** A page in a profile of its own, with the errors that it logs. `backend` presets the user's choice, and `text` the last project. */
export async function open(browser, url, { backend = 'cpu', text, ...options } = {}) {
  const context = await browser.newContext({
    viewport: { width: 1366, height: 768 },
    serviceWorkers: 'block',
    ...options,
  });
  await context.addInitScript((name) => localStorage.setItem('stackwave:backend', JSON.stringify(name)), backend);
  if (text)
    await context.addInitScript(
      (draft) => {
        if (localStorage.getItem('stackwave:last')) return;
        localStorage.setItem('stackwave:draft:own.yaml', JSON.stringify(draft));
        localStorage.setItem('stackwave:last', '"own.yaml"');
      },
      { name: 'own.yaml', text, files: {}, original: text },
    );
  const page = await context.newPage();
  page.setDefaultTimeout(Number(process.env.PAGE_TIMEOUT ?? 120_000));
  const errors = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(url);
  await page.locator('body:not([aria-busy])').waitFor({ state: 'attached' });
  return { page, errors };
}

export const solved = (page) => page.locator('#status', { hasText: /^Solved/ }).waitFor();
export const mapped = (page) => page.locator('#board[aria-busy=false]').waitFor();

/** The bytes of what the Save menu gives. */
export async function save(page, kind) {
  await page.click('#save summary');
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(`[data-save=${kind}]`)]);
  return readFileSync(await download.path());
}

export const saved = async (page) => parseTouchstone(await save(page, 'touchstone')).network.s;
export const drop = (page, name, text) =>
  page.setInputFiles('#picker', { name, mimeType: 'text/plain', buffer: Buffer.from(text) });
export const resolved = async (page, change) => {
  await page.evaluate(() => document.getElementById('status').replaceChildren());
  await change();
  await solved(page);
};

/** A canvas as a checksum, with its share of warm, bright pixels: those of strong current, or of the S21 trace. */
export const picture = (page, selector = '#board') =>
  page.evaluate(async (query) => {
    await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
    const source = document.querySelector(query);
    const pen = new OffscreenCanvas(source.width, source.height).getContext('2d');
    pen.drawImage(source, 0, 0);
    const { data } = pen.getImageData(0, 0, source.width, source.height);
    let [sum, warm] = [0, 0];
    for (let i = 0; i < data.length; i += 4) {
      sum = (31 * sum + data[i] + data[i + 1]) | 0;
      if (data[i] > 170 && data[i + 2] < 85 && data[i + 3] > 200) warm++;
    }
    return { sum, warm };
  }, selector);

export const press = (page, name) => page.getByRole('button', { name, exact: true }).click({ delay: 60 });

export async function typeAtEnd(page, text) {
  await page.focus('.cm-content');
  await page.keyboard.press('Control+End');
  await page.keyboard.insertText(text);
}

export async function enter(page, selector, text) {
  await page.fill(selector, text);
  await page.keyboard.press('Enter');
}

/** The open project's text as it is stored, which is quicker to get than a saved file. */
export const stored = (page) =>
  page.evaluate(async () => {
    await new Promise((resolve) => setTimeout(resolve, 20));
    return JSON.parse(localStorage.getItem(`stackwave:draft:${sessionStorage.getItem('stackwave:open')}`)).text;
  });

/** Drops a project, and waits until it is open. */
export async function load(page, name, text) {
  await page.evaluate(() => document.getElementById('project-name').replaceChildren());
  await drop(page, name, text);
  await page.locator('#project-name:not(:empty)').waitFor({ state: 'attached' });
}

/** A line that solves in a moment. */
export const LINE = `version: 2
units: mm
mesh: coarse
parameters: { w: 1.8 }
stack:
  - { metal: top }
  - { dielectric: core, thickness: 0.762, er: 3.2 }
  - { ground: gnd }
shapes:
  - { layer: top, rect: [-4, -w / 2, 4, w / 2] }
ports:
  - { layer: top, at: [-4, 0] }
  - { layer: top, at: [4, 0] }
sweep: { start: 2 GHz, stop: 3 GHz, points: 51 }
`;

/** Without 3D, which in software takes most of a test's time. */
export const NO_3D = ['--disable-3d-apis', '--disable-gpu'];

export const textOf = async (page) => String(await save(page, 'project'));

/** The mouse in the drawing, by the board's own coordinates. It finds the scale from what the page reads out. */
export async function pen(page) {
  const { x, y, width, height } = await page.locator('#sheet').boundingBox();
  const read = async (dx) => {
    await page.mouse.move(x + width / 2 + dx, y + height / 2);
    return /\((.*?), (.*?)\)/
      .exec(await page.textContent('#hint'))
      .slice(1)
      .map(Number);
  };
  const [[left, level], [right]] = [await read(-100), await read(100)];
  const to = ([px, py]) => [
    x + width / 2 - 100 + (200 * (px - left)) / (right - left),
    y + height / 2 - (200 * (py - level)) / (right - left),
  ];
  return {
    to,
    click: (p) => page.mouse.click(...to(p), { delay: 40 }),
    async drag(from, end, steps = 4) {
      await page.mouse.move(...to(from));
      await page.mouse.down();
      await page.mouse.move(...to(end), { steps });
      await page.mouse.up();
    },
  };
}

/** A page that has `solveOn`, of in-page.ts. */
export async function solvingPage(browser, site) {
  const { page } = await open(browser, `${site.url}benchmark.html`);
  const { outputFiles } = buildSync({
    entryPoints: ['tests/support/in-page.ts'],
    bundle: true,
    write: false,
    alias: { 'gpu-browser': './node_modules/gpu.js/dist/gpu-browser.js' },
  });
  await page.evaluate(outputFiles[0].text);
  return page;
}
