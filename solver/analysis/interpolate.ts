import { type Complex, complex } from '../../common/complex.js';
import { DETAIL, SWEEP } from '../../common/defaults.js';
import type { Matrix } from '../../common/matrix.js';
import { clamp, greatest, sum } from '../../common/numbers.js';
import { Rational } from '../linalg/rational.js';
import type { PortProblem } from '../ports/network.js';
import type { Projection } from '../reduction/projection.js';

function joined(parts: Matrix[]): Float64Array {
  const whole = new Float64Array(sum(parts.map(({ data }) => data.length)));
  let at = 0;
  for (const { data } of parts) {
    whole.set(data, at);
    at += data.length;
  }
  return whole;
}

/** |ΔS|. Of many ports, it counts as if each entry of a two-port were off by the worst. */
function apart(a: Matrix, b: Matrix): number {
  const difference = a.sub(b);
  return Math.min(difference.norm(), 3 * greatest(difference.data.map(Math.abs)));
}

export interface Interpolated {
  /** S at any wavenumber of the band. */
  at(k: number): Matrix;
  /** Those of S, if they were sought. */
  poles: Complex[];
  /** The worst of the points that were solved outright. */
  modalResidual: { share: number; k: number };
  /** For each port: the greatest share of the power that leaves through it in other modes, at those points. */
  otherModes: number[];
  /** The currents at any wavenumber of the band, as coordinates on the reduced model's vectors, a column for each port. */
  currents(k: number): Matrix;
}

/** The poles near the points that show in S, and those of them that are too sharp for the points and were never solved at. */
function polesOf(rational: Rational, scattering: Matrix[], points: number[]): Record<'all' | 'unchecked', Complex[]> {
  const [low, high] = [points[0], points[points.length - 1]];
  const step = (high - low) / DETAIL.steps;
  const all = rational.poles().filter(({ re, im }) => {
    const width = Math.abs(im);
    if (!(Math.hypot(re - clamp(re, low, high), im) < step / DETAIL.step && 2 * width * DETAIL.highestQ > re))
      return false;
    const [before, after] = [re - width, re + width].map((k) => rational.evaluate(k, scattering));
    return apart(before, after) > DETAIL.weakest;
  });
  const unchecked = all.filter(
    ({ re, im }) => re > low && re < high && Math.abs(im) < step / 2 && !rational.hasNode(re, 2 * Math.abs(im)),
  );
  return { all, unchecked };
}

/**
 * Solves the small system at as few points as a rational function needs to predict the others. Each new point is
 * where that function is least sure, so a narrow resonance is sought out, and the reduced model is checked there.
 * Given `onPole`, which says where to solve for a pole, it is also checked on each pole that falls between the points.
 * If the reduced model falls short, it returns the wavenumbers at which it does.
 */
export function interpolateBand(
  reduced: Projection,
  problem: PortProblem,
  points: number[],
  { tolerance, agreement, agreements }: Pick<typeof SWEEP, 'tolerance' | 'agreement' | 'agreements'> = SWEEP,
  marked: number[] = [],
  onPole?: (k: number) => number,
): Interpolated | number[] {
  const rational = new Rational();
  const failed: number[] = [];
  const [scattering, currents]: Matrix[][] = [[], []];
  let modalResidual = { share: 0, k: points[0] };
  let otherModes: number[] = [];
  let [trialSize, agreed] = [0, 0];
  const take = (k: number): void => {
    const solved = problem.solve(reduced, k);
    if (!(greatest(solved.errors) <= 2.5 * tolerance)) failed.push(k);
    const response = problem.respond(solved);
    if (response.modalResidual > modalResidual.share) modalResidual = { share: response.modalResidual, k };
    otherModes = response.otherModes.map((share, p) => Math.max(share, otherModes[p] ?? 0));
    const agrees = scattering.length > 4 && apart(rational.evaluate(k, scattering), response.s) < agreement;
    agreed = agrees ? agreed + 1 : 0;
    // The random excitation's response is part of the sample, so that every resonance is a pole of the function.
    const trial = solved.coordinates.column(solved.coordinates.columns - 1);
    trialSize ||= trial.norm();
    const parts = [response.s, response.currents, trial.scale(complex(0.1 / trialSize))];
    rational.add(k, joined(parts));
    scattering.push(response.s);
    currents.push(response.currents);
  };
  for (const k of new Set([points[0], points[points.length - 1], ...marked])) if (failed.length < 8) take(k);
  agreed = Math.min(agreed, 1);
  while (scattering.length < points.length && agreed < agreements && failed.length < 8)
    take(points[rational.leastSure(points)]);
  let poles: Complex[] = [];
  for (const most = scattering.length + DETAIL.mostChecks; onPole && !failed.length; ) {
    const { all, unchecked } = polesOf(rational, scattering, points);
    const wanted = [...new Set(unchecked.map(({ re }) => onPole(re)))].filter((k) => !rational.hasNode(k, 0));
    poles = all.filter((pole) => !unchecked.includes(pole));
    if (!wanted.length || scattering.length >= most) break;
    wanted.forEach(take);
  }
  if (failed.length) return failed;
  return {
    at: (k) => rational.evaluate(k, scattering),
    poles,
    modalResidual,
    otherModes,
    currents: (k) => rational.evaluate(k, currents),
  };
}
