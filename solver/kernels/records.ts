// Byte offsets of the records that TypeScript writes and the WebAssembly kernels read. Both import this file.

// A cell. Positions inside it are f32, relative to its f64 centre.
export const CELL_CENTRE = 0;
export const CELL_CORNERS = 16;
export const CELL_SIZE_U = 48;
export const CELL_SIZE_V = 52;
export const CELL_RADIUS = 56;
export const CELL_RULES = 60;
export const CELL_POINTS = 64;
export const CELL_POINT_COUNT = 68;
export const CELL_FACETS = 72;
export const CELL_FACET_COUNT = 76;
/** Bit 0: the current varies smoothly along u; bit 1: along v. */
export const CELL_SMOOTH = 80;
export const CELL_SHEET = 84;
export const CELL_UNKNOWNS = 88;
/** What the copper's thickness takes from the cell's own L along u, along v, and from its own P. */
export const CELL_THICKENING = 104;
export const CELL_BYTES = 120;

// The form of a cell, from which its basis is built. It starts with the corners in f64, relative to the centre.
/** For each side, which ends of it have a singular current: 0 to 3, or −1 if it is closed. */
export const SHAPE_PROFILES = 64;
export const SHAPE_AXES = 80;
export const SHAPE_MAGNETIC = 88;
export const SHAPE_BASIS = 92;
export const SHAPE_BYTES = 96;

// One direction of a cell, all f64.
export const AXIS_SINGULAR = 0;
export const AXIS_STRIPS = 8;
export const AXIS_POINT_COUNT = 16;
/** Four Gauss nodes for its charge. */
export const AXIS_FOUR = 24;
/** Where its strips of facets meet, and for each profile the share that lies before them. Each list has room for 8. */
export const AXIS_BREAKS = 56;
export const AXIS_CUMULATIVE = 120;
/** For each fine point: its place, its weight, its strip, and its shares on the four nodes. */
export const AXIS_POINTS = 376;
export const AXIS_POINT_BYTES = 56;

/** The points of a cell's nine rules for smooth kernels. */
export const RULE_POINTS = 49;
// A quadrature point: x, y, weight of the charge, a gap, then the weights (x, y) of the four currents.
export const POINT_BYTES = 48;
// A facet: four corners, centroid, charge density, area, then for each current its mean and gradient.
export const FACET_BYTES = 144;

// How two sheets interact.
export const PAIR_KIND = 0;
export const PAIR_HEIGHT = 4;
export const PAIR_FAR_TABLE = 8;
export const PAIR_NEAR_TABLE = 12;
export const PAIR_IMAGES = 16;
export const PAIR_IMAGE_COUNT = 20;
export const PAIR_BYTES = 24;

export const NONE = 0;
/** Two metals or two slots: a vector and a scalar potential. */
export const LIKE = 1;
/** A via with a via or a metal: one kernel between their charges, which joins the vector potential. */
export const VERTICAL = 2;
/** Electric with magnetic current. The first cell is the slot's, or the second. */
export const SLOT_FIRST = 3;
export const SLOT_SECOND = 4;

// The result of a pair of cells, for one plane: 4 × 4 vectors between their currents, then one between their charges.
export const RESULT_CHARGES = 256;
export const RESULT_BYTES = 272;

// A fill. A plane is one SIMD vector: re and im at two frequencies.
export const FILL_CELLS = 0;
export const FILL_CELL_COUNT = 4;
export const FILL_PAIRS = 8;
export const FILL_SHEETS = 12;
export const FILL_PLANES = 16;
/** f32: tables are indexed by the bits of ρ + this. */
export const FILL_ORIGIN = 20;
export const FILL_CURRENTS = 24;
export const FILL_CHARGES = 28;
/** A byte for each pair of cells, which is not zero where another back end does the pair. */
export const FILL_DELEGATED = 32;
/** In a box: for each cell and one more, the address at which its images' entries start. */
export const FILL_IMAGES = 36;
/** f32: the distance beyond which the tables are zero there. */
export const FILL_RANGE = 40;
export const FILL_BYTES = 44;

// An image of a cell in the walls: its record, its sign as f32, and whether its sides 1 and 3 have changed places.
export const IMAGE_CELL = 0;
export const IMAGE_SIGN = 4;
export const IMAGE_MIRRORED = 8;
export const IMAGE_BYTES = 12;

// A cell as the source of a ground's current.
export const SOURCE_RADIUS = 0;
export const SOURCE_SIZE = 4;
export const SOURCE_TURNED = 8;
export const SOURCE_FLUXES = 16;
/** 1, 4 and 16 points: x, y, the charge, and the current in x and y, the last three complex. */
export const SOURCE_POINTS = 48;
export const SOURCE_BYTES = 720;

// A symmetric matrix, stored as the lower triangle's skyline. Entry (i, j) is at row[i] + 16·j in each plane.
export const MATRIX_SIZE = 0;
export const MATRIX_ROWS = 4;
export const MATRIX_FIRST = 8;
export const MATRIX_PLANE_BYTES = 12;
/** For each row, the end of its run of one kind of current, times two, plus one if that is magnetic. */
export const MATRIX_RUNS = 16;
/** For each row, ±(its cell or unknown + 1); and the number of even rows, which as many odd ones follow. */
export const MATRIX_ORDER = 20;
export const MATRIX_PAIRS = 24;

// A stack at some frequencies. Regions lie between its grounds.
export const STACK_LAYERS = 0;
export const STACK_REGIONS = 4;
export const STACK_SAMPLES = 8;
/** 1 for the first order of the grounds' loss, and 2 for all of it. */
export const STACK_LOSSY = 12;
/** The level of each region's top, and of the last one's bottom. */
export const STACK_BOUNDS = 16;
export const STACK_THICKNESSES = 20;
/** For each frequency sample, all complex: k0, each layer's permittivity, and each ground's surface impedance over η0. */
export const STACK_MEDIA = 24;

// Two sheets that see each other, in this order of kinds. Each is its kind, level and bottom.
export const SLOT = 0;
export const METAL = 1;
export const VIA = 2;
export const SHEET_LEVEL = 4;
export const SHEET_BOTTOM = 8;
export const COUPLING_FIRST = 0;
export const COUPLING_SECOND = 12;
/** The region that they share. For slots in one ground, the one above it. */
export const COUPLING_REGION = 24;
/** Not zero if the first stands for one face of a ground. */
export const COUPLING_FACE = 28;
export const COUPLING_BYTES = 32;
export const UPPER_FACE = 1;
export const LOWER_FACE = 2;

// A knot of a table, all f64: its run of the integrals, the two shapes of a unit source, and the run's weights.
export const KNOT_FIRST = 0;
export const KNOT_COUNT = 8;
export const KNOT_SOURCE = 16;
export const KNOT_WEIGHTS = 32;
export const KNOT_BYTES = 128;

// A table of the kernels far from a feed: a polynomial in each panel of k0·ρ.
export const FAR_PANELS = 0;
/** f64: where the panels meet. */
export const FAR_BOUNDS = 4;
/** For each panel and power, a row: G_A at each frequency sample, then K_Φ. */
export const FAR_COEFFICIENTS = 8;
export const FAR_SAMPLES = 12;
export const FAR_TERMS = 10;

// A feed's far line on one sheet at one frequency sample.
export const LINE_WAVENUMBER = 0;
/** The size of a cell over which its field is smooth enough for one point. */
export const LINE_SMOOTH = 8;
/** The way that its current flows. A magnetic one is turned into its aperture field. */
export const LINE_HEADING = 16;
export const LINE_POINTS = 32;
export const LINE_POINT_COUNT = 36;
export const LINE_WAVES = 40;
/** f64: its window, at `WINDOW_STEPS` equal steps. */
export const LINE_WINDOW = 44;
export const LINE_BYTES = 48;
export const WINDOW_STEPS = 1024;
// A point of it: x and y, its place in the window from 0 to 1, a gap, then each wave's current and charge.
export const LINE_POINT_PLACE = 16;
export const LINE_POINT_WAVES = 32;

/** Gauss points in a panel of the Sommerfeld path. */
export const PANEL_POINTS = 8;
/** Radians of kρ over which its oscillating tail is faded out. The error falls faster than any power of this. */
export const FADE = 64;
/** The first bytes of the memory hold the tables of AssemblyScript's Math. */
export const STATIC_BYTES = 16_384;
/** Table intervals in each octave are 2 to this power. */
export const TABLE_BITS = 5;
/** Random vectors that estimate the size of a residual at any frequency for next to nothing. */
export const PROBES = 6;
/** Rows of a residual in one job. */
export const GATHERED_ROWS = 128;
/** Rows and columns in a block of the factorisation. */
export const BLOCK = 64;
/** Room for each thread's temporaries. */
export const SCRATCH_BYTES = 1 << 20;

// A compressed matrix. Near blocks are stored, and far ones act through a grid of nodes in each cluster's box.
export const NODES_ACROSS = 5;
export const NODES = 25;
export const TREE_CLUSTERS = 0;
export const TREE_CLUSTER_COUNT = 4;
/** Pairs of clusters. */
export const TREE_FAR = 8;
export const TREE_FAR_COUNT = 12;
export const TREE_NEAR = 16;
export const TREE_NEAR_COUNT = 20;
/** For the currents and then the charges: the length of the leaves' lists, and the lists. */
export const TREE_LENGTHS = 24;
export const TREE_LISTS = 32;
/** For each entry of the list of cells: where its four unknowns lie in its leaf's list, plus one, with their signs. */
export const TREE_PLACES = 40;
export const TREE_BYTES = 44;

// A cluster of cells on one sheet. Children follow their parent.
/** f64: its centre, and half of its width and height. */
export const CLUSTER_BOX = 0;
export const CLUSTER_PARENT = 32;
/** One of its cells, which stands for its sheet. */
export const CLUSTER_CELL = 36;
/** A leaf's runs of the two lists: the first entries, and then the counts, which are zero for any other cluster. */
export const CLUSTER_FIRSTS = 40;
export const CLUSTER_COUNTS = 48;
/** f32: what each of a leaf's unknowns puts on the nodes as x current, y current and charge, and each cell as charge. */
export const CLUSTER_MOMENTS = 56;
/** f32: what each of its nodes puts on its parent's. */
export const CLUSTER_TRANSFER = 64;
/** The addresses of a leaf's near blocks. */
export const CLUSTER_BLOCKS = 68;
export const CLUSTER_BLOCK_COUNT = 72;
export const CLUSTER_BYTES = 80;

// A near block: two leaves, and then its currents' and its charges' entries, by plane, row and column. 0 stands for none.
export const NEAR_ROWS = 0;
export const NEAR_COLUMNS = 4;
export const NEAR_ENTRIES = 8;
/** Not zero once another back end has written its far pairs. */
export const NEAR_DELEGATED = 16;
export const NEAR_BYTES = 20;

// An unknown, as the tapered system sees it: an f32 box, its row, and whether it is held at zero.
export const UNKNOWN_BOX = 0;
export const UNKNOWN_ROW = 16;
export const UNKNOWN_HELD = 20;
/** Up to three leaves that list it, each as its address and the place there. */
export const UNKNOWN_LISTINGS = 24;
export const UNKNOWN_BYTES = 48;
