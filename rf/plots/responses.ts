// The charts of one response, or of a family of them.
import { group } from 'd3-array';
import { greatest, range } from '../../common/numbers.js';
import { escapeXml, formatHertz } from '../../common/text.js';
import type { Goal } from '../goals.js';
import { entryName, type Network, traceOf } from '../network.js';
import { parseTrace, type Trace } from '../quantities/quantity.js';
import { shownAs } from '../quantities/units.js';
import { type Chart, COLOURS, type Curve, spacedByRatio } from './plot.js';

export interface Labelled {
  label: string;
  network: Network;
}

const textOf = ({ value, entry }: Goal): string => value?.text ?? `S(${entry.map((port) => port + 1)})`;
const nameOf = ({ level, text }: Trace): string => (level ? entryName(level) : text);

/** What port 1 gives, S22 of a lone two-port, and whatever has a goal. */
export function defaultTraces(ports: number, goals: Goal[], several = false): Trace[] {
  const plain = [...range(ports).map((to) => `S(${to + 1},1)`), ...(ports === 2 && !several ? ['S(2,2)'] : [])];
  return [...new Set([...plain, ...goals.map(textOf)])].map((text) => parseTrace(text, ports));
}

/**
 * A chart for each unit. A mask has the colour of the curve that it binds. In a family, colours tell the networks apart
 * instead, so each trace has a chart of its own.
 */
export function responseCharts(networks: Labelled[], goals: Goal[] = [], given?: Trace[], spacing = networks): Chart[] {
  const [several, ports] = [networks.length > 1, networks[0].network.impedances.length];
  const traces = given ?? defaultTraces(ports, goals, several);
  const bound = goals.map((goal) => nameOf(parseTrace(textOf(goal), ports)));
  return [...group(traces, (trace) => (several ? trace.text : `${trace.unit} ${!trace.level}`)).values()].map((own) => {
    const [unit, size] = shownAs(own[0].unit);
    const curves = networks.flatMap(({ label, network }, n) =>
      own.map(
        (trace, t): Curve => ({
          label: several ? label : nameOf(trace),
          x: network.frequencies.map((hertz) => hertz / 1e9),
          y: trace.on(network).map((value) => value / size),
          colour: several ? n : t,
          dashed: !several && !!trace.level?.[1],
        }),
      ),
    );
    const masks = goals.flatMap(({ from, to, limit, below }, g) => {
      const t = own.findIndex((trace) => nameOf(trace) === bound[g]);
      const mask = { from: from / 1e9, to: to / 1e9, level: limit / size, up: below, label: bound[g] };
      return t < 0 ? [] : { ...mask, colour: several ? 6 : t };
    });
    const name = own.length === 1 ? nameOf(own[0]) : own.every(({ level }) => level) ? '|S|' : '';
    return {
      xLabel: 'Frequency, GHz',
      yLabel: [name, unit].filter(Boolean).join(', '),
      logarithmic: spacing.every(({ network }) => spacedByRatio(network.frequencies)),
      curves,
      masks,
      ...(unit === 'dB' && { floor: greatest(curves.flatMap(({ y }) => y).filter(Number.isFinite)) - 80 }),
    };
  });
}

/** The reflections of the ports on a Smith chart, as an SVG. A dot marks where each starts. */
export function drawSmith(title: string, networks: Labelled[]): string {
  const [radius, centre] = [260, 310];
  const xy = (re: number, im: number): number[] =>
    [centre + radius * re, centre + 10 - radius * im].map((x) => Number(x.toFixed(1)));
  const circle = (re: number, im: number, size: number): string =>
    `<circle cx="${xy(re, im)[0]}" cy="${xy(re, im)[1]}" r="${radius * size}"/>`;
  const text = ([x, y]: number[], words: string, anchor = 'middle'): string =>
    `<text x="${x}" y="${y}" text-anchor="${anchor}">${escapeXml(words)}</text>`;
  const steps = [0.2, 0.5, 1, 2, 5];
  const arcs = steps.flatMap((x) => [
    circle(x / (1 + x), 0, 1 / (1 + x)),
    circle(1, 1 / x, 1 / x),
    circle(1, -1 / x, 1 / x),
  ]);
  const marks = steps.flatMap((x) => [
    text(xy((x - 1) / (x + 1) + 0.01, 0.015), `${x}`, 'start'),
    ...[1, -1].map((side) =>
      text(
        xy((1.08 * (x * x - 1)) / (x * x + 1), (2.14 * side * x) / (x * x + 1) - 0.015),
        `${side > 0 ? '' : '−'}j${x}`,
      ),
    ),
  ]);
  const curves = networks.flatMap(({ label, network }) =>
    network.impedances.slice(0, networks.length > 1 ? 1 : 8).map((ohms, port) => ({
      name: `${networks.length > 1 ? label : entryName([port, port])}, on ${ohms} Ω`,
      points: traceOf(network, [port, port]).map(({ re, im }) => xy(re, im)),
    })),
  );
  const drawn = curves.map(({ name, points }, n) => {
    const [colour, y] = [COLOURS[n % COLOURS.length], 60 + 20 * n];
    return `<path d="M${points.join('L')}M620,${y}h24" stroke="${colour}" stroke-width="1.8" fill="none"/><circle cx="${points[0][0]}" cy="${points[0][1]}" r="4" fill="${colour}"/>${text([650, y + 4], name, 'start')}`;
  });
  const { frequencies } = networks[0].network;
  const width = 670 + Math.ceil(7.6 * greatest(curves.map(({ name }) => name.length)));
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="630" viewBox="0 0 ${width} 630" font-family="sans-serif" font-size="13" fill="#1f2933">
<rect width="100%" height="100%" fill="#fff"/><clipPath id="disc">${circle(0, 0, 1)}</clipPath>
<g font-size="15" font-weight="bold">${text([20, 24], `${title}: from ${formatHertz(frequencies[0])}, at the dot, to ${formatHertz(greatest(frequencies))}`, 'start')}</g>
<g fill="none" stroke="#ccd2d9"><g clip-path="url(#disc)">${arcs.join('')}</g><path d="M${xy(-1, 0)}L${xy(1, 0)}"/><g stroke="#8a939e">${circle(0, 0, 1)}</g></g>
<g fill="#6b7580" font-size="11">${marks.join('')}</g>
${drawn.join('\n')}
</svg>
`;
}
