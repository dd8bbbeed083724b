// Every record that TypeScript and the kernels share. The build turns each field into an offset for the kernels, in
// solver/kernels/records.ts: `pointCount` of CELL becomes CELL_POINT_COUNT, and its size CELL_BYTES.
// A plane is one SIMD vector of f32: re and im at two frequency samples.
import { f32, f64, i32, mixed, nested, pointer, record, simd } from './record.js';

export * from '../kernels/constants.js';

/** A cell. Positions inside it are relative to its centre. */
export const CELL = record({
  centre: f64(2),
  corners: f32(8),
  sizeU: f32(),
  sizeV: f32(),
  radius: f32(),
  /** `RULE_POINTS` points, for smooth Green's functions. */
  rules: pointer(),
  points: pointer(),
  pointCount: i32(),
  facets: pointer(),
  facetCount: i32(),
  /** Bit 0: the current varies smoothly along u; bit 1: along v. */
  smooth: i32(),
  /** For each side, how far along it the middle of its flux lies. */
  sideMeans: f32(4),
  /** For a harmonic round a barrel: the fewest points that can stand for it. Otherwise 0. */
  ring: i32(),
  sheet: i32(),
  /** For each side, ±(its unknown + 1), or 0. */
  unknowns: i32(4),
  /** In a thick ground, 17 f32: what the slot's volume adds to the cell's own L, and to its own P. Otherwise 0. */
  volume: pointer(),
});

/** The form of a cell, from which its basis is built. */
export const SHAPE = record({
  /** Relative to the centre. */
  corners: f64(8),
  /** With room for 8 each, the shares before each break of an axis: of the charge along u and v, and of each side's flux. */
  charges: f64(2 * 8),
  fluxes: f64(4 * 8),
  /** For each side, 1 or 2 if its current rounds the corner at its low or its high end. Otherwise 0. */
  pivots: i32(4),
  axes: pointer(2),
  magnetic: i32(),
  /** Room for its rules, its fine points and its facets. */
  basis: pointer(),
});

/** One direction of a cell. */
export const AXIS = record({
  singular: f64(),
  strips: f64(),
  pointCount: f64(),
  /** Four Gauss nodes for its charge. */
  four: f64(4),
  /** Where its strips of facets meet, with room for 8. */
  breaks: f64(8),
  /** Each is an AXIS_POINT. */
  points: f64(0),
});

/** A fine point of an axis, with its shares on the four nodes. */
export const AXIS_POINT = record({ place: f64(), weight: f64(), strip: f64(), shares: f64(4) });

/** A quadrature point, with the weight of the charge, and the weights (x, y) of the four currents. */
export const POINT = record({ x: f32(), y: f32(), charge: f32(), currents: simd(f32(8)) });

export const FACET = record({
  corners: f32(8),
  centroid: f32(2),
  density: f32(),
  area: f32(),
  /** For each of the four, its mean and its gradient. */
  currents: f32(4 * 6),
});

/** How two sheets interact. */
export const PAIR = record({
  /** NONE, LIKE, VERTICAL, SLOT_FIRST, SLOT_SECOND or FACE. */
  kind: i32(),
  /** Whether both sheets have currents in their planes. */
  flat: i32(),
  /** For a slot and a via that stands on its ground: the current that leaves the ground, over 2π. */
  foot: f32(),
  height: f32(),
  farTable: pointer(),
  nearTable: pointer(),
  images: pointer(),
  imageCount: i32(),
});

/** The result of a pair of cells, for one plane: 4 × 4 vectors between their currents, and one between their charges. */
export const RESULT = record({ currents: simd(f32(16 * 4)), charges: simd(f32(4)) });

export const FILL = record({
  cells: pointer(),
  cellCount: i32(),
  /** By sheet and sheet. */
  pairs: pointer(),
  sheets: i32(),
  planes: i32(),
  /** Tables are indexed by the bits of ρ + this. */
  origin: f32(),
  /** Their intervals in each octave are 2 to this power. */
  bits: i32(),
  currents: pointer(),
  charges: pointer(),
  /** If another back end has the far pairs: each cell's x, y and reach, as whole numbers. */
  delegated: pointer(),
  /** In a box: for each cell and one more, a pointer to its first IMAGE. */
  images: pointer(),
  /** The distance beyond which the tables are zero there. */
  range: f32(),
});

/** The rows of L and C, and those of P, that one job of a dense fill owns. */
export const JOB = record({ firstUnknown: i32(), endUnknown: i32(), firstCell: i32(), endCell: i32() });

/** An image of a cell in the walls. */
export const IMAGE = record({
  cell: pointer(),
  sign: f32(),
  /** Whether its sides 1 and 3 have changed places. */
  mirrored: i32(),
});

/** How one channel of a housing's harmonics meets another, with a weight for each plane and harmonic. */
export const MODAL_TERM = record({ from: i32(), to: i32(), weights: pointer() });

/** A cell as the source of a ground's current. */
export const SOURCE = record({
  radius: f32(),
  size: f32(),
  turned: f32(),
  fluxes: simd(f32(8)),
  /** 1, 4 and 16 points: x, y, the charge, and the current in x and y, the last three complex. */
  points: f32(21 * 8),
});

/** A symmetric matrix, stored as the lower triangle's skyline. Entry (i, j) is at rows[i] + 16·j in each plane. */
export const MATRIX = record({
  size: i32(),
  rows: pointer(),
  first: pointer(),
  planeBytes: i32(),
  /** For each row, the end of its run of one kind of current, times two, plus one if that is magnetic. */
  runs: pointer(),
  /** For each row, ±(its cell or unknown + 1); and the number of even rows, which as many odd ones follow. */
  order: pointer(),
  pairs: i32(),
});

/** An entry of a local term, and one of a row of their sum at some frequency. */
export const LOCAL_ENTRY = record({ row: i32(), column: i32(), value: f64() });
export const ROW_ENTRY = record({ column: i32(), re: f64(), im: f64() });

/** `BLOCK` rows of a matrix that is to be factored, in panels of one SIMD vector of rows. */
export const ROW_BLOCK = record({
  /** Where column 0 of its first panel would lie. */
  origin: pointer(),
  panelBytes: i32(),
  /** The first column that is stored. */
  first: i32(),
});

/** Four vectors of a reduced model: their products with a matrix, and the number of the first. */
export const GROUP = record({ products: pointer(), first: i32() });

/** A stack at some frequencies. Regions lie between its grounds. */
export const STACK = record({
  layers: i32(),
  regions: i32(),
  samples: i32(),
  /** 1 for the first order of the grounds' loss, and 2 for all of it. */
  lossy: i32(),
  /** The level of each region's top, and of the last one's bottom. */
  bounds: pointer(),
  thicknesses: pointer(),
  /** For each frequency sample, all complex: k0, each layer's permittivity, and each ground's surface impedance over η0. */
  media: pointer(),
  /** Its layers of thick COPPER. */
  copper: pointer(),
  copperCount: i32(),
});

/** The coefficients of a thick layer's R, as in green/copper/fit.ts. */
export const LAYER_FIT = record({ board: f64(), reach: f64(), near: f64(4), far: f64(3) });

export const COPPER = record({
  thickness: f64(),
  depths: f64(2),
  te: nested(LAYER_FIT),
  tm: nested(LAYER_FIT),
  /** What lies between its sidewalls: its thickness and permittivity, the permittivity behind it, and its layer or −1. */
  coat: f64(),
  er: f64(),
  behind: f64(),
  filler: i32(),
  level: i32(),
});

/** Its kind is SLOT, METAL, BARREL or VIA. A via's current is whole between its flat top and bottom. */
export const SHEET = record({ kind: i32(), level: i32(), bottom: i32(), flatTop: i32(), flatBottom: i32() });

/** Two sheets that see each other, in the order of their kinds. */
export const COUPLING = record({
  first: nested(SHEET),
  second: nested(SHEET),
  /** The region that they share. For slots in one ground, the one above it. */
  region: i32(),
  /** Not zero if the first stands for one face of a ground. */
  face: i32(),
});

/** A knot of a table: its run of the integrals, the two shapes of a unit source, and the run's weights. */
export const KNOT = record({ first: f64(), count: f64(), source: f64(2), weights: f64(12) });

/** A table of the Green's functions far from a feed: a polynomial in each panel of k0·ρ. */
export const FAR = record({
  panels: i32(),
  /** f64: where the panels meet. */
  bounds: pointer(),
  /** For each panel and power, a row: G_A at each frequency sample, then K_Φ. */
  coefficients: pointer(),
  samples: i32(),
});

/** A feed's far line on one sheet at one frequency sample. */
export const LINE = record({
  wavenumber: f64(),
  /** The size of a cell over which its field is smooth enough for one point. */
  smooth: f64(),
  /** The length of its window. */
  reach: f64(),
  /** The way that its current flows. A magnetic one is turned into its aperture field. */
  heading: simd(f64(2)),
  points: pointer(),
  pointCount: i32(),
  waves: i32(),
  /** f64: its window, at `WINDOW_STEPS` equal steps. */
  window: pointer(),
});

/** Neighbouring cells of one sheet, in a rectangle. */
export const PATCH = record({
  middle: simd(f64(2)),
  half: simd(f64(2)),
  cells: pointer(),
  count: i32(),
  /** f64: the nodes of its grid and their barycentric weights. Without them, nothing is interpolated. */
  grid: pointer(),
});

export const LINE_POINT = record({
  at: simd(f64(2)),
  /** Its place in the window, from 0 to 1. */
  place: f64(),
  /** If something ends the feed: the slope of the logarithm of its fade, per metre. */
  slope: f64(),
  /** Each wave's current and charge. */
  waves: simd(f64(0)),
});

/** A multipole matrix. Near blocks are stored, and far ones act through a grid of nodes in each cluster's box. */
export const TREE = record({
  clusters: pointer(),
  clusterCount: i32(),
  /** Pairs of clusters. */
  far: pointer(),
  farCount: i32(),
  near: pointer(),
  nearCount: i32(),
  /** For the currents and then the charges: the length of the leaves' lists, and the lists. */
  lengths: i32(2),
  lists: pointer(2),
  /** For each entry of the list of cells: where its four unknowns lie in its leaf's list, plus one, with their signs. */
  places: pointer(),
});

/** A cluster of cells on one sheet. Children follow their parent. */
export const CLUSTER = record({
  /** Its centre, and half of its width and height. */
  box: f64(4),
  parent: pointer(),
  /** One of its cells, which stands for its sheet. */
  cell: pointer(),
  /** A leaf's runs of the two lists. The counts are zero for any other cluster. */
  firsts: i32(2),
  counts: i32(2),
  /** f32: what each of a leaf's unknowns puts on the nodes as x current, y current and charge, and each cell as charge. */
  moments: pointer(2),
  /** f32: what each of its nodes puts on its parent's. */
  transfer: pointer(),
  /** Pointers to a leaf's near blocks. */
  blocks: pointer(),
  blockCount: i32(),
});

/** A near block, between two leaves. */
export const NEAR = record({
  rows: pointer(),
  columns: pointer(),
  /** Those of its currents, and of its charges if it has any, by plane, row and column. */
  entries: pointer(2),
  /** Not zero once another back end has written its far pairs. */
  delegated: i32(),
});

/** An unknown, as the tapered system sees it. */
export const UNKNOWN = record({
  box: simd(f32(4)),
  row: i32(),
  /** Whether it is held at zero. */
  held: i32(),
  /** Up to three leaves that list it, each followed by the place there. They must end the record. */
  listings: mixed(6),
});
