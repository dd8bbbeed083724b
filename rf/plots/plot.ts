import { clamp, greatest, least, range, sum } from '../../common/numbers.js';
import { escapeXml } from '../../common/text.js';
import type { Goal } from '../goals.js';
import { entryName } from '../network.js';

export interface Curve {
  label: string;
  x: number[];
  /** A gap in the curve is NaN. */
  y: number[];
  /** The area down to these is filled. */
  base?: number[];
  colour?: number;
  dashed?: boolean;
}

export interface Chart {
  xLabel: string;
  yLabel: string;
  curves: Curve[];
  /** Whether x has a logarithmic axis. */
  logarithmic?: boolean;
  /** Nothing lower is shown. */
  floor?: number;
  /** Nor anything higher. */
  ceiling?: number;
  /** Shaded areas that a curve should keep out of, as x1, x2, and the y at which each starts, upward or down. */
  masks?: { from: number; to: number; level: number; up: boolean; label?: string; colour?: number }[];
}

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
export const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#6f6f6f', '#7a5195'];

function axis(low: number, high: number, widen: boolean): { low: number; high: number; ticks: number[] } {
  if (!Number.isFinite(low + high)) return axis(0, 1, widen);
  if (high - low <= 1e-9 * Math.abs(high))
    return axis(low - (Math.abs(low) / 20 || 1), high + (Math.abs(high) / 20 || 1), widen);
  const power = 10 ** Math.floor(Math.log10((high - low) / 8));
  const step = power * ([1, 2, 5].find((n) => n * power >= (high - low) / 9) ?? 10);
  const [first, last] = widen
    ? [Math.floor(low / step + 0.02), Math.ceil(high / step - 0.02)]
    : [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
  const ticks = Array.from({ length: last - first + 1 }, (_, n) => Number(((first + n) * step).toPrecision(12)));
  return { low: Math.min(low, first * step), high: Math.max(high, last * step), ticks };
}

/** Whether frequencies rise by even ratios over more than a decade. Those of a file may be rounded. */
export function spacedByRatio(frequencies: number[]): boolean {
  const [span, steps] = [Math.log(frequencies[frequencies.length - 1] / frequencies[0]), frequencies.length - 1];
  const off = (hertz: number, n: number): number => Math.abs((steps * Math.log(hertz / frequencies[0])) / span - n);
  return steps > 1 && span > 1.0001 * Math.LN10 && frequencies.every((hertz, n) => off(hertz, n) < 0.1);
}

/** The marks of a logarithmic axis: decades, and 2 and 5 times them where there is room. */
export function logTicks(low: number, high: number): number[] {
  if (high < 5 * low) return axis(low, high, false).ticks;
  return range(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)) + 1)
    .flatMap((power) => (high > 1001 * low ? [1] : [1, 2, 5]).map((n) => Number(`${n}e${power}`)))
    .filter((tick) => tick > 0.999999 * low && tick < 1.000001 * high);
}

const [HEIGHT, LEFT] = [360, 72];

function drawChart(
  { xLabel, yLabel, curves, logarithmic, floor = -Infinity, ceiling = Infinity, masks = [] }: Chart,
  width: number,
): string {
  const [xs, ys] = [
    curves.flatMap(({ x }) => x),
    [
      ...curves.flatMap(({ y, base = [] }) => [...y, ...base]),
      ...masks.map(({ level, up: above }) => level + (above ? 0.02 : -0.02) * Math.abs(level)),
    ].filter(Number.isFinite),
  ];
  const [low, high] = [least(xs), greatest(xs)];
  const across = logarithmic ? { low, high, ticks: logTicks(low, high) } : axis(low, high, false);
  const along = (x: number): number => (logarithmic ? Math.log(Math.max(x, low / 2) / low) : x - across.low);
  const up = axis(Math.min(Math.max(floor, least(ys)), greatest(ys)), Math.min(ceiling, greatest(ys)), true);
  const px = (x: number): number => Number(((along(x) / along(across.high)) * width).toFixed(2));
  const py = (y: number): number => Number((((up.high - y) / (up.high - up.low)) * HEIGHT).toFixed(2));
  const styles = curves.map(
    ({ colour, dashed }, n) =>
      `stroke="${COLOURS[(colour ?? n) % COLOURS.length]}" stroke-width="1.8" fill="none"${dashed ? ' stroke-dasharray="6 4"' : ''}`,
  );
  const lines = curves.map(({ x, y, base }, n) => {
    if (base)
      return `<path d="M${[...x.map((own, i) => [px(own), py(y[i])]), ...x.map((own, i) => [px(own), py(base[i])]).reverse()].join('L')}Z" fill="${COLOURS[n % COLOURS.length]}" fill-opacity="0.8"/>`;
    const path = y
      .map((value, i) =>
        Number.isFinite(value) ? `${Number.isFinite(y[i - 1]) ? 'L' : 'M'}${px(x[i])},${py(value)}` : '',
      )
      .join('');
    const dots =
      y.length > 30
        ? []
        : y.flatMap((value, i) =>
            Number.isFinite(value) ? `<circle cx="${px(x[i])}" cy="${py(value)}" r="2.5" ${styles[n]}/>` : [],
          );
    return `<path d="${path}" ${styles[n]}/>${dots.join('')}`;
  });
  // A mask is its limit, with a short band on the side to keep out of, and the name of its curve.
  const shaded = masks.map(({ from, to, level, up: above, label = '', colour = 1 }, n) => {
    const [paint, y, side] = [COLOURS[colour % COLOURS.length], py(level), above ? -1 : 1];
    const shared = masks
      .slice(0, n)
      .filter(
        (other) =>
          Math.abs(py(other.level) - y) < 12 && other.up === above && other.from < to + 1e-9 && other.to > from - 1e-9,
      );
    const edge = `M${px(from) - 1},${y}H${px(to) + 1}`;
    const line = clamp(y + 4 + side * 8, 12, HEIGHT - 4);
    return `<path d="${edge}v${16 * side}H${px(from) - 1}Z" fill="${paint}" fill-opacity="0.15"/><path d="${edge}" stroke="${paint}"/><text x="${px(from) + 2 + sum(shared.map((other) => 7 * (other.label?.length ?? 0) + 6))}" y="${line}" font-size="11" fill="${paint}">${escapeXml(label)}</text>`;
  });
  return [
    ...across.ticks.map(
      (x) =>
        `<path d="M${px(x)},0V${HEIGHT}" stroke="#e2e5e9"/><text x="${px(x)}" y="${HEIGHT + 18}" text-anchor="middle">${x}</text>`,
    ),
    ...up.ticks.map(
      (y) =>
        `<path d="M0,${py(y)}H${width}" stroke="#e2e5e9"/><text x="-8" y="${py(y) + 4}" text-anchor="end">${y}</text>`,
    ),
    `<rect width="${width}" height="${HEIGHT}" fill="none" stroke="#8a939e"/>`,
    `<svg width="${width}" height="${HEIGHT}">${[...shaded, ...lines].join('\n')}</svg>`,
    `<text x="${width / 2}" y="${HEIGHT + 40}" text-anchor="middle">${escapeXml(xLabel)}</text>`,
    `<text transform="translate(-54 ${HEIGHT / 2}) rotate(-90)" text-anchor="middle">${escapeXml(yLabel)}</text>`,
    ...curves
      .slice(0, 18)
      .map(
        ({ label }, n) =>
          `<path d="M${width + 14},${10 + 20 * n}h24" ${styles[n]}/><text x="${width + 44}" y="${14 + 20 * n}">${escapeXml(label)}</text>`,
      ),
  ].join('\n');
}

/** Charts one above another, as an SVG. `across` is the pixels of each plot. */
export function drawCharts(title: string, charts: Chart[], across = 760): string {
  const longest = greatest([4, ...charts.flatMap(({ curves }) => curves.map(({ label }) => label.length))]);
  const [width, height] = [LEFT + across + 60 + Math.ceil(7.6 * longest), 40 + charts.length * (HEIGHT + 60)];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="13" fill="#1f2933">
<rect width="100%" height="100%" fill="#fff"/>
<text x="${LEFT}" y="24" font-size="15" font-weight="bold">${escapeXml(title)}</text>
${charts.map((chart, n) => `<g transform="translate(${LEFT} ${40 + n * (HEIGHT + 60)})">\n${drawChart(chart, across)}\n</g>`).join('\n')}
</svg>
`;
}

/** Those of the goals on levels of S. */
export const masksOf = (goals: Goal[]): Chart['masks'] =>
  goals
    .filter(({ value }) => !value)
    .map(({ entry, from, to, limit, below }) => ({
      from: from / 1e9,
      to: to / 1e9,
      level: limit,
      up: below,
      label: entryName(entry),
    }));
