// The ends of the plot's axes, which the Axes menu and the wheel both set, and the marker's typed frequency.

import { greatest, least } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Chart } from '../../rf/plots/plot.js';
import { byId, input, objectTo } from '../dom/dom.js';
import { keepSetting, setting } from '../state/projects.js';
import type { Ends, LiveChart } from './chart.js';
import { usable } from './chart.js';

/** Frequency is `x`, and each plot has a y axis under its own name. */
export class Axes {
  private plot = '';

  constructor(onChange: () => void) {
    for (const axis of ['x', 'y'])
      for (const box of this.boxes(axis))
        box.onchange = () => {
          const ends = this.boxes(axis).map(({ value }) => (value ? Number(value) : undefined));
          for (const own of this.boxes(axis)) objectTo(own);
          const fault = usable(ends) ? undefined : '"From" must be below "to", and both within a million.';
          if (!objectTo(box, box.validationMessage || fault)) return;
          this.set(axis === 'x' ? axis : this.plot, ends);
          onChange();
        };
  }

  private boxes(axis: string): HTMLInputElement[] {
    return ['from', 'to'].map((end) => input(`${axis}-${end}`));
  }

  get(axis: string): Ends {
    const ends = (setting<Record<string, Ends>>('axes')?.[axis] ?? []).map((end) => end ?? undefined);
    return usable(ends) ? ends : [];
  }

  set(axis: string, ends: Ends): void {
    keepSetting('axes', { ...setting<object>('axes'), [axis]: ends.map((end) => end && rounded(end, 7)) });
    this.show(this.plot);
  }

  /** Fills in the menu for a plot. */
  show(plot: string, unit?: string): void {
    this.plot = plot;
    if (unit) byId('y-unit').textContent = unit;
    for (const [axis, ends] of Object.entries({ x: this.get('x'), y: this.get(plot) }))
      for (const [n, box] of this.boxes(axis).entries()) {
        box.value = String(ends[n] ?? '');
        objectTo(box);
      }
  }
}

const PREFIXES: Record<string, number> = { g: 1e9, m: 1e6, k: 1e3, '': 1 };

/** In hertz, if it lies in the sweep. A bare number is in the largest unit that puts it there. */
export function typedFrequency(typed: string, sweep: number[]): number | undefined {
  const [, digits, prefix, hertz] = /^\s*([\d.]+(?:e[+-]?\d+)?)\s*([gmk]?)(hz)?\s*$/.exec(typed.toLowerCase()) ?? [];
  return (prefix || hertz ? [PREFIXES[prefix]] : Object.values(PREFIXES))
    .map((unit) => unit * Number(digits))
    .find((own) => own >= 0.99999 * sweep[0] && own <= 1.00001 * greatest(sweep));
}

/** A chart for saving: its curves are cut to the axes on show, and reach their ends. */
export function cropped(chart: LiveChart): Chart {
  const shown = chart.curves.filter(({ faint }) => !faint);
  const { x: across = [], y: up = [] } = chart.limits ?? {};
  const xs = chart.span ?? shown.flatMap(({ x }) => x);
  const [left, right, top] = [across[0] ?? least(xs), across[1] ?? greatest(xs), up[1] ?? Infinity];
  const curves = shown.map((curve) => {
    // Points between gaps are not drawn, but the axes take them in.
    const points = [left, right].flatMap((x, n) => [
      [x, up[n] ?? Number.NaN],
      [x, Number.NaN],
    ]);
    for (const [n, x] of curve.x.entries()) {
      const [x0, y0, y] = [curve.x[n - 1], curve.y[n - 1], curve.y[n]];
      const cuts = [(left - x0) / (x - x0), (right - x0) / (x - x0), (top - y0) / (y - y0)].filter(
        (t) => t > 0 && t < 1,
      );
      const steps = [...cuts.sort((a, b) => a - b).map((t) => [x0 + t * (x - x0), y0 + t * (y - y0)]), [x, y]];
      for (const [px, py] of steps)
        if (px > left - 1e-9 && px < right + 1e-9) points.push([px, py > top + 1e-9 ? Number.NaN : py]);
    }
    // A curve of few points is drawn with a dot on each.
    while (up.some((end) => end !== undefined) && points.length <= 30) points.push([right, Number.NaN]);
    return { ...curve, x: points.map(([x]) => x), y: points.map(([, y]) => y) };
  });
  return { ...chart, curves, floor: up[0] ?? chart.floor };
}
