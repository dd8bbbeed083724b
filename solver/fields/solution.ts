import type { Complex } from '../../common/complex.js';
import { complex, polar, ZERO } from '../../common/complex.js';
import { InputError } from '../../common/errors.js';
import { clamp, ETA0, hertzOf, minBy, range, wavenumber } from '../../common/numbers.js';
import { formatHertz } from '../../common/text.js';
import type { Edge } from '../../geometry/board/edges.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Feed, Mesh } from '../../geometry/mesh/mesh.js';
import type { Network } from '../../rf/network.js';
import { interpolate, traceOf } from '../../rf/network.js';
import { lowestSolved } from '../analysis/steady/low-band.js';
import { crossSection, taper } from '../ports/wave/lines.js';
import { portModelOf } from '../ports/wave/port-model.js';
import type { Source } from './ground.js';
import { sourcesWithImages } from './ground.js';
import { unknownsFrom } from './surface.js';

/** A feed line at each frequency. Its impedance is twice the power over the square of the strip's current. */
export interface FeedLine {
  /** Counted from 1. */
  port: number;
  impedance: number[];
  effectivePermittivity: number[];
  /** For a coplanar or balanced port: the greatest share of the power that leaves through it in other modes. */
  otherModes?: number;
}

/** The currents of a solved board at one frequency. */
export interface Excitation {
  layout: Layout;
  mesh: Mesh;
  hertz: number;
  unknowns: Float64Array;
  sources(): Source[];
  /** For a driven board: the feeds past their leads, and the wave that leaves by each port. */
  feedWaves?: FeedWaves[];
  leaving?: Complex[];
}

/** A feed past its lead. */
export interface FeedWaves {
  feed: Feed;
  /** For each of its ports: β, and the flux outward on a strip so many steps out. */
  waves: { beta: number; flux(strip: number, steps: number): Complex }[];
}

/** What a sweep found. It is plain enough to be rebuilt after it has been sent to another thread. */
export interface Swept {
  layout: Layout;
  mesh: Mesh;
  network: Network;
  feeds: FeedLine[];
  bands: { points: number[]; vectors: ArrayLike<number>[]; currents(k: number): { data: ArrayLike<number> } }[];
}

/** A feed runs on past its lead, and its return current with it. Only its ports' own channels are followed. */
function feedWavesOf({ layout, feeds }: Swept, feed: Feed, hertz: number, driven: number, waves: Complex[]): FeedWaves {
  const at = (values: number[]): number => interpolate(layout.frequencies, values, hertz);
  const { channels, magnetic } = portModelOf(layout, feed);
  const flowing = feed.ports.map(({ port, strips }, p) => {
    const [{ site, impedance }, line] = [layout.ports[port], feeds.filter((other) => other.port === port + 1)[0]];
    const leaving = waves[port];
    const root = Math.sqrt(2 * impedance);
    const [outward, voltage] = [
      leaving.plus(-(port === driven)).scale(2 / root),
      leaving.plus(+(port === driven)).scale(root),
    ];
    const [beta, ohms] = [wavenumber(hertz) * Math.sqrt(at(line.effectivePermittivity)), at(line.impedance)];
    const start = (site as Edge).shift + feed.strips[strips[0]].setback;
    const own = (steps: number): Complex => {
      const { re: cos, im: sin } = polar(1, beta * (start + (feed.leadSteps + steps) * feed.step));
      if (!magnetic) return outward.scale(cos).add(voltage.mul(complex(0, -sin / ohms)));
      return voltage
        .scale(cos)
        .add(outward.mul(complex(0, -sin * ohms)))
        .mul(complex(0, 1 / ETA0));
    };
    return { beta, flux: (strip: number, steps: number): Complex => own(steps).mul(channels.get(strip, p)) };
  });
  return { feed, waves: flowing };
}

/** As cells, on which it fades out. */
export function waveSources({ feed, waves }: FeedWaves): Source[] {
  const steps = Math.min(Math.floor(feed.room / feed.step), clamp(Math.ceil((60 * feed.height) / feed.step), 24, 600));
  return range(steps).flatMap((step) =>
    crossSection(feed, step * feed.step, (step + 1) * feed.step, false).map((cell, s): Source => {
      const flux = (where: number): Complex =>
        waves.reduce((total, wave) => total.add(wave.flux(s, where)), ZERO).scale(taper(step + 0.5, steps));
      return { ...cell, fluxes: [ZERO, flux(step + 1), ZERO, flux(step).scale(-1)] };
    }),
  );
}

/** A wave of 1 W into one port, counted from 0, with the others matched. */
function drivePort(swept: Swept, asked: number, port: number): Excitation {
  const { layout, mesh, bands } = swept;
  const { ports } = layout;
  if (!ports[port]) throw new InputError(`there is no port ${port + 1}: the project has ${ports.length}.`);
  // Under the lowest frequency that is solved, the fields are those at it.
  const [k, hertz] = [wavenumber(asked), Math.max(asked, hertzOf(lowestSolved(layout, mesh)))];
  const { band, solvedAt } = bandAt(bands, k);
  if (solvedAt === undefined) {
    throw new InputError(
      `the sweep has no currents at ${formatHertz(asked)}. Choose one of its points, or add points.`,
    );
  }
  const unknowns = unknownsFrom(band.vectors, band.currents(solvedAt).data, 2 * port, 2 * ports.length);
  const leaving = range(ports.length).map((to) => {
    const [re, im] = (['re', 'im'] as const).map((part) =>
      interpolate(
        layout.frequencies,
        traceOf(swept.network, [to, port]).map((value) => value[part]),
        asked,
      ),
    );
    return complex(re, im);
  });
  const feedWaves = mesh.feeds.map((feed) => feedWavesOf(swept, feed, hertz, port, leaving));
  const sources = () => [...sourcesWithImages(layout, mesh, unknowns), ...feedWaves.flatMap(waveSources)];
  return { layout, mesh, hertz, unknowns, sources, feedWaves, leaving };
}

/** Between a few scattered points, or between bands, nothing has been solved. */
function bandAt(bands: Swept['bands'], k: number): { band: Swept['bands'][number]; solvedAt?: number } {
  const band = minBy(bands, ({ points }) => Math.max(points[0] - k, k - points[points.length - 1]));
  const nearest = minBy(band.points, (point) => Math.abs(point - k));
  const covered = band.points.length > 12 && k >= band.points[0] && k <= band.points[band.points.length - 1];
  return { band, solvedAt: covered ? k : Math.abs(nearest - k) > 1e-9 * k ? undefined : nearest };
}

/** The currents of a sweep, for whatever is worked out from them. Its reduced basis stays behind this. */
export class SweptSolution {
  constructor(private readonly swept: Swept) {}

  covers(hertz: number): boolean {
    return bandAt(this.swept.bands, wavenumber(hertz)).solvedAt !== undefined;
  }

  sources(hertz: number, port: number): Excitation {
    return drivePort(this.swept, hertz, port);
  }
}
