import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { chromium } from 'playwright-core';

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

/** Serves the workbench as any static host would: without the headers that allow shared memory. */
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

/** A page in a profile of its own, with the errors that it logs. `backend` presets the user's choice. */
export async function open(browser, url, { backend = 'cpu', ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1366, height: 768 }, ...options });
  await context.addInitScript((name) => localStorage.setItem('stackwave:backend', JSON.stringify(name)), backend);
  const page = await context.newPage();
  page.setDefaultTimeout(120_000);
  const errors = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(url);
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
