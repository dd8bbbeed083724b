type Kernel = (...args: number[]) => number;
/** Kernels that take a job's number and its thread's scratch space first, and so can run side by side. */
export const JOB_NAMES = [
  'buildBasis',
  'spectra',
  'sommerfeldRow',
  'fillRows',
  'delegateRow',
  'groundCurrent',
  'interactRow',
  'testWithWaves',
  'factorBlocks',
  'solvePanel',
  'multiply',
  'project',
  'projectLocal',
  'throughCharges',
  'gather',
  'assemble',
] as const;
export type JobName = (typeof JOB_NAMES)[number];
export type Kernels = Record<
  | JobName
  | 'bessel'
  | 'imageSpectra'
  | 'packTable'
  | 'buildFacets'
  | 'overlaps'
  | 'lineBlocks'
  | 'addToBorder'
  | 'clear'
  | 'addMatrix'
  | 'diagonalSize'
  | 'fusedCheck'
  | 'deflate'
  | 'eliminate'
  | 'expand'
  | 'product'
  | 'storeRow'
  | 'mainPartOfNew'
  | 'interleave'
  | 'addLocal'
  | 'unpack',
  Kernel
>;

export const instantiate = (module: WebAssembly.Module, memory: WebAssembly.Memory): Kernels =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
