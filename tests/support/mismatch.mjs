/**
 * The largest |ΔS| among the entries, at the worst point of the sweep. Each point may slide by a share of its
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
  return Math.max(...errors);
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
