// From the modes of two coupled resonators to the split pair and k of each band.

import { greatest, minBy, range, sum } from '../../common/numbers.js';
import { isFlat } from '../../geometry/board/sheet.js';
import { depthOf } from '../../geometry/board/stack.js';
import { centreOf } from '../../geometry/mesh/cell.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { distance, isInside, mix, type Point, signedArea } from '../../geometry/polygons/polygon.js';
import type { SolvedModes } from '../solve/solve.js';

export interface Pair {
  /** The mode in which the facing charges are alike, and the other. */
  even: number;
  odd: number;
  /** Positive where the even mode is the lower, as magnetic coupling makes it. */
  k: number;
  /** The resonators' own frequencies, lower first. */
  own: [number, number];
  /** The current on the first resonator, sampled round its outline. It tells the bands apart on any mesh. */
  shape: number[];
}

/** Cosine of the angle between two shapes, whatever their sign. */
export const likeness = (a: number[], b: number[]): number =>
  Math.abs(sum(a.map((x, i) => x * b[i]))) / (Math.hypot(...a) * Math.hypot(...b) || 1);

const SAMPLES = 24;
/** A mode whose second resonator holds less than this share of its current is not coupled to it. */
const FAINT = 1e-7;

interface Body {
  cells: number[];
  magnetic: boolean;
  samples: Point[];
  reach: number;
}

function bodiesOf(mesh: Mesh): Body[] {
  return mesh.tilings.map(({ patch }) => {
    const outline = patch.sides.map(({ line }) => line);
    const sheet = mesh.sheets.findIndex((own) => isFlat(own) && own.conductor === patch.conductor);
    const perimeter = sum(outline.map((side) => distance(...side)));
    let [side, passed] = [0, 0];
    const samples = range(SAMPLES).map((n) => {
      const wanted = (perimeter * n) / SAMPLES;
      while (passed + distance(...outline[side]) < wanted) passed += distance(...outline[side++]);
      return mix(...outline[side], (wanted - passed) / distance(...outline[side]));
    });
    const cells = range(mesh.cells.length).filter(
      (c) => mesh.cells[c].sheet === sheet && isInside(centreOf(mesh.cells[c]), outline),
    );
    return { cells, samples, reach: perimeter / SAMPLES, magnetic: mesh.sheets[sheet].kind === 'slot' };
  });
}

/** For each cell: the real part of its charge, and ∫|J|² of its mean current. */
function cellValues({ cells }: Mesh, currents: Float64Array): { charges: number[]; energies: number[] } {
  const fluxes = cells.map(({ signedUnknowns }) =>
    signedUnknowns.map((signed) => (signed ? Math.sign(signed) * currents[2 * Math.abs(signed) - 2] : 0)),
  );
  const energies = cells.map((cell, c) => {
    const centre = centreOf(cell);
    const moment = [0, 1].map((d) =>
      sum(fluxes[c].map((flux, i) => flux * (mix(cell.corners[i], cell.corners[(i + 1) % 4], 0.5)[d] - centre[d]))),
    );
    return cell.role === 'barrel' ? 0 : (moment[0] ** 2 + moment[1] ** 2) / signedArea(cell.corners);
  });
  return { charges: fluxes.map(sum), energies };
}

/** Pairs the modes that have the same current on each of two resonators. The others are returned by frequency. */
export function findPairs({ layout, mesh, modes }: SolvedModes): { pairs: Pair[]; unpaired: number[] } {
  const all = bodiesOf(mesh);
  // Slots between two metal resonators only couple them.
  const metal = all.filter(({ magnetic }) => !magnetic);
  const bodies = metal.length >= 2 ? metal : all;
  const centres = mesh.cells.map(centreOf);
  const described = modes
    .filter(({ housing }) => !housing)
    .map(({ frequency, currents }) => {
      const { charges, energies } = cellValues(mesh, currents);
      const shares = bodies.map(({ cells }) => sum(cells.map((c) => energies[c])));
      const shapes = bodies.map(({ cells, samples, reach }) =>
        samples.map((p) => sum(cells.map((c) => charges[c] * Math.exp(-((distance(p, centres[c]) / reach) ** 2))))),
      );
      return { frequency, charges, shares: shares.map((share) => share / sum(energies)), shapes };
    });

  const options = described.flatMap((high, j) =>
    described.slice(0, j).flatMap((low) => {
      const [a, b] = range(bodies.length)
        .sort((x, y) => low.shares[y] + high.shares[y] - low.shares[x] - high.shares[x])
        .slice(0, 2)
        .sort((x, y) => x - y);
      if (b === undefined || [low, high].some(({ shares }) => shares[a] + shares[b] < 0.3)) return [];
      // One mode must lean to each resonator, or both to neither.
      const lean = [low, high].map(({ shares }) => shares[a] / (shares[a] + shares[b]));
      const match = Math.min(
        ...[a, b].map((body) =>
          Math.min(low.shares[body], high.shares[body]) < 0.02 ? 0.85 : likeness(low.shapes[body], high.shapes[body]),
        ),
      );
      const balanced = Math.abs(lean[0] + lean[1] - 1) < 0.45 && high.frequency < 1.6 * low.frequency;
      return match > 0.7 && balanced
        ? [{ low, high, a, b, score: match - 0.3 * Math.log(high.frequency / low.frequency) }]
        : [];
    }),
  );
  const free = new Set(described);
  const pairs: Pair[] = [];
  for (const { low, high, a, b } of options.sort((x, y) => y.score - x.score)) {
    if (!free.has(low) || !free.has(high)) continue;
    free.delete(low);
    free.delete(high);
    // How far the modes are mixed, in a form that no scaling of either resonator changes. It is 1 when they are tuned alike.
    const ratio =
      ((Math.max(low.shares[b], FAINT) * Math.max(high.shares[a], FAINT)) /
        (Math.max(low.shares[a], FAINT) * Math.max(high.shares[b], FAINT))) **
      0.25;
    const [mixing, detuning] = [2 * ratio, Math.abs(1 - ratio ** 2)].map((x) => x / (1 + ratio ** 2));
    const split = (high.frequency ** 2 - low.frequency ** 2) / (high.frequency ** 2 + low.frequency ** 2);
    const depth = (c: number): number => depthOf(layout.stack, mesh.sheets[mesh.cells[c].sheet].level);
    const apart = depth(bodies[a].cells[0]) - depth(bodies[b].cells[0]);
    const facing = ({ charges }: typeof low): number =>
      sum(
        bodies[a].cells.map(
          (i) =>
            charges[i] *
            sum(bodies[b].cells.map((j) => charges[j] / Math.hypot(distance(centres[i], centres[j]), apart) ** 3)),
        ),
      ) / sum(charges.map((q) => q * q));
    // Magnetic charges that are alike go with an electric wall.
    const evenIsLower = facing(low) > facing(high) !== (bodies[a].magnetic && bodies[b].magnetic);
    const mean = (high.frequency ** 2 + low.frequency ** 2) / 2;
    pairs.push({
      even: (evenIsLower ? low : high).frequency,
      odd: (evenIsLower ? high : low).frequency,
      k: (evenIsLower ? 1 : -1) * split * mixing,
      own: [Math.sqrt(mean * (1 - split * detuning)), Math.sqrt(mean * (1 + split * detuning))],
      shape: minBy([low, high], ({ shares }) => -shares[a]).shapes[a].map(
        (x, _, shape) => x / greatest(shape.map(Math.abs)),
      ),
    });
  }
  return {
    pairs: pairs.sort((x, y) => x.even + x.odd - y.even - y.odd),
    unpaired: [...free].map(({ frequency }) => frequency),
  };
}
