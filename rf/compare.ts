import { minBy } from '../common/numbers.js';
import { rounded } from '../common/text.js';
import { bandMetrics, type PassBand } from './metrics.js';
import type { Network } from './network.js';

export interface ComparedBand extends PassBand {
  file: string;
  /** The first file's band that is nearest, from 1. */
  band: number;
  /** Against that band: in percent, in percent, and in dB. */
  centreChange: number | null;
  widthChange: number | null;
  lossChange: number | null;
}

export function compareBands(files: { label: string; network: Network }[]): ComparedBand[] {
  const all = files.map(({ network }) => bandMetrics(network).bands);
  const percent = (a: number | null, b: number | null): number | null =>
    a && b ? rounded(100 * (a / b - 1), 3) : null;
  return all
    .flatMap((bands, f) =>
      bands.map((band, n): ComparedBand => {
        const first = f ? minBy(all[0], (other) => Math.abs(other.centre - band.centre)) : undefined;
        return {
          file: files[f].label,
          band: (first ? all[0].indexOf(first) : n) + 1,
          ...band,
          centreChange: percent(band.centre, first?.centre ?? null),
          widthChange: percent(band.width, first?.width ?? null),
          lossChange: first ? rounded(band.insertionLoss - first.insertionLoss, 3) : null,
        };
      }),
    )
    .sort((a, b) => a.band - b.band);
}
