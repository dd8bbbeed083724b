import type { Via } from '../../board/vias.js';

/** `role` is the X2 file function, such as "Plated,1,2,PTH". */
export function formatExcellon(vias: Pick<Via, 'at' | 'diameter'>[], role?: string): string {
  const sizes = [...new Set(vias.map(({ diameter }) => diameter))];
  const decimal = (metres: number): string => (1e3 * metres).toFixed(4);
  const holes = sizes.flatMap((size, t) => [
    `T${t + 1}`,
    ...vias.filter(({ diameter }) => diameter === size).map(({ at }) => `X${decimal(at[0])}Y${decimal(at[1])}`),
  ]);
  const attribute = (text: string): string[] => (role ? [`; #@! ${text}`] : []);
  const [plating, , , kind] = role?.split(',') ?? [];
  const use = attribute(`TA.AperFunction,${plating},${kind},${plating === 'Plated' ? 'ViaDrill' : 'MechanicalDrill'}`);
  const tools = sizes.flatMap((size, t) => [...use, `T${t + 1}C${decimal(size)}`]);
  return `${['M48', '; Stackwave', ...attribute(`TF.FileFunction,${role}`), 'FMAT,2', 'METRIC', ...tools, '%', 'G90', 'G05', ...holes, 'M30'].join('\n')}\n`;
}
