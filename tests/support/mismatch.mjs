/**
 * The largest |ΔS| among the entries, at the 95th percentile over the sweep. Each point may slide by a share of its
 * frequency, so that a steep skirt does not decide it.
 */
export function mismatch(network, reference, slide = 0.01) {
  const dense = reference.s.slice(1).flatMap((next, n) =>
    Array.from({ length: 21 }, (_, step) => {
      const mix = (a, b) => a + ((b - a) * step) / 20;
      const s = reference.s[n].flat().map(({ re, im }, e) => [mix(re, next.flat()[e].re), mix(im, next.flat()[e].im)]);
      return { hertz: mix(reference.frequencies[n], reference.frequencies[n + 1]), s };
    }),
  );
  const errors = network.s.map((matrix, n) => {
    const near = dense.filter(({ hertz }) => Math.abs(hertz / network.frequencies[n] - 1) <= slide);
    return Math.min(
      ...near.map(({ s }) => Math.max(...matrix.flat().map(({ re, im }, e) => Math.hypot(re - s[e][0], im - s[e][1])))),
    );
  });
  return errors.sort((a, b) => a - b)[Math.floor(0.95 * (errors.length - 1))];
}
