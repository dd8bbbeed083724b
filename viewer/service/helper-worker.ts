import type { Endpoint } from 'comlink';
import { serveHelper } from '../../workers/helper.js';

serveHelper(globalThis as unknown as Endpoint);
