// Comlink ships this adapter's types under another name.
declare module 'comlink/dist/esm/node-adapter.mjs' {
  export default function nodeEndpoint(worker: import('node:worker_threads').Worker): import('comlink').Endpoint;
}
