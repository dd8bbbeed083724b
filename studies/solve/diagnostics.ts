import { greatest, hertzOf, LIGHT_SPEED, least, minBy, range, wavenumber } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import { densest } from '../../geometry/board/stack.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { gapLength, isRadialLine, type Span } from '../../geometry/mesh/barrels.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { asymmetry, greatestGain, type Network, toPhasors } from '../../rf/network.js';
import { lowestSolved } from '../../solver/analysis/steady/low-band.js';
import type { SweepBand } from '../../solver/analysis/sweep.js';
import { housingModes, modeName } from '../../solver/green/housing-modes.js';
import { diagnosePorts } from './port-diagnostics.js';
import { diagnoseThinCopper } from './real-lines.js';
import { diagnoseFences } from './stitching.js';
import { diagnoseThickCopper } from './thick-diagnostics.js';

/** A port or a part in a via has a uniform current, which is true between two grounds, or if it is short. */
function diagnoseGaps(layout: Layout, { barrels }: Mesh): string[] {
  const { stack, frequencies, vias } = layout;
  const limits = [...layout.ports, ...layout.lumped].flatMap(({ site }) => {
    if (site.kind !== 'via') return [];
    const span = barrels[site.via].spans.at(site.atTop ? 0 : -1) as Span;
    const index = Math.sqrt(densest(stack, stack.conductors[span.top].level + 0.5));
    return isRadialLine(layout, span) ? [] : LIGHT_SPEED / (8 * index * gapLength(layout, vias[site.via], span));
  });
  if (least(limits) > greatest(frequencies)) return [];
  return [
    `above ${formatHertz(least(limits), 3)} the port or part in a via is longer than an eighth of a wave, but its current is taken as uniform. Add a metal layer near its foot with a small land on it, which ends the gap there.`,
  ];
}

/** A ground is solved by its slots, which cannot follow a steady current in the copper between them. */
function diagnoseSteady(layout: Layout, mesh: Mesh): string[] {
  const { stack, ports, lumped, frequencies } = layout;
  const [fed] = [...ports, ...lumped].flatMap(({ site }) => {
    const conductor = site.kind === 'via' ? undefined : stack.conductors[site.conductor];
    return conductor?.ground && conductor.copper ? conductor.name : [];
  });
  if (!fed || wavenumber(frequencies[0]) >= lowestSolved(layout, mesh)) return [];
  return [
    `at 0 Hz the copper of "${fed}" has no resistance, though the signal runs in it. For its DC resistance, draw it as metal and not as slots.`,
  ];
}

function diagnoseHousing({ stack, box, frequencies }: Layout): string[] {
  const inside = (box ? housingModes(stack, box, wavenumber(greatest(frequencies))) : []).filter(
    ({ k }) => hertzOf(k.re) >= frequencies[0],
  );
  if (!inside.length) return [];
  const listed = inside.slice(0, 6).map((mode) => `${formatHertz(hertzOf(mode.k.re), 4)} (${modeName(mode)})`);
  return [
    `the empty housing has ${inside.length > 1 ? `${inside.length} modes` : 'a mode'} inside the sweep, at ${listed.join(', ')}${inside.length > 6 ? ' and above' : ''}. The circuit moves each a little, and each can open a stop band. A narrower box raises them.`,
  ];
}

/** Where the model itself is stretched, whatever is asked of it. */
export const diagnoseModel = (layout: Layout, mesh: Mesh): string[] => [
  ...layout.notes,
  ...diagnoseThinCopper(layout, mesh),
  ...diagnoseGaps(layout, mesh),
  ...diagnoseThickCopper(layout),
];

/** What makes a result doubtful, and what to change. */
export function diagnoseResult(layout: Layout, mesh: Mesh, network: Network, bands: SweepBand[]): string[] {
  // A part may be active, or not reciprocal. The copper may not.
  const copper = layout.lumped.length ? bands.flatMap((band) => band.copper.map(toPhasors)) : network.s;
  const checks: [number[], number, (value: number, at: string) => string][] = [
    [
      copper.map(greatestGain),
      1.002,
      (gain, at) =>
        `the result is active: ${gain.toFixed(3)} times the power comes out at ${at}. Heed the ports' warnings, or use a finer mesh.`,
    ],
    [
      copper.map(asymmetry),
      1e-3,
      (gap, at) =>
        `the result is not reciprocal, by ${gap.toPrecision(2)} at ${at}. Move ports that lie side by side apart.`,
    ],
  ];
  const failed = checks.flatMap(([values, limit, say]) => {
    const worst = minBy(range(values.length), (n) => -values[n]);
    return values[worst] > limit ? say(values[worst], formatHertz(network.frequencies[worst])) : [];
  });
  const { share, k } = minBy(bands, ({ modalResidual }) => -modalResidual.share).modalResidual;
  if (share > 0.06) {
    failed.push(
      `the calibration is poor at ${formatHertz(hertzOf(k))}: ${(100 * share).toFixed(0)} % of a feed's current is not its guided wave. Lengthen the feeds, or stop the sweep lower.`,
    );
  }
  return [
    ...diagnoseModel(layout, mesh),
    ...diagnosePorts(layout, mesh, bands),
    ...diagnoseFences(layout, mesh),
    ...diagnoseSteady(layout, mesh),
    ...diagnoseHousing(layout),
    ...failed,
  ];
}
