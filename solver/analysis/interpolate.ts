import { complex } from '../../common/complex.js';
import { SWEEP } from '../../common/defaults.js';
import type { Matrix } from '../../common/matrix.js';
import { greatest, sum } from '../../common/numbers.js';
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

export interface Interpolated {
  s: Matrix[];
  /** The worst of the points that were solved outright. */
  modalResidual: { share: number; k: number };
  /** For each port: the greatest share of the power that leaves through it in other modes, at those points. */
  otherModes: number[];
  /** The currents at any wavenumber of the band, as coordinates on the reduced model's vectors, a column for each port. */
  currents(k: number): Matrix;
}

/**
 * Solves the small system at as few points as a rational function needs to predict the others. Each new point is
 * where that function is least sure, so a narrow resonance is sought out, and the reduced model is checked there.
 * If the reduced model falls short, it returns the points at which it does.
 */
export function interpolateBand(
  reduced: Projection,
  problem: PortProblem,
  points: number[],
  { tolerance, agreement, agreements }: Pick<typeof SWEEP, 'tolerance' | 'agreement' | 'agreements'> = SWEEP,
  marked: number[] = [],
): Interpolated | number[] {
  const rational = new Rational();
  const [taken, failed] = [new Set<number>(), [] as number[]];
  const [scattering, currents]: Matrix[][] = [[], []];
  let modalResidual = { share: 0, k: points[0] };
  let otherModes: number[] = [];
  let trialSize = 0;
  for (let next = 0, agreed = 0; taken.size < points.length && agreed < agreements && failed.length < 8; ) {
    const k = points[next];
    const solved = problem.solve(reduced, k);
    if (!(greatest(solved.errors) <= 2.5 * tolerance)) failed.push(next);
    const response = problem.respond(solved);
    if (response.modalResidual > modalResidual.share) modalResidual = { share: response.modalResidual, k };
    otherModes = response.otherModes.map((share, p) => Math.max(share, otherModes[p] ?? 0));
    agreed = taken.size > 4 && rational.evaluate(k, scattering).sub(response.s).norm() < agreement ? agreed + 1 : 0;
    // The random excitation's response is part of the sample, so that every resonance is a pole of the function.
    const trial = solved.coordinates.column(solved.coordinates.columns - 1);
    trialSize ||= trial.norm();
    const parts = [response.s, response.currents, trial.scale(complex(0.1 / trialSize))];
    rational.add(k, joined(parts));
    taken.add(next);
    scattering.push(response.s);
    currents.push(response.currents);
    const owed = [points.length - 1, ...marked].find((n) => !taken.has(n));
    if (owed !== undefined) agreed = 0;
    next = owed ?? rational.leastSure(points);
  }
  if (failed.length) return failed;
  return {
    s: points.map((k) => rational.evaluate(k, scattering)),
    modalResidual,
    otherModes,
    currents: (k) => rational.evaluate(k, currents),
  };
}
