import { type Piece, type Ring, signedArea } from '../../polygons/polygon.js';

/** Each piece is dark, and then its holes are clear. Larger pieces come first, so that islands in holes survive. */
export function formatGerber(role: string, pieces: Piece[], line: Ring = []): string {
  const trace = (ring: Ring): string[] =>
    [...ring, ...ring.slice(0, 1)].map(([x, y], n) => `X${Math.round(1e9 * x)}Y${Math.round(1e9 * y)}D0${n ? 1 : 2}*`);
  const regions = pieces
    .toSorted((a, b) => signedArea(b[0]) - signedArea(a[0]))
    .flatMap((piece) => piece.flatMap((ring, n) => [`%LP${n ? 'C' : 'D'}*%`, 'G36*', ...trace(ring), 'G37*']));
  return `${['%TF.GenerationSoftware,Stackwave,Stackwave*%', `%TF.FileFunction,${role}*%`, '%FSLAX46Y46*%', '%MOMM*%', '%ADD10C,0.050000*%', 'D10*', 'G01*', ...regions, ...trace(line), 'M02*'].join('\n')}\n`;
}
