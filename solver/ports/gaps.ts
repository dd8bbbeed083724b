import { type Complex, complex, ONE, ZERO } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { ETA0, LIGHT_SPEED } from '../../common/numbers.js';
import type { Lumped } from '../../geometry/board/terminals.js';
import type { ExcitationColumns } from '../assembly/excitation.js';
import type { Model } from '../assembly/model.js';
import { Block } from '../linalg/block.js';
import type { Engine } from '../runtime/engine.js';

/** A gap port or a lumped part: in series with a track or via, or across a slot. */
export interface Gap {
  /** Its number among the ports; left out for a lumped part. */
  port?: number;
  inSlot: boolean;
  signedUnknowns: number[];
  /** In ohms, at a free-space wavenumber. */
  impedance(k: Complex): Complex;
}

function lumpedImpedance({ r, l, c, parallel }: Lumped, k: Complex): Complex {
  const s = k.mul(complex(0, LIGHT_SPEED));
  const parts = [r && complex(r), l && s.scale(l), c && s.scale(c).inv()].flatMap((part) => part || []);
  if (parallel) return parts.reduce((total, z) => total.add(z.inv()), ZERO).inv();
  return parts.reduce((total, z) => total.add(z), ZERO);
}

export function gapsOf({ layout, mesh }: Model): Gap[] {
  return [...layout.ports, ...layout.lumped].flatMap((entry, n): Gap[] => {
    const { site } = entry;
    if (site.kind === 'edge') return [];
    const common = {
      signedUnknowns: mesh.gaps[n],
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

/** What a gap adds to X, times its column and that column's transpose. */
export function loadOf(gap: Gap, k: Complex): Complex {
  const relative = gap.impedance(k).scale(1 / ETA0);
  return (gap.inSlot ? relative.inv() : relative).mul(complex(0, -1));
}

/** In place: loads a projected matrix with the gaps, whose projected columns are given. */
export function addLoads(engine: Engine, matrix: Block, gaps: Gap[], columns: Block, k: Complex): void {
  if (!gaps.length) return;
  const loads = Block.of(engine, Matrix.diagonal(gaps.map((gap) => loadOf(gap, k))));
  matrix.addProduct(columns.mul(loads), Block.zeros(engine, gaps.length, matrix.rows).add(0, 0, columns.transpose()));
}

/** What a source of 1 A across a slot, or of 1 V elsewhere, adds to the left side of X, times the gap's column. */
export const sourceOf = (gap: Gap, _k: Complex): Complex => (gap.inSlot ? ONE : complex(0, 1 / ETA0));

/** The voltage of a gap port and the current into it, from its flux and the size of its source. */
export function terminalsOf(gap: Gap, k: Complex, flux: Complex, source: number): [voltage: Complex, current: Complex] {
  const ohms = gap.impedance(k).re;
  const voltage = gap.inSlot ? flux.mul(complex(0, ETA0)) : flux.scale(-ohms).plus(source);
  return [voltage, gap.inSlot ? voltage.scale(-1 / ohms).plus(source) : flux];
}
