// The copper is solved once, with a port at each part's place. The parts are joined to that small network by algebra.
import { type Complex, complex, ONE } from '../../../common/complex.js';
import { PARTS } from '../../../common/defaults.js';
import { Matrix } from '../../../common/matrix.js';
import { hertzOf, LIGHT_SPEED, range, wavenumber } from '../../../common/numbers.js';
import { PART_OHMS } from '../../../geometry/board/part-data.js';
import type { Lumped } from '../../../geometry/board/terminals.js';
import type { Layout } from '../../../geometry/layout/layout.js';
import { valueAt } from '../../../rf/network.js';

/** The same copper, with a port in place of each part. It has the same mesh. */
export const withPartsAsPorts = (layout: Layout): Layout => ({
  ...layout,
  ports: [...layout.ports, ...layout.lumped.map(({ site }) => ({ site, impedance: PART_OHMS, place: layout.place }))],
  lumped: [],
});

/** What the fields are solved for. Very many plain parts are quicker as loads on the reduced model. */
export const copperOf = (layout: Layout): Layout =>
  layout.lumped.length > PARTS.mostJoined && !layout.lumped.some(({ data }) => data)
    ? layout
    : withPartsAsPorts(layout);

/** A text that two layouts share if they differ only in their parts' values. */
export function copperIdentity(layout: Layout): string {
  const { place, notes, shapes, ports, ...rest } = copperOf(layout);
  return JSON.stringify([rest, ports.map(({ site, impedance }) => [site, impedance])]);
}

/** Z = R + jωL + 1/(jωC) or, in parallel, 1/Z = 1/R + 1/(jωL) + jωC. Or it is that of a one-port's data. */
export function lumpedImpedance({ r, l, c, parallel, data }: Lumped, k: Complex): Complex {
  if (data) {
    const { re, im } = valueAt(data.network, [0, 0], hertzOf(k.re));
    return complex(1 + re, im)
      .div(complex(1 - re, -im))
      .scale(PART_OHMS);
  }
  const s = k.mul(complex(0, LIGHT_SPEED));
  const parts = [r && complex(r), l && s.scale(l), c && s.scale(c).inv()].flatMap((part) => part || []);
  if (parallel) return parts.reduce((total, z) => total.add(z.inv()), complex(0)).inv();
  return parts.reduce((total, z) => total.add(z), complex(0));
}

/** The S of all the parts together. At 0 Hz, copper between two capacitors has no potential, so the limit from above is taken. */
function scatteringOf(lumped: Lumped[], given: number): Matrix {
  const [k, all] = [given || wavenumber(PARTS.nearZero), new Matrix(lumped.length, lumped.length)];
  for (const [n, part] of lumped.entries()) {
    const { data } = part;
    if (!data) all.set(n, n, ONE.sub(complex(2 * PART_OHMS).div(lumpedImpedance(part, complex(k)).plus(PART_OHMS))));
    else
      for (const from of range(data.network.impedances.length)) {
        const { re, im } = valueAt(data.network, [data.port, from], hertzOf(k));
        all.set(n, n - data.port + from, complex(re, im));
      }
  }
  return all;
}

/** With Γ the parts' S, and p their ports: 1 − Γ·S_pp, and Γ·S_pb. */
function loopOf({ ports: { length: ports }, lumped }: Layout, s: Matrix, k: number): Matrix[] {
  const [parts, own] = [lumped.length, scatteringOf(lumped, k)];
  return [
    Matrix.identity(parts).sub(own.mul(s.block(ports, ports, parts, parts))),
    own.mul(s.block(ports, 0, parts, ports)),
  ];
}

/** A board's S, from that of its copper; and the waves into all of the copper's ports, for one into each of the board's. */
export function withParts(layout: Layout, s: Matrix, k: number): { s: Matrix; waves: Matrix } {
  const ports = layout.ports.length;
  const waves = new Matrix(s.rows, ports).addBlock(0, 0, Matrix.identity(ports));
  if (s.rows === ports) return { s, waves };
  const [loop, driven] = loopOf(layout, s, k);
  const whole = s.block(0, 0, ports, s.rows).mul(waves.addBlock(ports, 0, loop.solve(driven)));
  for (let n = 1; !k && n < whole.data.length; n += 2) whole.data[n] = 0;
  return { s: whole, waves };
}

/**
 * Adds to a rising grid until it follows every resonance that the parts make. Those are the zeros of det(1 − Γ·S_pp), so
 * a step is halved until that matrix changes by only a small share of itself, in every direction.
 */
export function gridWithParts(layout: Layout, copper: (k: number) => Matrix, grid: number[], step: number): number[] {
  const own = layout.lumped.flatMap(({ l, c, data }) =>
    l && c ? 1 / (LIGHT_SPEED * Math.sqrt(l * c)) : data?.port === 0 ? data.network.frequencies.map(wavenumber) : [],
  );
  const known = [...new Set([...grid, ...own.filter((k) => k > grid[0] && k < grid[grid.length - 1])])].sort(
    (a, b) => a - b,
  );
  const loopAt = (k: number): Matrix => loopOf(layout, copper(k), k)[0];
  const all = [known[0]];
  let last = loopAt(known[0]);
  const reach = (to: number, loop: Matrix): void => {
    const from = all[all.length - 1];
    if (
      to - from > 1e-9 * to &&
      all.length < PARTS.mostPoints &&
      last.solve(loop.sub(last)).norm() > step * Math.sqrt(loop.rows)
    ) {
      reach((from + to) / 2, loopAt((from + to) / 2));
      reach(to, loop);
    } else {
      all.push(to);
      last = loop;
    }
  };
  for (const k of known.slice(1)) reach(k, loopAt(k));
  return all;
}
