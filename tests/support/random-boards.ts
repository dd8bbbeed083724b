// Seeded random boards without loss, on every kind of stack and with every kind of edge port.
import { LIGHT_SPEED } from '../../common/numbers.js';

export const STACKS = ['open', 'masked', 'covered', 'uneven'];
export const FORMS = ['plain', 'plain', 'balanced', 'coplanar', 'floating', 'slots'];

/** A line of 18 mm with stubs or patches on it, swept up to just below its second mode. `random` gives numbers from 0 to 1. */
export function randomBoard(random, kind, form) {
  const between = (low, high) => Number((low + (high - low) * random()).toFixed(3));
  const [h, er] = [between(0.25, 1.6), between(2.2, 10.2)];
  const above = {
    open: [],
    masked: [{ dielectric: 'mask', thickness: 0.02, er: 3.6 }],
    covered: [{ ground: 'lid' }, { dielectric: 'air', thickness: between(1, 4) * h, er: 1 }],
    uneven: [{ ground: 'lid' }, { dielectric: 'cover', thickness: between(0.25, 1.6), er: between(2.2, 10.2) }],
  }[kind];
  const backed = form !== 'floating' && form !== 'slots';
  const stack = [
    ...(backed ? above : above.filter(({ dielectric }) => dielectric === 'mask')),
    form === 'slots' ? { ground: 'top' } : { metal: 'top' },
    { dielectric: 'core', thickness: h, er },
    ...(backed ? [{ ground: 'gnd' }] : []),
  ];
  const [w, gap] = [between(0.4, 2), between(0.15, 0.5)];
  const strip = (from, to, start = -9, end = 9) => ({ layer: 'top', rect: [start, from, end, to] });
  const stub = (y, way) => {
    const x = between(-5, 4);
    return strip(y, y + way * between(2, 7), x, x + between(0.5, 1.5));
  };
  const ends = (more = () => ({})) => [-9, 9].map((x) => ({ layer: 'top', at: [x, 0], ...more(x) }));
  const [inner, outer] = [w / 2 + gap, w / 2 + gap + 2];
  const cut = between(-3, 3);
  const shapes = {
    plain: () => [strip(-w / 2, w / 2), stub(0, 1), { ...stub(0, -1), turn: between(-30, 30) }],
    balanced: () => [strip(-w / 2, w / 2), strip(-inner - w, -inner), stub(0, 1)],
    // A gap in the strip, or a stub of slot, makes the line reflect.
    coplanar: () => [
      strip(-w / 2, w / 2, -9, cut),
      strip(-w / 2, w / 2, cut + gap, 9),
      strip(inner, outer),
      strip(-outer, -inner),
    ],
    slots: () => [strip(w / 2, inner), strip(-inner, -w / 2), strip(inner, inner + between(1, 4), cut, cut + gap)],
  }[form === 'floating' ? 'coplanar' : form]();
  const ports = ends((x) =>
    form === 'balanced' ? { minus: [x, -inner - w / 2], impedance: 100 } : { coplanar: form !== 'plain' },
  );
  const vias =
    form === 'coplanar'
      ? [1, -1].map((side) => ({
          from: 'top',
          to: 'gnd',
          at: [-7.5, side * (inner + 1)],
          diameter: 0.4,
          count: 4,
          step: [5, 0],
        }))
      : [];
  const layers = stack.filter(({ dielectric }) => dielectric);
  const optical = layers.reduce((total, layer) => total + layer.thickness * Math.sqrt(layer.er), 0);
  const densest = Math.sqrt(Math.max(...layers.map((layer) => layer.er)));
  const second =
    LIGHT_SPEED / 1e6 / Math.max(form === 'coplanar' ? 8 * optical : 4 * optical, densest * (2 * w + 1.6 * optical));
  const stop = Math.min(0.9 * second, between(4, 14));
  return { stack, shapes, vias, ports, sweep: { start: `${stop / 20} GHz`, stop: `${stop} GHz`, points: 39 } };
}
