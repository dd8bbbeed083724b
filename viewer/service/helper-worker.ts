import type { Endpoint } from 'comlink';
import { serveHelper } from '../../workers/threads/helper.js';

serveHelper(globalThis as unknown as Endpoint);
