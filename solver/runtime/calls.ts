// The kernels' signatures. tests/solver/runtime.test.ts holds them to the AssemblyScript.

import type { Records } from './record.js';
import type * as R from './records.js';
import type { F32, F64, I32, U8 } from './view.js';

/** A byte's place in the heap, which only this folder handles. */
type Address = number;
/** An F64, or a Block. */
type Complexes = { readonly data: Float64Array; valueOf(): number };
/** A list that `pointers` or `pointersTo` made. */
type Pointers = I32;
/** 0 or 1. */
type Flag = number;

/** Kernels that can run side by side. Each takes its job's number and its thread's scratch space, and then these. */
export interface JobArguments {
  buildBasis: [shapes: Records<typeof R.SHAPE>];
  spectra: [
    stack: Records<typeof R.STACK>,
    couplings: Records<typeof R.COUPLING>,
    couplingCount: number,
    kRhos: F64,
    count: number,
    quasiStatic: Flag,
    out: F64,
  ];
  sommerfeldRow: [rhos: F64, corners: F64, arc: number, panels: number, rule: F64, plain: F64, gradient: F64];
  fillRows: [fill: Records<typeof R.FILL>, jobs: Records<typeof R.JOB>];
  fillMoments: [fill: Records<typeof R.FILL>, tree: Records<typeof R.TREE>];
  fillNear: [fill: Records<typeof R.FILL>, tree: Records<typeof R.TREE>];
  multiplyMultipole: [
    fill: Records<typeof R.FILL>,
    tree: Records<typeof R.TREE>,
    space: Flag,
    size: number,
    parts: number,
    first: number,
    vectors: F32,
    products: F32,
    work: U8,
    room: number,
  ];
  assembleTapered: [
    fill: Records<typeof R.FILL>,
    tree: Records<typeof R.TREE>,
    unknowns: Records<typeof R.UNKNOWN>,
    boxes: F32,
    order: I32,
    size: number,
    weights: F32,
    factors: F64,
    local: Pointers,
    double: Flag,
    matrix: Records<typeof R.ROW_BLOCK>,
  ];
  addModes: [
    matrix: Records<typeof R.MATRIX>,
    planes: number,
    moments: F32,
    spans: I32,
    channels: number,
    modes: number,
    terms: Records<typeof R.MODAL_TERM>,
    termCount: number,
  ];
  sumGroundCurrent: [
    fill: Records<typeof R.FILL>,
    sources: Records<typeof R.SOURCE>,
    points: F64,
    count: number,
    nearOnly: Flag,
    out: F32,
  ];
  interactRow: [fill: Records<typeof R.FILL>, rows: I32, columns: I32, count: number, out: Records<typeof R.RESULT>];
  testWithWaves: [
    fill: Records<typeof R.FILL>,
    first: number,
    count: number,
    from: number,
    waves: number,
    weights: F32,
    out: F32,
  ];
  testWithFarLine: [
    fill: Records<typeof R.FILL>,
    from: number,
    patches: Records<typeof R.PATCH>,
    sheet: number,
    lines: Records<typeof R.LINE>,
    tables: Pointers,
    out: F32,
  ];
  factorBlocks: [double: Flag, matrix: Records<typeof R.ROW_BLOCK>, size: number, column: number];
  solvePanel: [double: Flag, matrix: Records<typeof R.ROW_BLOCK>, size: number, panels: F32 | F64];
  multiply: [
    matrix: Records<typeof R.MATRIX>,
    planes: number,
    parts: number,
    groups: number,
    share: number,
    vectors: F32,
    out: F32,
  ];
  project: [
    products: F32,
    size: number,
    planes: number,
    parts: number,
    tests: Pointers,
    first: number,
    end: number,
    rows: I32,
    terms: Complexes,
    stride: number,
  ];
  projectLocal: [
    entries: Records<typeof R.LOCAL_ENTRY>,
    count: number,
    size: number,
    tests: Pointers,
    first: number,
    rows: I32,
    term: Complexes,
  ];
  throughCharges: [
    divergences: F64,
    first: number,
    samples: number,
    rows: I32,
    energies: Complexes,
    terms: Complexes,
    stride: number,
  ];
  gather: [
    groups: Records<typeof R.GROUP>,
    groupCount: number,
    size: number,
    planes: number,
    parts: number,
    vectors: number,
    trials: F64,
    trialCount: number,
    out: F64,
  ];
  assemble: [
    vector: Records<typeof R.MATRIX>,
    scalar: Records<typeof R.MATRIX>,
    planes: number,
    weights: F32,
    factors: F64,
    ends: I32,
    local: Pointers,
    double: Flag,
    matrix: Records<typeof R.ROW_BLOCK>,
  ];
}

export type JobName = keyof JobArguments;

/** The queue knows a job by its place in this list. */
export const JOB_NAMES: JobName[] = [
  'buildBasis',
  'spectra',
  'sommerfeldRow',
  'fillRows',
  'fillMoments',
  'fillNear',
  'multiplyMultipole',
  'assembleTapered',
  'addModes',
  'sumGroundCurrent',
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
  bessel(x: number, y: number, out: F64): void;
  imageSpectra(kRhos: F64, count: number, depths: F64, depthCount: number, out: Complexes): void;
  packTable(
    knots: Records<typeof R.KNOT>,
    intervals: number,
    values: F64,
    sources: F64,
    samples: number,
    gradients: number,
    out: F32,
  ): void;
  buildFacets(shape: Records<typeof R.SHAPE>, scratch: F64, out: F32): void;
  overlaps(job: number, scratch: F64, shapes: Records<typeof R.SHAPE>, stop: number, out: F64): void;
  lineBlocks(
    results: Records<typeof R.RESULT>,
    planes: number,
    cells: number,
    steps: number,
    sample: number,
    k: number,
    out: Complexes,
  ): void;
  addToExcitation(
    fill: Records<typeof R.FILL>,
    count: number,
    tested: F32,
    waves: number,
    columns: I32,
    samples: F64,
    unlike: I32,
    excitation: Complexes,
    width: number,
  ): void;
  farGreens(
    table: Records<typeof R.FAR> | undefined,
    sample: number,
    k: number,
    along: F64,
    count: number,
    apart2: number,
    out: Complexes,
    step: number,
  ): void;
  farField(
    line: Records<typeof R.LINE>,
    table: Records<typeof R.FAR> | undefined,
    sample: number,
    kind: number,
    x: number,
    y: number,
    place: number,
    out: F64,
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
  addProduct(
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
  diagonalSize(double: Flag, matrix: Records<typeof R.ROW_BLOCK>, row: number): number;
  storeRow(double: Flag, matrix: Records<typeof R.ROW_BLOCK>, row: number, values: Complexes): void;
  fusedCheck(a: number, b: number, c: number, d: number, e: number): number;
  orthogonalise(x: F64, size: number, vectors: Pointers, count: number, parts: F64): number;
  mainPartOfNew(z: F64, size: number, vectors: Pointers, count: number, spare: F64, out: F64): void;
  expand(vectors: Pointers, count: number, size: number, weights: F64, out: F64): void;
  splitParity(matrix: Records<typeof R.MATRIX>, x: F32, scratch: F64): void;
  joinParity(matrix: Records<typeof R.MATRIX>, x: F32, scratch: F64): void;
  testColumns(vectors: Pointers, count: number, size: number, matrix: Complexes, width: number, out: Complexes): void;
  interleave(vectors: Pointers, count: number, size: number, out: F32): void;
  addLocal(
    entries: Records<typeof R.LOCAL_ENTRY>,
    count: number,
    re: number,
    im: number,
    x: F64 | undefined,
    out: F64,
  ): void;
  unpack(values: Complexes, rows: I32, count: number, columns: number, out: Complexes): void;
}

export type Kernels = Direct & { [Name in JobName]: (job: number, scratch: F64, ...args: JobArguments[Name]) => void };

export const instantiate = (module: WebAssembly.Module, memory: WebAssembly.Memory): Kernels =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
