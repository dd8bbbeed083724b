/** Writes J0 and J1 of x + jy to `out`, as re, im, re, im. For x ≥ 0 and small y; good to about 1e-9. */
export function bessel(x: number, y: number, out: Float64Array): void {
  const square = x * x + y * y;
  if (square < 169) {
    // The power series in −z²/4.
    const qr = (y * y - x * x) / 4;
    const qi = (-x * y) / 2;
    let re = 1;
    let im = 0;
    let r0 = 1;
    let i0 = 0;
    let r1 = 1;
    let i1 = 0;
    for (let n = 1; re * re + im * im > 1e-22; n++) {
      const next = (re * qr - im * qi) / (n * n);
      im = (re * qi + im * qr) / (n * n);
      re = next;
      r0 += re;
      i0 += im;
      r1 += re / (n + 1);
      i1 += im / (n + 1);
    }
    out[0] = r0;
    out[1] = i0;
    out[2] = (r1 * x - i1 * y) / 2;
    out[3] = (r1 * y + i1 * x) / 2;
    return;
  }
  // Hankel's expansion: J = √(2/πz)·(P·cos χ − Q·sin χ), Abramowitz and Stegun 9.2.5.
  const size = Math.sqrt(square);
  const half = Math.sqrt((size + x) / 2);
  const scale = Math.sqrt(2 / Math.PI) / size;
  const ar = half * scale;
  const ai = (-y / (2 * half)) * scale;
  const growth = Math.exp(y);
  const cosh = (growth + 1 / growth) / 2;
  const sinh = (growth - 1 / growth) / 2;
  const cos = Math.cos(x - Math.PI / 4);
  const sin = Math.sin(x - Math.PI / 4);
  for (let order = 0; order < 2; order++) {
    let re = 1;
    let im = 0;
    let pr = 1;
    let pi = 0;
    let qr = 0;
    let qi = 0;
    for (let n = 1; n < 24 && re * re + im * im > 1e-19; n++) {
      const factor = ((n & 1 ? 1 : -1) * (4 * order - (2 * n - 1) * (2 * n - 1))) / (8 * n * square);
      const next = (re * x + im * y) * factor;
      im = (im * x - re * y) * factor;
      re = next;
      if (n & 1) {
        qr += re;
        qi += im;
      } else {
        pr += re;
        pi += im;
      }
    }
    const c = order ? sin : cos;
    const s = order ? -cos : sin;
    const br = pr * c * cosh + pi * s * sinh - qr * s * cosh + qi * c * sinh;
    const bi = pi * c * cosh - pr * s * sinh - qi * s * cosh - qr * c * sinh;
    out[2 * order] = ar * br - ai * bi;
    out[2 * order + 1] = ar * bi + ai * br;
  }
}
