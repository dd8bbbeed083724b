import type { Complex } from '../../common/complex.js';
import { complex, polar, ZERO } from '../../common/complex.js';
import { InputError } from '../../common/errors.js';
import { minBy, range, wavenumber } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import type { Network } from '../../rf/network.js';
import { interpolate, traceOf } from '../../rf/network.js';
import { crossSection, taper } from '../ports/lines.js';
import type { Source } from './ground.js';
import { sourcesOf } from './ground.js';
import { unknownsFrom } from './surface.js';

/** A feed line at each frequency. Its impedance is twice the power over the square of the strip's current. */
export interface FeedLine {
  /** Counted from 1. */
  port: number;
  impedance: number[];
  effectivePermittivity: number[];
}

/** The currents of a solved board at one frequency. */
export interface Excitation {
  layout: Layout;
  mesh: Mesh;
  hertz: number;
  unknowns: Float64Array;
  sources(): Source[];
}

/** What a sweep found. It is plain enough to be rebuilt after it has been sent to another thread. */
export interface Swept {
  layout: Layout;
  mesh: Mesh;
  network: Network;
  feeds: FeedLine[];
  bands: { points: number[]; vectors: ArrayLike<number>[]; currents(k: number): { data: ArrayLike<number> } }[];
}

/** A wave of 1 W into one port, counted from 0, with the others matched. */
function drivePort({ layout, mesh, bands, network, feeds }: Swept, hertz: number, port: number): Excitation {
  const { frequencies, ports } = layout;
  if (!ports[port]) throw new InputError(`there is no port ${port + 1}: the project has ${ports.length}.`);
  const k = wavenumber(hertz);
  const band = minBy(bands, ({ points }) => Math.max(points[0] - k, k - points[points.length - 1]));
  const nearest = minBy(band.points, (point) => Math.abs(point - k));
  // Between a few scattered points, or between bands, nothing has been solved.
  const covered = band.points.length > 12 && k >= band.points[0] && k <= band.points[band.points.length - 1];
  if (!covered && Math.abs(nearest / k - 1) > 1e-9) {
    throw new InputError(
      `the sweep has no currents at ${formatHertz(hertz)}. Choose one of its points, or add points.`,
    );
  }
  const unknowns = unknownsFrom(band.vectors, band.currents(covered ? k : nearest).data, 2 * port, 2 * ports.length);
  const at = (values: number[]): number => interpolate(frequencies, values, hertz);

  // The feeds run on past their leads, and their return currents with them.
  const tails = () =>
    mesh.feeds.flatMap((feed) =>
      range(feed.tailSteps).flatMap((step) =>
        crossSection(feed, step * feed.step, (step + 1) * feed.step, false).map((cell, s): Source => {
          const { port: own, setback } = feed.strips[s];
          const line = feeds.filter((other) => other.port === own + 1)[0];
          const trace = traceOf(network, [own, port]);
          const leaving = complex(at(trace.map(({ re }) => re)), at(trace.map(({ im }) => im)));
          const root = Math.sqrt(2 * ports[own].impedance);
          const [outward, voltage] = [
            leaving.plus(-(own === port)).scale(2 / root),
            leaving.plus(+(own === port)).scale(root),
          ];
          const current = (steps: number): Complex => {
            const { re: cos, im: sin } = polar(
              1,
              k * Math.sqrt(at(line.effectivePermittivity)) * (setback + (feed.leadSteps + steps) * feed.step),
            );
            return outward
              .scale(cos)
              .add(voltage.mul(complex(0, -sin / at(line.impedance))))
              .scale(taper(step + 0.5, feed.tailSteps));
          };
          return { ...cell, fluxes: [ZERO, current(step + 1), ZERO, current(step).scale(-1)] };
        }),
      ),
    );
  return { layout, mesh, hertz, unknowns, sources: () => [...sourcesOf(mesh, unknowns), ...tails()] };
}

/** The currents of a sweep, for whatever is worked out from them. Its reduced basis stays behind this. */
export class Solution {
  constructor(private readonly swept: Swept) {}

  sources(hertz: number, port: number): Excitation {
    return drivePort(this.swept, hertz, port);
  }
}
