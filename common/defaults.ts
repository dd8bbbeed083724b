// Every numerical default, with its reason. Those that the kernels share are in solver/kernels/constants.ts.

export interface Density {
  perWavelength: number;
  /** Cells across the board's diagonal, which rules at low frequency. */
  perBoard: number;
  /** The depth of an edge cell, as a share of the height over ground, the track's width and the gap beside it. */
  ofHeight: number;
  ofWidth: number;
  ofGap: number;
  /** Neighbouring cells differ in size by e to this power. */
  growth: number;
  /** The sides of a via that meets a mesh: of one that carries a signal, and of a grounded one. */
  walls: number;
  groundedWalls: number;
  /** A via that meets none has harmonics round it, up to the one that holds less than this share of its energy. */
  harmonics: number;
}

/** docs/accuracy.md gives the errors of each. */
export const DENSITIES = {
  coarse: {
    perWavelength: 14,
    perBoard: 6,
    ofHeight: 1.3,
    ofWidth: 0.5,
    ofGap: 3,
    growth: 1.2,
    walls: 6,
    groundedWalls: 4,
    harmonics: 1e-2,
  },
  normal: {
    perWavelength: 20,
    perBoard: 10,
    ofHeight: 0.7,
    ofWidth: 0.5,
    ofGap: 1.5,
    growth: 0.9,
    walls: 8,
    groundedWalls: 4,
    harmonics: 1e-3,
  },
  fine: {
    perWavelength: 32,
    perBoard: 16,
    ofHeight: 0.35,
    ofWidth: 0.25,
    ofGap: 0.7,
    growth: 0.7,
    walls: 12,
    groundedWalls: 8,
    harmonics: 1e-4,
  },
} satisfies Record<string, Density>;

/** The densities go on past the named ones: 0 is normal, 1 is fine, and each further step is the same ratio again. */
export function densityAt(level: number): Density {
  const { normal, fine } = DENSITIES;
  const scaled = Object.entries(normal).map(([key, value]) => [
    key,
    value * (fine[key as keyof Density] / value) ** level,
  ]);
  const density: Density = Object.fromEntries(scaled);
  // Fours keep a board's symmetry.
  const [walls, groundedWalls] = [density.walls, Math.min(density.walls, density.groundedWalls)].map(
    (count) => 4 * Math.ceil(count / 4 - 0.01),
  );
  return { ...density, walls, groundedWalls };
}

export const MESH = {
  /** A turn of the outline below this is part of a curve, in radians. */
  cornerTurn: 0.45,
  /** A line across a patch may be this many cells long and still carry its spacing to the far side. */
  chordReach: 10,
  /** A via's wall is a cell this share of its radius thick. */
  barrelWall: 0.01,
  /** A grounded pad up to this many times its barrel's size holds too little charge to need more than one ring. */
  plainPad: 3.2,
  /** A face may grow or shrink in area by this much before a study meshes its patch anew. */
  stretch: 4,
};

export const BARRELS = {
  /** The first segment beside a conductor, in edge cells' depths for the antipad's width, or for a grounded via's height. */
  first: 1,
  firstIfGrounded: 1.2,
  /** Where there is no antipad, charge changes over so many diameters. */
  longestFirst: 1,
  /** The field of an edge dies away along two conductors within this many times their spacing. */
  reach: 1,
  /** A grounded span under this many of the longest cells carries a uniform current. */
  uniform: 1.3,
  /** Segments end where the logarithm of the permittivity steps by more than this. */
  contrast: 0.15,
  /** A port or a part in a via fills its span, up to this many diameters. */
  longestGap: 6,
  mostHarmonics: 6,
  /** More vias than this, within so many diameters, share their current, and each needs fewer walls. */
  fence: 4,
  fenceReach: 12,
};

export const FEEDS = {
  /** The fields of a step or bend die away within a lead of so many heights, and so many widths. */
  leadHeights: 4,
  leadWidths: 1.5,
  /** A port with less clear run than this many heights is refused, and one with less than the other is warned of. */
  leastRoom: 5,
  goodRoom: 25,
  /** Past so many heights and widths, a strip acts as a filament. */
  nearHeights: 5,
  nearWidths: 2,
  /** The window over a far line lets e to minus this power leak into a wave of the stack. */
  window: 10,
  /** The longest far line, in radians of the stack's slowest wave. It binds only if the line's own is nearly as fast. */
  longest: 400,
  /** A line must be this much slower than the wave between two grounds to have a mode of its own beside it. */
  leastSlip: 0.08,
  /** A lossy line's incoming wave grows outward, by at most e to this power within the window. */
  growth: 2.5,
};

export const GAPS = {
  /** A gap's own capacitance is taken off out to this many widths of its track, or so many cells. */
  reach: 3,
  mostCells: 200,
};

export const THICKNESS = {
  /** The narrowest gap, in thicknesses, at which the sidewalls are known to be right. */
  narrowest: 0.3,
  /** The same for the distance to another conductor's layer. */
  nearest: 0.65,
  /** The depths of the two images that stand for the sidewalls at short range, in thicknesses. More would slow the fill. */
  depths: [0.22, 1],
  /** A sidewall's charge lies within this many thicknesses of the sheet's edge. At 0 it would take endless images. */
  skin: 0.02,
  /** In the fit, straying from the plain layer's admittance counts this much against an error in capacitance. */
  stiffness: 2.5e-3,
  /** A ground further than this many thicknesses changes nothing at a sidewall. */
  furthest: 300,
  /** Between two grounds, the fit takes permittivities that differ by less than this factor as one. */
  alike: 1.5,
};

export const IMAGES = {
  /** Each lies this much deeper than the last. */
  ratio: 1.7,
  /** One deeper than this share of the largest cell is smooth enough for quadrature. */
  smooth: 0.6,
  /** Beside a via, the first lies this many times nearer than its shortest segment is long. */
  withinVia: 3,
  /** Deeper ones that help the fit, and then stay in the tables. */
  spare: 4,
  /** Keeps the strengths of neighbours from growing against each other. */
  damping: 1e-7,
};

export const TABLES = {
  /** Each octave of distance has at least 2 to this power of intervals. */
  fewestBits: 5,
  mostBits: 11,
  /** A quadratic follows so many radians to 1e-3, and the fewer to 3e-5. A wave between grounds does not fade, and needs those. */
  radians: 0.5,
  radiansBetweenGrounds: 0.15,
};

export const SOLVER = {
  /** More frequency samples than this cost more memory than a second band costs time. */
  mostSamples: 12,
  /** Sets of Green's tables that are kept: a study changes the layout far more often than the stack. */
  keptTables: 12,
  /** A little loss in the preconditioner keeps every pivot away from zero, so none need be swapped. */
  damping: 2e-3,
  /** A loop's impedance is (kΔ)² of a charge's. Below this, single precision does not see it. */
  singlePrecisionFloor: 2e-6,
  /** A band that needs more vectors than this, beyond those for its ports, is split. */
  vectors: 160,
  /**
   * A round's correction is dropped if less than this share of it is unlike the others. What is left of it is mostly
   * noise, which gives the reduced model false resonances.
   */
  leastNew: 0.7,
  /** Rounds without progress, after which a reduced model is given up. */
  stalledRounds: 10,
};

export const SWEEP = {
  /** The share of the power that may leave between two grounds without a warning. */
  betweenGrounds: 0.02,
  /** Allowed relative error of the currents. S is stationary, so its error goes as the square of this. */
  tolerance: 4e-3,
  /** The random excitation need only show where the resonances are, so its error may be this much larger. */
  randomSlack: 40,
  /** On a sharp resonance the error counts against at least this share of the currents: single precision gives no more. */
  leastYardstick: 5e-3,
  /** A point is solved at least this share away from a mode of the empty housing, where the system is infinite. */
  clearance: 1e-6,
  /** How near the rational function must come, in |ΔS|, at each of `agreements` new points running. */
  agreement: 1e-5,
  agreements: 4,
  /** The greatest ratio of frequencies that one factorisation preconditions. */
  widest: 20,
  /** Allowed error of the Green's functions between frequency samples, relative to their size near the source. */
  interpolation: 5e-4,
};

export const DETAIL = {
  /** Figures are read at steps of at most this share of the distance to a pole, which keeps levels within 0.01 dB. */
  step: 0.1,
  /** The fewest steps across a band. */
  steps: 128,
  /** A pole that moves S by less than this is the interpolant's own. Past this Q, rounding decides a peak's height. */
  weakest: 1e-4,
  highestQ: 1e8,
  /** Sharp poles that one interpolant checks by a solve. */
  mostChecks: 60,
  /** A band that fails after so many halvings is solved at the sweep's points alone. */
  tries: 4,
  /** The sweep steps over a feature that passes both of its neighbours by this much in |S|, or a peak above the other. */
  missed: 0.2,
  faintest: 3e-3,
};

export const ZEROS = {
  /** In dB: a zero lies under this level, and S21 rises by `shallowest` on both sides. Under `noise`, dips are rounding. */
  level: -20,
  shallowest: 1,
  noise: -90,
  /** A dip's width is taken this many dB above its bottom. */
  flank: 3,
  /** Within this share of its frequency, a line's delay turns the phase by less than so many radians. */
  narrow: 0.05,
  turn: 0.5,
};

export const LOW_BAND = {
  /** Under this frequency, rounding shows in the waves of a feed. */
  hertz: 1e6,
  /** Fields are not solved where k times the smallest cell is under these: double precision must hold its square, and single precision itself. */
  ofMetal: 1e-7,
  ofSlots: 4e-6,
  /** What single precision leaves of the coupling between two loops. Over k times a slot's cell, it is noise in the currents. */
  rounding: 3e-8,
  /** The same at its worst, which is accepted only once the currents have stopped getting better. */
  stalledRounding: 4e-7,
  /** But for those, the low band reaches no higher than where the board is so many radians across. */
  radians: 0.02,
  /** Copper alone has no feature under this share of a sweep's top, so the fields between its points are solved from there. */
  share: 1 / 400,
};

export const PARTS = {
  /** Each part that is joined by algebra costs as much as a port. */
  mostJoined: 24,
  /** In hertz: what stands for 0, and where the search for their resonances starts. */
  nearZero: 1e-4,
  lowest: 1,
  /** The most points that this search adds to a band. */
  mostPoints: 20_000,
};

export const MODES = {
  /** Below this a pole is no resonance, and above the other rounding hides its loss. */
  lowestQ: 3,
  highestQ: 1e6,
  /** Allowed errors of the responses to random excitations, and of the modes' currents. Frequencies err as the square. */
  search: 0.02,
  polish: 1e-3,
  /** Modes nearer than this in frequency are kept apart by their currents. */
  cluster: 2e-3,
  /** Tighter than a sweep's, since a high Q is a small part of the Green's functions. */
  widest: 4.5,
  interpolation: 2e-5,
};

export const CONVERGENCE = {
  /** Each mesh is this much denser than the last, where 1 is the step from normal to fine. */
  step: 0.6,
  /** And has at least this many times the unknowns. */
  leastGrowth: 1.5,
  /** The cells that hold this share of the error, but no more than so many, ask for cells of this share of their size. */
  marked: 0.5,
  mostMarked: 400,
  shrink: 0.5,
  /** An error bar is this many times the last change, or this many times the one before, whichever is more. */
  ofLast: 2.5,
  ofPrevious: 1,
  /** Two meshes as dense as the third can differ by this share, so a smaller bar there is luck. It halves with each step. */
  scatter: 9e-4,
  /** A step under this share of that scatter says nothing of a trend, nor does one within it that turns back. */
  noise: 0.25,
  /** Steps that shrink slowly, or grow, count as at most so many more of the last. */
  longestTail: 5,
  /** The series stops here unless told otherwise, since the next mesh would take minutes. */
  mostUnknowns: 8000,
};

export const TUNING = {
  /** As shares of each parameter's range: the step of a derivative, and the first reach of the model. */
  nudge: 0.004,
  firstReach: 0.12,
  /** Most searches end sooner. */
  rounds: 12,
};

export const EXTRACTION = {
  /** The fit reaches this many half-bandwidths from the centre: far enough to see the feeds, and the zeros. */
  window: 2.6,
  /** Errors of the fit in S. A real board's own dispersion leaves about the first; past the second, k is not sure. */
  good: 0.012,
  poor: 0.04,
  mostResonators: 12,
};

export const DESIGN = {
  /** The prototype aims this many dB past the limits, and stays inside them when it drifts by this share. */
  margin: 4,
  drift: 0.004,
  /** A real filter has zeros that its prototype lacks, so only one that misses by more dB than this is refused. */
  hopeless: 3,
  /** Power leaks past an open filter at about this many dB down, so no advice promises more. */
  isolation: 35,
  /** The yield that `tune --robust` aims at, and the boards that it draws. */
  yield: 0.9,
  samples: 400,
};

export const MULTIPOLE = {
  /** Under this many unknowns the full matrices are always faster. */
  fewest: 2500,
  /** Cells in a leaf of the tree. */
  leaf: 32,
  /** Two clusters are far if their gap is this many times the longer side, and that side is under so many radians. */
  apart: 1.5,
  radians: 2.5,
  /** The preconditioner couples a typical cell to this many others. */
  neighbours: 200,
};

export const PREVIEW = {
  /** The parameter is moved each way by this share, and a preview reaches so many of those steps. */
  step: 0.03,
  reach: 4,
  /** As in SWEEP. A preview's vectors are fixed, so its residual is not asked about. */
  tolerance: Infinity,
  agreement: 2e-3,
  agreements: 2,
};

export const HOUSING = {
  /** A harmonic whose kρ is this many times the stack's highest wavenumber is smooth over the band. */
  clear: 1.7,
  /** Harmonics times sheets. A box with more is many wavelengths across. */
  mostHarmonics: 9000,
  /** The frequencies at which a port on a wall is calibrated. */
  calibrations: 9,
};
