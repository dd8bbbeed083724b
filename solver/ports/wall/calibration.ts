// A port on a wall is a gap, which adds a small admittance across its line. Two short lines of the same cross-section,
// one twice as long as the other, give that admittance and the line's constants (Rautio, 1991). Chain matrices here act
// on the ports' voltages, and then on their currents times 50 Ω.

import QuickLRU from 'quick-lru';
import { complex } from '../../../common/complex.js';
import { HOUSING } from '../../../common/defaults.js';
import { combine, Matrix, matrixExponential } from '../../../common/matrix.js';
import { greatest, linspace, wavenumber } from '../../../common/numbers.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import type { Box } from '../../../geometry/polygons/polygon.js';
import { interpolate } from '../../../rf/network.js';
import type { WallReference } from '../gap/gaps.js';
import { type LineConstants, overlap } from '../wave/reference-planes.js';
import { groupsOf, standardsFor } from './standards.js';

/** At one wavenumber, and over that: the gaps' admittance matrix, and G of the line's chain matrix e^(G·length). */
interface Calibration {
  stray: Matrix;
  generator: Matrix;
}

/** Solves a layout with its ports as they are, and gives S at each of its frequencies. */
type Solve = (layout: Layout) => Promise<Matrix[]>;

const blocks = (a: Matrix, b: Matrix, c: Matrix, d: Matrix): Matrix =>
  new Matrix(2 * a.rows, 2 * a.rows)
    .addBlock(0, 0, a)
    .addBlock(0, a.rows, b)
    .addBlock(a.rows, 0, c)
    .addBlock(a.rows, a.rows, d);

/** The chain matrix of a line whose two ends are alike. */
function chainOf(s: Matrix): Matrix {
  const n = s.rows / 2;
  const mean = (first: Matrix, second: Matrix): Matrix => first.add(second).scale(complex(0.5));
  const [r, t, one] = [
    mean(s.block(0, 0, n, n), s.block(n, n, n, n)),
    mean(s.block(n, 0, n, n), s.block(0, n, n, n)),
    Matrix.identity(n),
  ];
  // The voltages and onward currents at each end, for a wave into either.
  const near = blocks(one.add(r), t, one.sub(r), t.scale(complex(-1)));
  return near.mul(blocks(t, one.add(r), t, r.sub(one)).inverse());
}

/** That of a shunt admittance, times `factor`. */
function shunt(admittance: Matrix, factor: number): Matrix {
  return Matrix.identity(2 * admittance.rows).addBlock(admittance.rows, 0, admittance.scale(complex(factor)));
}

/** By the series of 2·atanh((M − 1)/(M + 1)), which holds for a line under a quarter of a wave. */
function logarithm(m: Matrix): Matrix {
  const one = Matrix.identity(m.rows);
  const ratio = m.add(one).solve(m.sub(one));
  const [square, total] = [ratio.mul(ratio), new Matrix(m.rows, m.rows)];
  for (let n = 1, power = ratio; n < 60; n += 2, power = power.mul(square)) total.accumulate(power, complex(2 / n));
  return total;
}

/**
 * With Y the chain matrix of a gap, the two lines are T₁ = Y·e^(G·ℓ/2)·Y and T₂ = Y·e^(G·ℓ)·Y. So Y² = T₁·T₂⁻¹·T₁, and
 * G·ℓ = log(Y⁻¹·T₂·Y⁻¹). `length` is ℓ.
 */
function calibrationOf(short: Matrix, long: Matrix, k: number, length: number): Calibration {
  const n = short.rows / 2;
  const stray = short.mul(long.solve(short)).block(n, 0, n, n).scale(complex(0.5));
  const bare = (chain: Matrix): Matrix => shunt(stray, -1).mul(chain).mul(shunt(stray, -1));
  // The longer line is the surer, and the shorter one says which logarithm of it is meant.
  const half = bare(short);
  const generator = logarithm(half)
    .scale(complex(2))
    .add(logarithm(half.solve(bare(long)).mul(half.inverse())));
  return { stray: stray.scale(complex(1 / k)), generator: generator.scale(complex(1 / (k * length))) };
}

const kept = new QuickLRU<string, Calibration[]>({ maxSize: 16 });

export interface WallLines extends WallReference {
  constants(k: number): [port: number, line: LineConstants][];
}

function linesOf(layout: Layout, ports: number[], ks: number[], table: Calibration[]): WallLines {
  const n = ports.length;
  const shifts = ports
    .map((port) => layout.ports[port].site)
    .map((site) => (site.kind === 'cut' && site.wall?.shift) || 0);
  const at = (k: number, name: keyof Calibration): Matrix =>
    combine(
      table.map((own) => own[name]),
      ks.map((_, t) =>
        complex(
          interpolate(
            ks,
            ks.map((__, other) => +(other === t)),
            k,
          ),
        ),
      ),
    );
  return {
    ports,
    constants(k) {
      const generator = at(k, 'generator');
      const square = generator.mul(generator);
      return ports.map((port, p) => [
        port,
        {
          effectivePermittivity: square.get(p, p).sqrt().im ** 2,
          impedance:
            50 *
            generator
              .get(p, n + p)
              .div(generator.get(n + p, p))
              .sqrt().re,
        },
      ]);
    },
    move(k, voltages, currents) {
      const generator = at(k, 'generator');
      // Two lines couple as far as both are shifted.
      const back = Matrix.from(2 * n, 2 * n, (i, j) =>
        generator.get(i, j).scale(-k * overlap(shifts[i % n], shifts[j % n])),
      );
      const moved = matrixExponential(back)
        .mul(shunt(at(k, 'stray'), -k))
        .mul(new Matrix(2 * n, voltages.columns).addBlock(0, 0, voltages).addBlock(n, 0, currents.scale(complex(50))));
      return [moved.block(0, 0, n, moved.columns), moved.block(n, 0, n, moved.columns).scale(complex(1 / 50))];
    },
  };
}

export async function calibrateWalls(layout: Layout, solve: Solve): Promise<WallLines[]> {
  if (!layout.box) return [];
  const [first, last] = [layout.frequencies[0], greatest(layout.frequencies)];
  // They lie closer at the low end, where loss changes fastest.
  const frequencies = linspace(0, 1, last > first ? HOUSING.calibrations : 1).map(
    (t) => first + (last - first) * t * t,
  );
  const [ks, all] = [frequencies.map(wavenumber), [] as WallLines[]];
  for (const group of groupsOf(layout)) {
    const standards = standardsFor(layout, layout.box, group).map((own) => ({ ...own, frequencies }));
    const { stack, box, pieces, density, refinement, across, ports } = standards[1];
    const key = JSON.stringify([
      stack,
      box,
      pieces,
      density,
      refinement,
      across,
      frequencies,
      ports.map(({ site }) => site),
    ]);
    let found = kept.get(key);
    if (!found) {
      const [short, long] = [await solve(standards[0]), await solve(standards[1])].map((own) => own.map(chainOf));
      found = ks.map((k, n) => calibrationOf(short[n], long[n], k, (box as Box)[2]));
      kept.set(key, found);
    }
    all.push(linesOf(layout, group.ports, ks, found));
  }
  return all;
}
