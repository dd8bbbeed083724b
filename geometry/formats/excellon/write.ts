import type { Via } from '../../board/vias.js';

export function formatExcellon(vias: Pick<Via, 'at' | 'diameter'>[]): string {
  const sizes = [...new Set(vias.map(({ diameter }) => diameter))];
  const decimal = (metres: number): string => (1e3 * metres).toFixed(4);
  const holes = sizes.flatMap((size, t) => [
    `T${t + 1}`,
    ...vias.filter(({ diameter }) => diameter === size).map(({ at }) => `X${decimal(at[0])}Y${decimal(at[1])}`),
  ]);
  return `${['M48', '; Stackwave', 'FMAT,2', 'METRIC', ...sizes.map((size, t) => `T${t + 1}C${decimal(size)}`), '%', 'G90', 'G05', ...holes, 'M30'].join('\n')}\n`;
}
