// The kernels' signatures. tests/solver/runtime.test.ts holds them to the AssemblyScript.

/** A byte's place in the heap. */
export type Address = number;
/** 0 or 1. */
type Flag = number;

/** Kernels that can run side by side. Each takes its job's number and its thread's scratch space, and then these. */
export interface Jobs {
  buildBasis: [shapes: Address];
  spectra: [
    stack: Address,
    couplings: Address,
    couplingCount: number,
    kRhos: Address,
    count: number,
    quasiStatic: Flag,
    out: Address,
  ];
  sommerfeldRow: [
    rhos: Address,
    corners: Address,
    arc: number,
    panels: number,
    rule: Address,
    plain: Address,
    gradient: Address,
  ];
  fillRows: [fill: Address, bounds: Address];
  delegateRow: [fill: Address, kept: Address];
  fillMoments: [fill: Address, tree: Address];
  fillNear: [fill: Address, tree: Address];
  multiplyMultipole: [
    fill: Address,
    tree: Address,
    space: Flag,
    size: number,
    parts: number,
    first: number,
    vectors: Address,
    products: Address,
    work: Address,
    room: number,
  ];
  assembleTapered: [
    fill: Address,
    tree: Address,
    unknowns: Address,
    boxes: Address,
    order: Address,
    size: number,
    weights: Address,
    factors: Address,
    local: Address,
    double: Flag,
    matrix: Address,
  ];
  addModes: [
    matrix: Address,
    planes: number,
    moments: Address,
    spans: Address,
    channels: number,
    modes: number,
    terms: Address,
    termCount: number,
  ];
  groundCurrent: [fill: Address, sources: Address, points: Address, count: number, nearOnly: Flag, out: Address];
  interactRow: [fill: Address, rows: Address, columns: Address, count: number, out: Address];
  testWithWaves: [
    fill: Address,
    first: number,
    count: number,
    from: number,
    waves: number,
    weights: Address,
    out: Address,
  ];
  testWithFarLine: [fill: Address, from: number, sheet: number, lines: Address, tables: Address, out: Address];
  factorBlocks: [double: Flag, matrix: Address, size: number, column: number];
  solvePanel: [double: Flag, matrix: Address, size: number, panels: Address];
  multiply: [
    matrix: Address,
    planes: number,
    parts: number,
    groups: number,
    share: number,
    vectors: Address,
    out: Address,
  ];
  project: [
    products: Address,
    size: number,
    planes: number,
    parts: number,
    tests: Address,
    first: number,
    end: number,
    rows: Address,
    terms: Address,
    stride: number,
  ];
  projectLocal: [
    entries: Address,
    count: number,
    size: number,
    tests: Address,
    first: number,
    rows: Address,
    term: Address,
  ];
  throughCharges: [
    divergences: Address,
    first: number,
    samples: number,
    rows: Address,
    energies: Address,
    terms: Address,
    stride: number,
  ];
  gather: [
    groups: Address,
    groupCount: number,
    size: number,
    planes: number,
    parts: number,
    vectors: number,
    trials: Address,
    trialCount: number,
    out: Address,
  ];
  assemble: [
    vector: Address,
    scalar: Address,
    planes: number,
    weights: Address,
    factors: Address,
    ends: Address,
    local: Address,
    double: Flag,
    matrix: Address,
  ];
}

export type JobName = keyof Jobs;

/** The queue knows a job by its place in this list. */
export const JOB_NAMES: JobName[] = [
  'buildBasis',
  'spectra',
  'sommerfeldRow',
  'fillRows',
  'delegateRow',
  'fillMoments',
  'fillNear',
  'multiplyMultipole',
  'assembleTapered',
  'addModes',
  'groundCurrent',
  'interactRow',
  'testWithWaves',
  'testWithFarLine',
  'factorBlocks',
  'solvePanel',
  'multiply',
  'project',
  'projectLocal',
  'throughCharges',
  'gather',
  'assemble',
];

/** Kernels that run on the calling thread. */
interface Direct {
  bessel(x: number, y: number, out: Address): void;
  imageSpectra(kRhos: Address, count: number, depths: Address, depthCount: number, out: Address): void;
  packTable(
    knots: Address,
    intervals: number,
    values: Address,
    sources: Address,
    samples: number,
    mixed: Flag,
    out: Address,
  ): void;
  buildFacets(shape: Address, scratch: Address, out: Address): void;
  overlaps(job: number, scratch: Address, shapes: Address, stop: number, out: Address): void;
  lineBlocks(
    results: Address,
    planes: number,
    cells: number,
    steps: number,
    sample: number,
    k: number,
    out: Address,
  ): void;
  addToExcitation(
    fill: Address,
    count: number,
    tested: Address,
    waves: number,
    columns: Address,
    samples: Address,
    unlike: Address,
    excitation: Address,
    width: number,
  ): void;
  farKernels(
    table: Address,
    sample: number,
    k: number,
    along: Address,
    count: number,
    apart2: number,
    out: Address,
    step: number,
  ): void;
  farField(
    line: Address,
    table: Address,
    sample: number,
    kind: number,
    x: number,
    y: number,
    place: number,
    out: Address,
  ): void;
  clear(at: Address, bytes: number): void;
  addMatrix(
    a: Address,
    aStep: number,
    aGap: number,
    factor: number,
    c: Address,
    cStep: number,
    rows: number,
    columns: number,
  ): void;
  product(
    a: Address,
    aStep: number,
    aGap: number,
    b: Address,
    bStep: number,
    c: Address,
    cStep: number,
    rows: number,
    inner: number,
    columns: number,
  ): void;
  eliminate(a: Address, n: number, width: number): void;
  diagonalSize(double: Flag, matrix: Address, row: number): number;
  storeRow(double: Flag, matrix: Address, row: number, values: Address): void;
  fusedCheck(a: number, b: number, c: number, d: number, e: number): number;
  orthogonalise(x: Address, size: number, vectors: Address, count: number, parts: Address): number;
  mainPartOfNew(z: Address, size: number, vectors: Address, count: number, spare: Address, out: Address): void;
  expand(vectors: Address, count: number, size: number, weights: Address, out: Address): void;
  farOrders(fill: Address, a: Address, b: Address): number;
  toRows(matrix: Address, x: Address, scratch: Address): void;
  testColumns(vectors: Address, count: number, size: number, matrix: Address, width: number, out: Address): void;
  interleave(vectors: Address, count: number, size: number, out: Address): void;
  addLocal(entries: Address, count: number, re: number, im: number, x: Address, out: Address): void;
  unpack(values: Address, rows: Address, count: number, columns: number, out: Address): void;
}

export type Kernels = Direct & { [Name in JobName]: (job: number, scratch: Address, ...args: Jobs[Name]) => void };

export const instantiate = (module: WebAssembly.Module, memory: WebAssembly.Memory): Kernels =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
