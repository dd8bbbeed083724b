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

/**
 * A lossless via through some grounds, from a line on the top to one on the bottom. Some have lands on an inner layer,
 * and some end there, with or without a stub. `stitched` puts a ring of ground vias round it.
 */
export function randomViaBoard(random, grounds, stitched) {
  const between = (low, high) => Number((low + (high - low) * random()).toFixed(3));
  const layer = (name, low, high) => ({ dielectric: name, thickness: between(low, high), er: between(2.2, 6) });
  const names = Array.from({ length: grounds }, (_, n) => `g${n + 1}`);
  const [upper, lower, core] = [layer('upper', 0.1, 0.8), layer('lower', 0.1, 0.8), layer('core', 0.2, 0.6)];
  const inner = grounds > 1 && random() < 0.5;
  const exit = inner && random() < 0.6 ? 'mid' : 'bottom';
  const stack = [
    { metal: 'top' },
    upper,
    ...names.flatMap((ground, n) => [
      ...(n === 1 && inner ? [core, { metal: 'mid' }, { ...core, dielectric: 'prepreg' }] : []),
      ...(n > +inner ? [layer(`core${n}`, 0.2, 1.2)] : []),
      { ground },
    ]),
    lower,
    { metal: 'bottom' },
  ];
  const diameter = between(0.2, 0.6);
  const [land, antipad] = [diameter + between(0.15, 0.5), diameter + between(0.4, 1)];
  const disc = (name, size) => ({ layer: name, circle: { at: [0, 0], diameter: size } });
  const half = ({ thickness }) => Math.min(land / 2, between(0.5, 1) * thickness);
  const [entering, leaving] = [half(upper), half(exit === 'mid' ? core : lower)];
  const to = exit === 'mid' && random() < 0.5 ? 'mid' : 'bottom';
  const radius = antipad / 2 + between(0.7, 1.3);
  const ring = [30, 90, 150, 210, 270, 330].map((degrees) => ({
    from: names[0],
    to: names.at(-1),
    at: [Math.cos, Math.sin].map((part) => Number((radius * part((degrees * Math.PI) / 180)).toFixed(4))),
    diameter: 0.3,
  }));
  return {
    stack,
    shapes: [
      { layer: 'top', rect: [-4, -entering, 0, entering] },
      { layer: exit, rect: [0, -leaving, 4, leaving] },
      ...[...new Set(['top', to, ...(inner ? ['mid'] : [])])].map((name) => disc(name, land)),
      ...(to === 'mid' ? names.slice(0, 1) : names).map((name) => disc(name, antipad)),
    ],
    vias: [{ from: 'top', to, at: [0, 0], diameter }, ...(stitched && grounds > 1 ? ring : [])],
    ports: [
      { layer: 'top', at: [-4, 0] },
      { layer: exit, at: [4, 0] },
    ],
    sweep: { start: '0 Hz', stop: '500 MHz', points: 11 },
  };
}
