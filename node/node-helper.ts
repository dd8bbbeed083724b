import { parentPort } from 'node:worker_threads';
import type { Endpoint } from 'comlink';
import { serveHelper } from '../workers/threads/helper.js';

// Node's message ports are event targets, as the browser's are.
serveHelper(parentPort as unknown as Endpoint);
