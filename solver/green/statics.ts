// The electrostatics of charge on one level of a stack.
import { fitLinear } from '../../common/least-squares.js';
import { least, range, sum } from '../../common/numbers.js';
import type { Region } from './guided-waves.js';

/**
 * The admittance over kρ of some layers in turn, from the ground behind them, or from the air. A layer of thickness d
 * takes z = 1/y to (z + tanh(kρ·d)/ε)/(1 + ε·z·tanh(kρ·d)).
 */
function admittance(layers: Region['layers'], grounded: boolean, kRho: number): number {
  let inverse = grounded ? 0 : 1;
  for (const { thickness, er } of layers) {
    const tanh = Math.tanh(kRho * thickness);
    inverse = (inverse + tanh / er) / (1 + er * inverse * tanh);
  }
  return 1 / inverse;
}

/** kρ times the potential of a unit charge on a level that these regions hold or bound: 1/(ε above + ε below). */
export function staticSpectrum(regions: Region[], level: number, inAir: boolean): (kRho: number) => number {
  const [upper, lower] = [regions[0], regions[regions.length - 1]];
  const [above, below] = [
    upper.layers.slice(0, level - upper.levels[0]),
    lower.layers.slice(level - lower.levels[0]).toReversed(),
  ].map((layers) => (inAir ? layers.map((layer) => ({ ...layer, er: 1 })) : layers));
  return (kRho) => 1 / (admittance(above, !upper.open[0], kRho) + admittance(below, !lower.open[1], kRho));
}

/** A line charge's potential on its own level is −(1/π)·Σ strength·ln√(x² + depth²). */
export type LineImages = { depth: number; strength: number }[];

/** A least-squares fit: the static spectrum ≈ Σ strength·e^(−kρ·depth). */
export function lineImages(regions: Region[], level: number, inAir: boolean): LineImages {
  const spectrum = staticSpectrum(regions, level, inAir);
  const thicknesses = regions.flatMap(({ layers }) => layers.map(({ thickness }) => thickness));
  const source = { depth: 0, strength: spectrum(1e12) };
  if (!thicknesses.length) return [source];
  const [nearest, furthest] = [2 * least(thicknesses), 10 * sum(thicknesses)];
  const depths = range(Math.ceil(Math.log(furthest / nearest) / Math.log(1.8)) + 1).map((n) => nearest * 1.8 ** n);
  const kRhos = range(3 * depths.length + 8).map((n) => 4 / nearest / 1.35 ** n);
  const strengths = fitLinear(
    kRhos.map((kRho) => depths.map((depth) => Math.exp(-kRho * depth))),
    kRhos.map((kRho) => spectrum(kRho) - source.strength),
  );
  return [source, ...depths.map((depth, n) => ({ depth, strength: strengths[n] }))];
}
