// The wave between two grounds carries power off the endless board. On a real board it rings between the edges instead.
import { SWEEP } from '../../common/defaults.js';
import { greatest, LIGHT_SPEED, linspace, minBy, range, sum } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import { densest } from '../../geometry/board/stack.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { centreOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Point } from '../../geometry/polygons/polygon.js';
import { powerLost } from '../../rf/network.js';
import { sourcesOf } from '../../solver/fields/ground.js';
import { Radiation } from '../../solver/fields/radiation.js';
import { type Excitation, type Swept, SweptSolution } from '../../solver/fields/solution.js';
import { transformOf } from '../../solver/fields/transform.js';
import type { Plates } from '../../solver/green/plate-wave.js';
import { fencedPlates } from '../../solver/ports/wave/travelling-waves.js';
import type { Engine } from '../../solver/runtime/engine.js';

const namesOf = ({ stack }: Layout, plates: Plates): string =>
  plates.map((level) => `"${stack.conductors.find((own) => own.level === level)?.name}"`).join(' and ');

export const diagnoseFences = (layout: Layout, { feeds }: Mesh): string[] =>
  fencedPlates(layout, feeds).map(
    (plates) =>
      `a feed is about as fast as the wave between ${namesOf(layout, plates)}, and would leak into it all along its length. The result leaves that wave out, as if vias tied the two grounds some way off. Stitch them along the line on the real board.`,
  );

/** What launches most of the wave: a via that is live, or else a slot, a post or a strip. */
function launcherOf({ layout, mesh, unknowns }: Excitation, [top, bottom]: Plates): { what: string; at: Point } {
  const found = sourcesOf(mesh, unknowns).flatMap(({ fluxes }, c) => {
    const cell = mesh.cells[c];
    const { kind, level, bottom: end } = mesh.sheets[cell.sheet];
    if (level < top || end > bottom || kind === 'barrel' || cell.role === 'lead') return [];
    const via = layout.vias[cell.via ?? -1];
    const live = via && mesh.barrels[cell.via as number].order === undefined;
    return {
      rank: live ? 0 : kind === 'slot' ? 1 : via ? 2 : 3,
      flux: greatest(fluxes.map((flux) => flux.abs())),
      what: via ? 'via' : kind === 'slot' ? 'slot' : 'track',
      at: via?.at ?? centreOf(cell),
    };
  });
  const { rank } = minBy(found, (own) => own.rank);
  return minBy(found, (own) => (own.rank === rank ? -own.flux : Infinity));
}

/** It looks where most power is lost: in each part of the sweep, and from the port that loses most there. */
export async function diagnoseStitching(engine: Engine, swept: Swept): Promise<string[]> {
  const { layout, network } = swept;
  if (layout.box || layout.stack.conductors.filter(({ ground }) => ground).length < 2) return [];
  const ends = linspace(0, network.s.length, 6).map(Math.round);
  const suspects = ends.slice(1).flatMap((end, part) => {
    const all = range(ends[part], end).flatMap((n) =>
      layout.ports.map((_, port) => ({ hertz: network.frequencies[n], port, lost: powerLost(network.s[n], port) })),
    );
    return all.some(({ lost }) => lost > SWEEP.betweenGrounds) ? minBy(all, ({ lost }) => -lost) : [];
  });
  const leaks = [];
  for (const { hertz, port } of suspects) {
    const excitation = new SweptSolution(swept).sources(hertz, port);
    const waves = new Radiation(excitation, await transformOf(engine, excitation)).guidedWaves('grounds');
    if (waves.length) leaks.push({ excitation, port, waves, watts: sum(waves.map(({ watts }) => watts)) });
  }
  if (!leaks.some(({ watts }) => watts > SWEEP.betweenGrounds)) return [];
  const { excitation, port, waves, watts } = minBy(leaks, (own) => -own.watts);
  const worst = minBy(waves, (own) => -own.watts);
  const { levels } = worst;
  const others = waves.filter((own) => own !== worst && own.watts > watts / 10);
  const rest = others.map(
    (own) => `, and that between ${namesOf(layout, own.levels)} ${rounded(100 * own.watts, 2)} %`,
  );
  const { what, at } = launcherOf(excitation, levels);
  const wavelength = LIGHT_SPEED / excitation.hertz / Math.sqrt(densest(layout.stack, levels[0] + 0.5));
  const place = at.map((x) => Math.round(1e5 * x) / 100).join(', ');
  return [
    `at ${formatHertz(excitation.hertz, 3)} the wave between ${namesOf(layout, levels)} carries off ${rounded(100 * worst.watts, 2)} % of the power into port ${port + 1}${rest.join('')}. On a real board it rings between the edges. Stitch the grounds round the ${what} at (${place}) mm, with vias close to it and about ${rounded(100 * wavelength, 2)} mm apart or less.`,
  ];
}
