import { complex } from '../../../common/complex.js';
import type { Matrix } from '../../../common/matrix.js';
import { gauss, greatest, least } from '../../../common/numbers.js';
import { Block } from '../../runtime/block.js';
import type { Engine } from '../../runtime/engine.js';
import { FADE, PANEL_POINTS } from '../../runtime/records.js';
import type { F64 } from '../../runtime/view.js';
import type { Split } from '../split.js';
import { lastSmooth } from '../split.js';

/**
 * The Sommerfeld integral S0{g} = (1/2π)·∫ g(kρ)·J0(kρ·ρ)·kρ dkρ, as a weighted sum over values of kρ that all Green's
 * functions and frequencies share.
 */
export interface SommerfeldRule {
  /** As re and im. */
  kRhos: number[];
  /** In the heap, a row for each ρ: weights that give G, and weights that give (dG/dρ)/ρ. */
  plain: F64;
  gradient: F64;
}

/** `lowest` and `highest` bound the branch points and the surface-wave poles, which the path passes above. */
export async function sommerfeldRule(
  engine: Engine,
  rhos: number[],
  lowest: number,
  highest: number,
  split?: Split,
): Promise<SommerfeldRule> {
  const { heap } = engine;
  const { x, w } = gauss(PANEL_POINTS);
  // Higher, and the Bessel functions would grow along the path.
  const height = Math.min(0.25 * highest, 5 / greatest(rhos));
  const landing = 1.3 * highest;
  const corners = [complex(0)];
  for (let t = Math.min(lowest / 2, height); t < 0.7 * height; t *= 2.2) corners.push(complex(t, t));
  const level = Math.ceil((landing - 2 * height) / (1.5 * height));
  for (let i = 0; i <= level; i++) corners.push(complex(height + ((landing - 2 * height) * i) / level, height));
  corners.push(complex(landing));
  const arc = corners.length - 1;
  // On the real axis each panel is as long as its distance from the last pole.
  const last = landing + FADE / least(rhos);
  for (let k = landing; k < last; ) {
    k += Math.min(k - highest, split && k < lastSmooth(split) ? split.width : Infinity);
    corners.push(complex(k));
  }

  const kRhos: number[] = [];
  for (let i = 1; i < corners.length; i++) {
    const [from, to] = [corners[i - 1], corners[i]];
    for (const t of x) kRhos.push(from.re + t * (to.re - from.re), from.im + t * (to.im - from.im));
  }
  const [plain, gradient] = [0, 1].map(() => heap.f64(rhos.length * kRhos.length));
  const barycentric = x.map((own) => x.reduce((weight, other) => (other === own ? weight : weight / (own - other)), 1));
  await engine.run(
    'sommerfeldRow',
    rhos.length,
    heap.putF64(rhos),
    heap.putF64(corners.flatMap(({ re, im }) => [re, im])),
    arc,
    corners.length - 1,
    heap.putF64([...x, ...w, ...barycentric]),
    plain,
    gradient,
  );
  return { kRhos, plain, gradient };
}

/** The integrals of a spectrum's columns at the first `rows` distances. The last `gradients` of its two halves are gradients. */
export function integrate(
  engine: Engine,
  { plain, gradient }: SommerfeldRule,
  spectrum: Block,
  rows: number,
  gradients: number,
): Matrix {
  const rules = [[plain], [plain, gradient], [gradient]][gradients];
  const [values, width] = [Block.zeros(engine, rows, spectrum.columns), spectrum.columns / rules.length];
  for (const [n, rule] of rules.entries())
    values
      .part(0, n * width, rows, width)
      .addProduct(Block.over(engine, rule, rows, spectrum.rows), spectrum.part(0, n * width, spectrum.rows, width));
  return values.read();
}
