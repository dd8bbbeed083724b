import { type Endpoint, expose } from 'comlink';
import { type Batch, instantiate, type Kernels, workOn } from '../solver/jobs.js';

export interface HelperService {
  attach(module: WebAssembly.Module, memory: WebAssembly.Memory, scratch: number): void;
  work(batch: Batch): void;
}

export function serveHelper(endpoint: Endpoint): void {
  let attached: { kernels: Kernels; scratch: number };
  const service: HelperService = {
    attach(module, memory, scratch) {
      attached = { kernels: instantiate(module, memory), scratch };
    },
    work: (batch) => workOn(batch, attached.kernels, attached.scratch),
  };
  expose(service, endpoint);
}
