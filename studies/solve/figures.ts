import { least, minBy } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { type Detailed, detailOf } from '../../rf/detail.js';
import { type Goal, marginOf, scaledMarginOf } from '../../rf/goals.js';
import { bandMetrics, type PassBand } from '../../rf/metrics.js';
import { decibels, interpolate, type Network, traceOf } from '../../rf/network.js';
import { shownAs } from '../../rf/quantities/units.js';
import { summaryOf } from '../../rf/summary.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { Compute } from './points.js';
import { solveInDetail, solveModes } from './solve.js';

/** What a study keeps of a point: its S-parameters or, if it has no ports, its modes. */
export interface Kept extends Partial<Detailed> {
  modes?: { frequency: number; q: number }[];
  unknowns: number;
  warnings: string[];
}

/** Numbers by name, with the unit in the name. */
export type Figures = Record<string, number | null>;

export const keepWith =
  (engine: Engine): Compute<Kept> =>
  async (layout: Layout, mesh, options) => {
    const { unknowns } = mesh;
    if (layout.ports.length) {
      const { network, between, warnings } = await solveInDetail(engine, layout, mesh, options);
      return { network, between, unknowns, warnings };
    }
    const { modes, warnings } = await solveModes(engine, layout, mesh, options);
    return { modes: modes.map(({ frequency, q }) => ({ frequency, q })), unknowns, warnings };
  };

/** What a point's figures are read from. */
export const responseOf = ({ network, between }: Kept): Network | undefined =>
  network && detailOf({ network, between });

const megahertz = (hertz: number | null | undefined): number | null =>
  hertz === null || hertz === undefined ? null : hertz / 1e6;

/** A point's figures. Given a `nominal` point, they describe its bands, so that all points have the same names. */
export function figuresOf(kept: Kept, goals: Goal[], nominal?: Kept): Figures {
  const { modes = [] } = kept;
  const [network, model] = [responseOf(kept), nominal && responseOf(nominal)];
  const figures: Figures = {};
  modes.forEach(({ frequency, q }, n) => {
    figures[`mode ${n + 1}, MHz`] = megahertz(frequency);
    figures[`mode ${n + 1} Q`] = q;
  });
  if (!network) return figures;
  Object.assign(figures, summaryOf(network, goals, model).figures);
  const metrics = bandMetrics(network, goals);
  const named = model ? bandMetrics(model, goals) : metrics;
  // A band that has drifted off its goals is still that band.
  const candidates = nominal ? [...metrics.bands, ...bandMetrics(network).bands] : metrics.bands;
  named.bands.forEach(({ centre }, n) => {
    const nearest = minBy(candidates, (other) => Math.abs(other.centre - centre));
    const band: Partial<PassBand> = nearest && Math.abs(nearest.centre / centre - 1) < 0.25 ? nearest : {};
    figures[`band ${n + 1} centre, MHz`] = megahertz(band.centre);
    figures[`band ${n + 1} width, MHz`] = megahertz(band.width);
    figures[`band ${n + 1} insertion loss, dB`] = band.insertionLoss ?? null;
    figures[`band ${n + 1} return loss, dB`] = band.worstReturnLoss ?? null;
    if (nominal)
      figures[`band ${n + 1} loss at the nominal centre, dB`] = -interpolate(
        network.frequencies,
        traceOf(network, [1, 0]).map(decibels),
        centre,
      );
  });
  // Another zero may come or go below it.
  const nearestTo = (hertz: number, places: number[]) => megahertz(minBy(places, (own) => Math.abs(own - hertz)));
  if (named.zeros.length)
    figures['first zero, MHz'] = nearestTo(
      named.zeros[0].frequency,
      metrics.zeros.map(({ frequency }) => frequency),
    );
  if (named.spurious) figures['worst spurious, dB'] = metrics.spurious?.level ?? null;
  if (named.peak) figures['peak, MHz'] = megahertz(metrics.peak?.frequency);
  if (!named.bands.length) figures['best return loss, dB'] ??= -least(traceOf(network, [0, 0]).map(decibels));
  if (goals.length) figures['worst goal margin, dB'] = least(goals.map((goal) => scaledMarginOf(network, goal)));
  for (const goal of goals) {
    if (!goal.value) continue;
    const [unit, size] = shownAs(goal.value.unit);
    const name = [`${goal.below ? 'greatest' : 'least'} ${goal.value.text}`, unit].filter(Boolean).join(', ');
    const level = (goal.limit + (goal.below ? -1 : 1) * marginOf(network, goal)) / size;
    figures[name] = (goal.below ? Math.max : Math.min)(level, figures[name] ?? level);
  }
  if (named.notch) {
    // A notch that has deepened into a zero is still that notch.
    const notch = metrics.notch ?? minBy(metrics.zeros, ({ level }) => level);
    figures['notch, MHz'] = megahertz(notch?.frequency);
    figures['notch depth, dB'] = notch ? -notch.level : null;
  }
  return figures;
}

/** The names worth a column. A circuit with figures of its own kind is no band-pass filter, so its bands are left out. */
export function namesToShow(names: string[]): string[] {
  const special = names.some((name) => /^(read at|pass-band loss|worst insertion loss),/.test(name));
  return names.filter((name) => !special || !/^(band \d|first zero|peak,|worst spurious|best return|notch)/.test(name));
}
