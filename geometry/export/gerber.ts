import type { Via } from '../board/vias.js';
import { type Piece, type Ring, signedArea } from '../plane/plane.js';

/** Each piece is dark, and then its holes are clear. Larger pieces come first, so that islands in holes survive. */
export function formatGerber(role: string, pieces: Piece[], line: Ring = []): string {
  const trace = (ring: Ring): string[] =>
    [...ring, ...ring.slice(0, 1)].map(([x, y], n) => `X${Math.round(1e9 * x)}Y${Math.round(1e9 * y)}D0${n ? 1 : 2}*`);
  const regions = pieces
    .toSorted((a, b) => signedArea(b[0]) - signedArea(a[0]))
    .flatMap((piece) => piece.flatMap((ring, n) => [`%LP${n ? 'C' : 'D'}*%`, 'G36*', ...trace(ring), 'G37*']));
  return `${['%TF.GenerationSoftware,Stackwave,Stackwave*%', `%TF.FileFunction,${role}*%`, '%FSLAX46Y46*%', '%MOMM*%', '%ADD10C,0.050000*%', 'D10*', 'G01*', ...regions, ...trace(line), 'M02*'].join('\n')}\n`;
}

export function formatExcellon(vias: Pick<Via, 'at' | 'diameter'>[]): string {
  const sizes = [...new Set(vias.map(({ diameter }) => diameter))];
  const decimal = (metres: number): string => (1e3 * metres).toFixed(4);
  const holes = sizes.flatMap((size, t) => [
    `T${t + 1}`,
    ...vias.filter(({ diameter }) => diameter === size).map(({ at }) => `X${decimal(at[0])}Y${decimal(at[1])}`),
  ]);
  return `${['M48', '; Stackwave', 'FMAT,2', 'METRIC', ...sizes.map((size, t) => `T${t + 1}C${decimal(size)}`), '%', 'G90', 'G05', ...holes, 'M30'].join('\n')}\n`;
}
