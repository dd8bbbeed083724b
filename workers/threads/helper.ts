import { type Endpoint, expose } from 'comlink';
import { instantiate, type Kernels } from '../../solver/runtime/calls.js';
import type { Attachment } from '../../solver/runtime/engine.js';
import { Queue } from '../../solver/runtime/queue.js';

export interface HelperService {
  attach(...attachment: Attachment): void;
  /** Takes jobs until the queue closes. */
  serve(): void;
}

export function serveHelper(endpoint: Endpoint): void {
  let attached: { kernels: Kernels; queue: Queue; scratch: number };
  const service: HelperService = {
    attach(module, memory, queue, scratch) {
      attached = { kernels: instantiate(module, memory), queue: new Queue(queue), scratch };
    },
    serve: () => attached.queue.serve(attached.kernels, attached.scratch),
  };
  expose(service, endpoint);
}
