import { minBy, range } from '../../common/numbers.js';
import type { Phasor } from '../../rf/network.js';
import { svgShape, themeColour } from '../dom/dom.js';
import { traceColour } from './chart.js';

export interface SmithTrace {
  label: string;
  values: Phasor[];
  colour: number;
  faint?: boolean;
  dashed?: boolean;
}

/** The chart on show as a file of its own, with the styles that the page gives it. */
export function smithPicture(svg: HTMLElement, title: string): string {
  const style = `svg{fill:none;stroke:${themeColour('line')};stroke-width:.006;font-family:sans-serif}text{font-size:.065px;text-anchor:middle;fill:${themeColour('muted')};stroke:none}.marker,.pin,.faint{display:none}`;
  const copy = svgShape('svg', { viewBox: svg.getAttribute('viewBox') ?? '', width: 720, height: 690 });
  copy.append(
    svgShape('title', {}, `Smith chart of ${title}`),
    svgShape('style', {}, style),
    svgShape('rect', { x: -2, y: -2, width: 4, height: 4, fill: themeColour('panel') }),
    ...svg.cloneNode(true).childNodes,
  );
  return new XMLSerializer().serializeToString(copy);
}

/** Draws a Smith chart. The first trace takes the marker, which `onPick` moves. It returns what places that marker, and the pins after it. */
export function drawSmith(
  svg: HTMLElement,
  traces: SmithTrace[],
  onPick: (index: number) => void,
): (indices: number[]) => void {
  const grid = [0.2, 0.5, 1, 2, 5].flatMap((value) => {
    const [x, y] = [(value * value - 1) / (value * value + 1), (2 * value) / (value * value + 1)];
    return [
      svgShape('circle', { cx: value / (1 + value), r: 1 / (1 + value) }),
      svgShape('text', { x: (value - 1) / (value + 1) + 0.05, y: -0.025 }, String(value)),
      ...[1, -1].flatMap((sign) => [
        svgShape('path', { d: `M1,0A${1 / value},${1 / value} 0 0 ${+(sign > 0)} ${x},${-sign * y}` }),
        svgShape('text', { x: 1.1 * x, y: 0.02 - 1.07 * sign * y }, `${sign < 0 ? '−' : ''}j${value}`),
      ]),
    ];
  });
  const lines = traces.map(({ values, colour, faint, dashed }) =>
    svgShape('path', {
      class: faint ? 'faint' : '',
      d: `M${values.map(({ re, im }) => `${re.toFixed(4)},${(-im).toFixed(4)}`).join('L')}`,
      style: `stroke:${traceColour(colour)};stroke-width:0.011;opacity:${faint ? 0.22 : 1};stroke-dasharray:${dashed ? '0.04 0.03' : 'none'}`,
    }),
  );
  const marker = svgShape('g', {});
  svg.replaceChildren(
    svgShape('circle', { r: 1 }),
    svgShape('path', { d: 'M-1,0H1' }),
    ...grid,
    ...lines.reverse(),
    ...traces
      .filter(({ faint }) => !faint)
      .map(({ label, colour }, n) =>
        svgShape(
          'text',
          { x: -1.18, y: -1.08 + 0.075 * n, style: `fill:${traceColour(colour)};text-anchor:start` },
          label,
        ),
      ),
    marker,
  );
  const values = traces[0]?.values ?? [];
  svg.onpointerdown = svg.onpointermove = (event) => {
    if (!event.buttons || !values.length) return;
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      (marker as SVGCircleElement).getScreenCTM()?.inverse(),
    );
    onPick(minBy(range(values.length), (n) => Math.hypot(values[n].re - x, values[n].im + y)));
  };
  return (indices) =>
    marker.replaceChildren(
      ...indices.flatMap((index, n) => {
        const value = values[index];
        return value ? svgShape('circle', { cx: value.re, cy: -value.im, r: 0.03, class: n ? 'pin' : 'marker' }) : [];
      }),
    );
}
