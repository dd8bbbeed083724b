import type { Matrix } from '../../../common/matrix.js';
import { greatest, range } from '../../../common/numbers.js';
import { sourceAt } from './knots.js';

/**
 * The size of the first Chebyshev term that the frequency samples leave out, from the decay of the last ones. It is
 * relative to the size of each Green's function times ρ, or to `floor` if that is more.
 */
export function interpolationError(
  values: Matrix,
  sources: Matrix,
  rhos: number[],
  gradients: number,
  floor: number,
  from: number,
  to: number,
): number {
  const samples = values.columns / 2;
  const rows = range(rhos.length).filter((r) => rhos[r] >= from && rhos[r] <= to && r % 2 === 0);
  const largestTerm = (green: number, n: number): number => {
    const cosines = range(samples).map((t) => (2 / samples) * Math.cos((Math.PI * n * (t + 0.5)) / samples));
    let largest = -Infinity;
    for (const r of rows) {
      const source = sourceAt(rhos[r], green + gradients > 1);
      let re = 0;
      let im = 0;
      for (let t = 0, c = 2 * green * samples; t < samples; t++, c += 2) {
        re += cosines[t] * (values.data[4 * samples * r + c] + source * sources.data[c]);
        im += cosines[t] * (values.data[4 * samples * r + c + 1] + source * sources.data[c + 1]);
      }
      largest = Math.max(largest, Math.sqrt(re * re + im * im) * rhos[r]);
    }
    return largest;
  };
  const greens = [0, 1].map((green) => [0, Math.max(0, samples - 3), samples - 1].map((n) => largestTerm(green, n)));
  return greatest(
    greens.map(
      ([size, before, last]) => last && (last / (Math.max(size, floor) / 2)) * Math.min(1, Math.sqrt(last / before)),
    ),
  );
}
