// Lines of real copper: the closed form for a thin strip, with what its sidewalls add.

import { clamp, ETA0, least, minBy, sum } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import { densest, groundDistances } from '../../geometry/board/stack.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { parseQuantity } from '../../geometry/project/expression.js';
import { cohn, hammerstadJensen, kirschningJansen, type Line, widthFor } from '../../rf/lines/lines.js';
import { type Section, sidewallCapacitances } from '../../solver/green/copper/sidewalls.js';
import { permittivity } from '../../solver/green/materials.js';

/** Lengths share any unit. `height` is the substrate's, or the spacing of a stripline's grounds. */
export function realLine(width: number, height: number, er: number, thickness = 0, stripline = false): Line {
  if (!thickness) return (stripline ? cohn : hammerstadJensen)(width, height, er);
  const clear = stripline ? height - thickness : height;
  const thin = (stripline ? cohn : hammerstadJensen)(width, clear, er);
  const heights: Section['heights'] = stripline ? [clear / 2, clear / 2] : [height, Infinity];
  const sidewalls = (contrast: number): number =>
    sidewallCapacitances({ width, gap: Infinity, thickness, heights, contrast })[0];
  const inAir = ETA0 / (thin.impedance * Math.sqrt(thin.effectivePermittivity));
  const empty = inAir + sidewalls(0);
  const filled = stripline ? er * empty : thin.effectivePermittivity * inAir + sidewalls((er - 1) / (er + 1));
  return { impedance: ETA0 / Math.sqrt(filled * empty), effectivePermittivity: filled / empty };
}

/** A microstrip with dispersion. Lengths are in millimetres. */
export function realMicrostrip(width: number, height: number, er: number, thickness = 0, hertz?: number): Line {
  const still = realLine(width, height, er, thickness);
  if (!hertz) return still;
  // Dispersion closes the same share of the gap to εr as it does for a thin strip.
  const left =
    (er - kirschningJansen(width / 1e3, height / 1e3, er, hertz)) /
    (er - hammerstadJensen(width, height, er).effectivePermittivity || 1);
  return { ...still, effectivePermittivity: er - left * (er - still.effectivePermittivity) };
}

export const realWidthFor = (impedance: number, height: number, er: number, thickness = 0, stripline = false): number =>
  widthFor(impedance, height, er, (width) => realLine(width, height, er, thickness, stripline));

/** A laminate's values at a frequency, or as its table gives them. */
export function laminateAt(
  { er, tand, at }: { er: number; tand: number; at?: string | number },
  hertz?: number,
): { er: number; tand: number } {
  if (!hertz || !at) return { er, tand };
  const { re, im } = permittivity({ name: '', thickness: 1, er, tand, at: parseQuantity(at, 'frequency') }, hertz);
  return { er: re, tand: -im / re };
}

/** The warning for copper that a version 1 file states, and that is solved as thin because the file does not say. */
export function diagnoseThinCopper({ stack, unsaid }: Layout, { cells, sheets }: Mesh): string[] {
  const shifts = stack.conductors.flatMap(({ copper, level, ground }, c) => {
    const own = cells.filter(({ sheet, role, width }) => sheets[sheet].conductor === c && role !== 'lead' && width);
    if (!copper || !unsaid.includes(c) || !own.length) return [];
    const widths = own.map(({ width }) => width as number).sort((a, b) => a - b);
    const [width, grounds] = [widths[widths.length >> 1], groundDistances(stack, level)];
    const height = least(grounds) < Infinity ? least(grounds) : 3 * width;
    const lines = [0, copper.thickness].map((t) =>
      realLine(clamp(width, height / 50, 50 * height), height, densest(stack, level), t),
    );
    const buried = ground || sum(grounds) < Infinity;
    return {
      frequency: buried ? 0 : Math.sqrt(lines[0].effectivePermittivity / lines[1].effectivePermittivity) - 1,
      impedance: 1 - lines[1].impedance / lines[0].impedance,
      thickness: copper.thickness,
    };
  });
  if (!shifts.length) return [];
  const { frequency, impedance, thickness } = minBy(shifts, (shift) => -shift.impedance);
  const percent = (share: number): string => `about ${rounded(100 * share, 1)} %`;
  const moves = frequency > 1e-4 ? `move bands up by ${percent(frequency)}, ` : '';
  return [
    `version 1 solves copper as thin. The stated ${rounded(1e6 * thickness, 3)} um would ${moves}lower impedances by ${percent(impedance)}, and strengthen coupling across narrow gaps. Write "version: 2" for the real board, or "thick: false" on each layer to keep it thin.`,
  ];
}
