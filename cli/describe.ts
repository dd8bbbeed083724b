// A result in words, for the terminal.
import { greatest, hertzOf, minBy, range } from '../common/numbers.js';
import { formatHertz, rounded } from '../common/text.js';
import { detailOf } from '../rf/detail.js';
import { type Margin, showMargin } from '../rf/goals.js';
import { describeStopBands, type Metrics } from '../rf/metrics.js';
import { powerLost } from '../rf/network.js';
import type { Summary } from '../rf/summary.js';
import { lowestSolved } from '../solver/analysis/steady/low-band.js';
import type { Solved } from '../studies/solve/solve.js';
import { table } from './print.js';

function describeMetrics(metrics: Metrics): string[] {
  const rows = metrics.bands.map((band, n) => [
    n + 1,
    band.centre / 1e6,
    ...[band.lower, band.upper, band.width].map((f) => f && f / 1e6),
    ...[band.insertionLoss, band.worstReturnLoss, -band.returnLoss, band.groupDelay * 1e9].map((x) =>
      Number(x.toFixed(2)),
    ),
  ]);
  return [
    ...(rows.length
      ? [
          table([
            [
              'Band',
              'Centre MHz',
              '−3 dB from',
              'to',
              'Width',
              'Loss dB',
              'Return loss dB',
              'S11 at centre',
              'Delay ns',
            ],
            ...rows,
          ]),
        ]
      : []),
    ...describeStopBands(metrics),
  ];
}

export function describeResponse({ kind, figures }: Summary, metrics: Metrics): string[] {
  if (kind === 'filter') return describeMetrics(metrics);
  const rows = Object.entries(figures).map(([name, value]) => [
    name[0].toUpperCase() + name.slice(1),
    value && rounded(value, name.includes('Hz') ? 5 : 4),
  ]);
  const title = { antenna: 'A one-port', through: 'It passes the whole sweep' }[kind as string] ?? `As a ${kind}`;
  return [table([[title, ''], ...rows]), ...(kind.endsWith('pass') ? describeStopBands(metrics) : [])];
}

/** The feeds, and the power that leaves by no port when the port `driven` is, counted from 0. */
export function describeSolve(solved: Solved, driven: number): string[] {
  const [{ frequencies, s }, { feeds, layout, mesh }] = [detailOf(solved), solved];
  const lost = s.map((matrix) => powerLost(matrix, driven));
  const worst = minBy(range(lost.length), (n) => -lost[n]);
  const ends = [...new Set([0, frequencies.length - 1])];
  const percent = (n: number): string =>
    `${(100 * Math.max(0, lost[n])).toFixed(1)} % at ${formatHertz(frequencies[n], 4)}`;
  const solvedAt = (n: number): string =>
    formatHertz(greatest([frequencies[n], hertzOf(lowestSolved(layout, mesh))]), 4);
  return [
    ...feeds.map(
      ({ port, impedance, effectivePermittivity }) =>
        `Port ${port} feed: ${ends.map((n) => `Z0 ${impedance.at(n && -1)?.toFixed(2)} Ω, ε_eff ${effectivePermittivity.at(n && -1)?.toFixed(3)} at ${solvedAt(n)}`).join('; ')}`,
    ),
    ...(feeds.length ? ['Z0 is by power and current.'] : []),
    `Power lost to heat and radiation, from port ${driven + 1}: ${ends.map(percent).join(', ')}${ends.includes(worst) ? '' : `, and at most ${percent(worst)}`}`,
  ];
}

export const describeGoals = (margins: Margin[]): string[] => [
  ...margins.map((own) => `${own.margin >= 0 ? 'Met   ' : 'Missed'} by ${showMargin(own).padStart(8)}: ${own.goal}`),
  ...(margins.length ? ['These margins are for one mesh. "stackwave converge" says how sure they are.'] : []),
];
