import { type Complex, complex, ONE } from '../../../common/complex.js';
import { Matrix } from '../../../common/matrix.js';
import { ETA0 } from '../../../common/numbers.js';
import type { ExcitationColumns } from '../../assembly/excitation.js';
import type { System } from '../../assembly/system.js';
import { inMedium } from '../../assembly/system.js';
import { Medium } from '../../green/medium.js';
import { Block } from '../../runtime/block.js';
import type { Engine } from '../../runtime/engine.js';
import { lumpedImpedance } from './parts.js';
import { strayOf } from './stray.js';

/** Some ports that lie side by side on a wall. */
export interface WallReference {
  ports: number[];
  /** From their gaps' voltages and currents, a row for each port, to those at their reference planes. */
  move(k: number, voltages: Matrix, currents: Matrix): Matrix[];
}

/** A gap port or a lumped part: in series with a track or via, or across a slot. */
export interface Gap {
  /** Its number among the ports; left out for a lumped part. */
  port?: number;
  inSlot: boolean;
  signedUnknowns: number[];
  /** What the mesh itself puts across it, over ε0. Across a slot it is the dual: an inductance in series, over μ0. */
  stray: number;
  wall?: WallReference;
  /** In ohms, at a free-space wavenumber. */
  impedance(k: Complex): Complex;
}

export async function gapsOf(system: System): Promise<Gap[]> {
  const { engine, layout, mesh } = system;
  const entries = [...layout.ports, ...layout.lumped];
  // A box's tables hold only a part of each Green's function, and a gap's own field is that of the open board.
  const boxed = layout.box && entries.some(({ site }) => site.kind === 'cut' && !site.wall);
  const open = boxed ? await inMedium(system, new Medium(engine, layout.stack)) : system;
  return entries.flatMap((entry, n): Gap[] => {
    const { site } = entry;
    if (site.kind === 'edge') return [];
    const common = {
      signedUnknowns: mesh.gaps[n],
      stray: site.kind === 'cut' && !site.wall ? strayOf(open, site.line, mesh.gaps[n]) : 0,
      inSlot: site.kind === 'cut' && layout.stack.conductors[site.conductor].ground,
    };
    if ('impedance' in entry) return [{ ...common, port: n, impedance: () => complex(entry.impedance) }];
    return [{ ...common, impedance: (k) => lumpedImpedance(entry, k) }];
  });
}

/** Makes each gap a column of the excitation, from `first` on. */
export function attachGaps(gaps: Gap[], unknowns: number, excitation: ExcitationColumns, first: number): void {
  gaps.forEach(({ signedUnknowns }, g) => {
    const column = new Float64Array(2 * unknowns);
    for (const signed of signedUnknowns) column[2 * Math.abs(signed) - 2] = Math.sign(signed);
    excitation.setConstant(first + g, column);
  });
}

/** Its impedance over η0 or, across a slot, its admittance times η0. */
function relativeOf(gap: Gap, k: Complex): Complex {
  const relative = gap.impedance(k).scale(1 / ETA0);
  return gap.inSlot ? relative.inv() : relative;
}

/** What taking the stray off multiplies a gap's load by, and its source: 1/(1 − jωC·Z). */
const calibrationOf = (gap: Gap, k: Complex): Complex =>
  relativeOf(gap, k).mul(k).mul(complex(0, -gap.stray)).plus(1).inv();

/** What a gap adds to X, times its column and that column's transpose: Z/(jη0·(1 − jωC·Z)), or its dual. */
export const loadOf = (gap: Gap, k: Complex): Complex =>
  relativeOf(gap, k).mul(calibrationOf(gap, k)).mul(complex(0, -1));

/** In place: loads a projected matrix with the gaps, whose projected columns are given. */
export function addLoads(engine: Engine, matrix: Block, gaps: Gap[], columns: Block, k: Complex): void {
  if (!gaps.length) return;
  const loads = Block.of(engine, Matrix.diagonal(gaps.map((gap) => loadOf(gap, k))));
  matrix.addProduct(columns.mul(loads), Block.zeros(engine, gaps.length, matrix.rows).add(0, 0, columns.transpose()));
}

/** What a source of 1 A across a slot, or of 1 V elsewhere, adds to the left side of X, times the gap's column. */
export const sourceOf = (gap: Gap, k: Complex): Complex =>
  calibrationOf(gap, k).mul(gap.inSlot ? ONE : complex(0, 1 / ETA0));

/** The voltage of a gap port and the current into it, from its flux and the size of its source. */
export function terminalsOf(gap: Gap, k: Complex, flux: Complex, source: number): [voltage: Complex, current: Complex] {
  const ohms = gap.impedance(k).re;
  const drawn = gap.inSlot ? flux.mul(complex(0, ETA0 / ohms)) : flux.scale(ohms);
  const driven = drawn.scale(-1).plus(source).mul(calibrationOf(gap, k));
  const rest = driven.scale(-1).plus(source);
  return gap.inSlot ? [rest.scale(ohms), driven] : [driven, rest.scale(1 / ohms)];
}
