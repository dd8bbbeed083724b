// A service worker that adds the headers which threads need. It caches nothing, and leaves the host's other pages alone.

type Fetching = Event & { request: Request; respondWith(response: Promise<Response>): void };

const folder = new URL('./', location.href).pathname;
const OWN = ['', 'index.html', 'benchmark.html', 'solver-worker.js', 'helper-worker.js'].map((name) => folder + name);

async function withHeaders(request: Request): Promise<Response> {
  const response = await fetch(request);
  if (!response.ok) return response;
  const headers = new Headers(response.headers);
  headers.set('Cross-Origin-Opener-Policy', 'same-origin');
  headers.set('Cross-Origin-Embedder-Policy', 'require-corp');
  return new Response(response.body, { status: response.status, headers });
}

addEventListener('fetch', (event) => {
  const { request } = event as Fetching;
  if (OWN.includes(new URL(request.url).pathname)) (event as Fetching).respondWith(withHeaders(request));
});
