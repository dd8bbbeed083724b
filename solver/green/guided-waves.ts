// The waves that a stack guides by itself: surface waves, and those between two grounds. They are the Green's
// functions' poles.
import { bisect, hertzOf, linspace, range } from '../../common/numbers.js';
import type { Sheet } from '../../geometry/board/sheet.js';
import type { Stack } from '../../geometry/board/stack.js';
import { permittivity } from './materials.js';

/** The layers between two grounds, or a ground and the air. */
export interface Region {
  layers: { thickness: number; er: number }[];
  open: [above: boolean, below: boolean];
  /** The levels of its top and its bottom. */
  levels: [number, number];
}

/** The regions that a level lies in or bounds, without their loss, at a free-space wavenumber. */
export function regionsAt(stack: Stack, level: number, k: number): Region[] {
  const bounds = [
    -Infinity,
    ...stack.conductors.filter(({ ground }) => ground).map((ground) => ground.level),
    Infinity,
  ];
  return range(bounds.length - 1)
    .filter((r) => bounds[r] <= level && level <= bounds[r + 1])
    .map((r) => ({
      layers: stack.dielectrics
        .filter((_, i) => i >= bounds[r] && i < bounds[r + 1])
        .map((layer) => ({ thickness: layer.thickness, er: permittivity(layer, hertzOf(k)).re })),
      open: [r === 0, r === bounds.length - 2],
      levels: [Math.max(0, bounds[r]), Math.min(stack.dielectrics.length, bounds[r + 1])],
    }));
}

/** Transverse resonance: what is left of the lower boundary's condition by a field that meets the upper one's. */
function mismatch({ layers, open }: Region, k: number, index: number, tm: boolean): number {
  const decay = Math.sqrt(Math.max(0, index * index - 1));
  let [field, slope] = open[0] ? [1, decay] : tm ? [1, 0] : [0, 1];
  for (const { thickness, er } of layers) {
    const [q2, weight] = [er - index * index, tm ? er : 1];
    const x = k * thickness * Math.sqrt(Math.abs(q2));
    // Where the field decays, both are divided by cosh x, which keeps their signs and never overflows.
    const [cos, sin] = q2 > 0 ? [Math.cos(x), Math.sin(x)] : [1, Math.tanh(x)];
    const length = k * thickness * (x ? sin / x : 1);
    [field, slope] = [cos * field + weight * length * slope, cos * slope - (q2 * length * field) / weight];
  }
  return open[1] ? slope + decay * field : tm ? slope : field;
}

/** The refractive indices of a region's waves. That of the air is one of them if it is open. */
export function guidedIndices(region: Region, k: number): number[] {
  const open = region.open.includes(true);
  const marks = linspace(open ? 1 : 0, 1.0001 * Math.sqrt(Math.max(1, ...region.layers.map(({ er }) => er))), 25);
  const found = [true, false].flatMap((tm) => {
    const at = (index: number): number => mismatch(region, k, index, tm);
    const values = marks.map(at);
    return range(1, marks.length).flatMap((n) =>
      values[n - 1] * values[n] < 0 ? bisect(at, marks[n - 1], marks[n]) : [],
    );
  });
  return open ? [1, ...found] : found;
}

/** Between two grounds in one dielectric, a strip's field dies away sideways, and launches no wave. */
export const isEvenlyFilled = ({ layers, open }: Region): boolean =>
  !open.includes(true) && layers.every(({ er }) => Math.abs(er / layers[0].er - 1) < 1e-4);

/** Between two grounds, a via or a slot launches a wave that does not fade. */
export const launchesPlateWave = (stack: Stack, { kind, level, bottom }: Sheet): boolean =>
  kind !== 'metal' && regionsAt(stack, (level + bottom) / 2, 1).some(({ open }) => !open.includes(true));
