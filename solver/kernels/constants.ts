// Numbers that TypeScript and the kernels share. Their records are declared in solver/runtime/records.ts.

// How two sheets interact.
export const NONE = 0;
/** Two slots, or two sheets of metal or of a barrel's charge: a vector and a scalar potential. */
export const LIKE = 1;
/** A via's current with any electric sheet: one Green's function between their charges, which joins the vector potential. */
export const VERTICAL = 2;
/** Electric with magnetic current. The first cell is the slot's, or the second. */
export const SLOT_FIRST = 3;
export const SLOT_SECOND = 4;
/** A point on a ground's face with any cell. */
export const FACE = 5;

// The kinds of sheet, and the faces of a ground.
export const SLOT = 0;
export const METAL = 1;
export const BARREL = 2;
export const VIA = 3;
export const UPPER_FACE = 1;
export const LOWER_FACE = 2;

/** Cells nearer than this share of their size are a near pair. */
export const NEAR_GAP = 0.55;
/** The points of a cell's nine rules for smooth Green's functions. */
export const RULE_POINTS = 49;
/** Terms of the polynomial in each panel of a far table. */
export const FAR_TERMS = 10;
/** Equal steps at which a far line's window is given. */
export const WINDOW_STEPS = 1024;
/** The grid of nodes in a cluster's box. */
export const NODES_ACROSS = 5;
export const NODES = 25;
/** Gauss points in a panel of the Sommerfeld path. */
export const PANEL_POINTS = 8;
/** Radians of kρ over which its oscillating tail is faded out. The error falls faster than any power of this. */
export const FADE = 64;
/** The first bytes of the memory hold the tables of AssemblyScript's Math. */
export const STATIC_BYTES = 16_384;
/** Random vectors that estimate the size of a residual at any frequency for next to nothing. */
export const PROBES = 6;
/** Rows of a residual in one job. */
export const GATHERED_ROWS = 128;
/** Rows and columns in a block of the factorisation. */
export const BLOCK = 64;
/** Room for each thread's temporaries. */
export const SCRATCH_BYTES = 1 << 20;
/** Nodes each way of the grid from which a far line's field is interpolated. */
export const PATCH_NODES = 7;
