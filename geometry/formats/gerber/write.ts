import { type Piece, type Ring, signedArea } from '../../polygons/polygon.js';

/** Each piece is dark, and then its holes are clear. Larger pieces come first, so that islands in holes survive. */
export function formatGerber(role: string, pieces: Piece[], line: Ring = []): string {
  const trace = (ring: Ring): string[] =>
    [...ring, ...ring.slice(0, 1)].map(([x, y], n) => `X${Math.round(1e9 * x)}Y${Math.round(1e9 * y)}D0${n ? 1 : 2}*`);
  const regions = pieces
    .toSorted((a, b) => signedArea(b[0]) - signedArea(a[0]))
    .flatMap((piece) => piece.flatMap((ring, n) => [`%LP${n ? 'C' : 'D'}*%`, 'G36*', ...trace(ring), 'G37*']));
  const use = role.startsWith('Copper') ? 'Conductor' : role.startsWith('Profile') ? 'Profile' : 'Material';
  const attributes = [
    'TF.GenerationSoftware,Stackwave,Stackwave',
    'TF.Part,Single',
    'TF.SameCoordinates',
    `TF.FileFunction,${role}`,
    // A mask's image is its openings.
    `TF.FilePolarity,${role.startsWith('Soldermask') ? 'Negative' : 'Positive'}`,
    'FSLAX46Y46',
    'MOMM',
    `TA.AperFunction,${use}`,
    'ADD10C,0.050000',
  ];
  return `${[...attributes.map((own) => `%${own}*%`), 'D10*', 'G01*', ...regions, ...trace(line), 'M02*'].join('\n')}\n`;
}
