/**
 * The largest |ΔS| among the entries, at the worst point of the sweep. Each point may slide by a share of its
 * frequency, so that a steep skirt does not decide it. It is taken both ways: one way alone would let a curve slide
 * past a narrow notch that only the other has.
 */
export const mismatch = (a, b, slide = 0.01) => Math.max(farthest(a, b, slide), farthest(b, a, slide));

/** How far the worst point of `network` lies from the curve of `reference`. */
function farthest(network, reference, slide) {
  const dense = reference.s.slice(1).flatMap((next, n) =>
    Array.from({ length: 21 }, (_, step) => {
      const mix = (a, b) => a + ((b - a) * step) / 20;
      const s = reference.s[n].flat().map(({ re, im }, e) => [mix(re, next.flat()[e].re), mix(im, next.flat()[e].im)]);
      return { hertz: mix(reference.frequencies[n], reference.frequencies[n + 1]), s };
    }),
  );
  const errors = network.s.flatMap((matrix, n) => {
    const own = network.frequencies[n];
    // A point at an end of the sweep has nowhere to slide to.
    if (own * (1 - slide) < dense[0].hertz || own * (1 + slide) > dense.at(-1).hertz) return [];
    const near = dense.filter(({ hertz }) => Math.abs(hertz / own - 1) <= slide);
    return Math.min(
      ...near.map(({ s }) => Math.max(...matrix.flat().map(({ re, im }, e) => Math.hypot(re - s[e][0], im - s[e][1])))),
    );
  });
  // Curves that hardly overlap have not been compared.
  return errors.length < 20 ? Infinity : Math.max(...errors);
}

/** Centre and width of each stretch where |S21| is above −10 dB. Stretches under 2 % apart count as one. */
export function passBands({ frequencies, s }) {
  const levels = s.map(([, [{ re, im }]]) => 20 * Math.log10(Math.hypot(re, im)) + 10);
  const edges = frequencies
    .slice(1)
    .flatMap((hertz, n) =>
      levels[n] > 0 === levels[n + 1] > 0
        ? []
        : frequencies[n] + ((hertz - frequencies[n]) * levels[n]) / (levels[n] - levels[n + 1]),
    );
  const bands = [];
  for (let n = 0; n < edges.length; n += 2) {
    if (bands.length && edges[n] < 1.02 * bands.at(-1)[1]) bands.at(-1)[1] = edges[n + 1];
    else bands.push([edges[n], edges[n + 1]]);
  }
  return bands.map(([low, high]) => ({ centre: (low + high) / 2, width: high - low }));
}
