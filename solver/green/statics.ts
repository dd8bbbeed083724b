// The electrostatics of charge on one level of a stack.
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
