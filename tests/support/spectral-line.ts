// An independent answer for a strip between two grounds: Galerkin's method in the spectral domain (Itoh and Mittra, 1973).
import { bisect, range, sum, wavenumber } from '../../common/numbers.js';

/** Bessel's integral. */
const bessel = (order, x) => {
  const steps = Math.ceil(x) + 20;
  return (
    sum(
      range(steps).map((n) =>
        Math.cos(order * Math.PI * ((n + 0.5) / steps) - x * Math.sin((Math.PI * (n + 0.5)) / steps)),
      ),
    ) / steps
  );
};

/** ε_eff of the bound mode, with one current along the strip and one across it. `layers` are the two sides, in metres. */
export function coveredPermittivity(width, layers, hertz, [low, high]) {
  const k = wavenumber(hertz);
  const samples = range(3000).map((n) => {
    const t = (n + 0.5) / 3000;
    const x = 300 * t ** 4;
    return { kx: (2 * x) / width, weight: t ** 3, along: bessel(0, x), across: bessel(2, x) / x };
  });
  return bisect(
    (effective) => {
      const beta = k * Math.sqrt(effective);
      let [zz, zx, xx] = [0, 0, 0];
      for (const { kx, weight, along, across } of samples) {
        const rho2 = kx * kx + beta * beta;
        // Each side is a shorted line, for the TM and the TE part. `stub` is γ·coth γh.
        const sides = layers.map(({ thickness, er }) => {
          const gamma2 = rho2 - er * k * k;
          const g = Math.sqrt(Math.abs(gamma2));
          const stub = g / (gamma2 > 0 ? Math.tanh(g * thickness) : Math.tan(g * thickness));
          return [(er * k * stub) / gamma2, -stub / k];
        });
        const [tm, te] = [0, 1].map((part) => weight / rho2 / (sides[0][part] + sides[1][part]));
        zz += (beta * beta * tm + kx * kx * te) * along * along;
        zx += kx * beta * (tm - te) * along * across;
        xx += (kx * kx * tm + beta * beta * te) * across * across;
      }
      return zz - (zx * zx) / xx;
    },
    low,
    high,
  );
}
