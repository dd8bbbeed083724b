// Threads need shared memory, which a browser gives only to a page that comes with two headers. Where the host sends
// none, a service worker adds them, and the page loads once more.

const PATIENCE_MS = 3000;

/** It never returns if the page is about to load again. */
export async function askForThreads(): Promise<void> {
  try {
    const tried = sessionStorage.getItem('stackwave:isolating');
    sessionStorage.removeItem('stackwave:isolating');
    const { serviceWorker } = navigator;
    if (crossOriginIsolated || tried || !serviceWorker || serviceWorker.controller || parent !== window) return;
    const ready = serviceWorker.register('headers-worker.js').then((made) => made && serviceWorker.ready);
    if (!(await Promise.race([ready, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]))) return;
    sessionStorage.setItem('stackwave:isolating', 'yes');
  } catch {
    // One thread does the work.
    return;
  }
  location.reload();
  await new Promise(() => {});
}
