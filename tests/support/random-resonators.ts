// Seeded random boards that each have a frequency or two to report.
import { LIGHT_SPEED } from '../../common/numbers.js';
import { parseProject } from '../../geometry/project/project.js';

/** With `real`, the copper is always thick and lossy. */
export function randomResonator(random, real = false) {
  const between = (low, high) => Number((low + (high - low) * random()).toFixed(3));
  const [h, er, w, length, gap] = [
    between(0.25, 1.2),
    between(2.2, 10),
    between(0.4, 1.6),
    between(5, 10),
    between(0.15, 0.8),
  ];
  const copper = random() < 0.6 || real ? { thickness: 0.035, conductivity: 5.8e7 } : {};
  const top = (shape) => ({ layer: 'top', ...shape });
  const ports = [-4, 4].map((x) => top({ at: [x, 0] }));
  const through = top({ rect: [-4, -w / 2, 4, w / 2] });
  const turn = between(20, 150) * (Math.PI / 180);
  // Each kind, with the length of half a wave at its resonance.
  const [half, { below = [], ...drawn }] = [
    [
      length,
      {
        shapes: [top({ rect: [0, 0, length, w] }), top({ rect: [length / 3, w + gap, (4 * length) / 3, 2 * w + gap] })],
      },
    ],
    [
      2 * length,
      {
        shapes: [
          top({
            path: [
              [0, length],
              [0, 0],
              [w + 2 * gap, 0],
              [w + 2 * gap, length],
            ],
            width: w,
          }),
        ],
      },
    ],
    [
      1.6 * length,
      {
        shapes: [
          top({
            path: [
              [-length, 0],
              [0, 0],
              [0.6 * length * Math.cos(turn), 0.6 * length * Math.sin(turn)],
            ],
            width: w,
          }),
        ],
      },
    ],
    [1.1 * length, { shapes: [top({ rect: [0, 0, length, between(0.3, 0.55) * length] })] }],
    [2 * length, { shapes: [through, top({ rect: [-w / 2, 0, w / 2, length] })], ports }],
    [1.9 * length, { shapes: [through, { layer: 'gnd', rect: [-gap, -length, gap, length] }], ports }],
    [
      2.1 * length,
      {
        shapes: [top({ rect: [0, -w / 2, length, w / 2] })],
        vias: [{ from: 'top', to: 'gnd', at: [w / 2, 0], diameter: w / 2 }],
      },
    ],
    [
      2.3 * length,
      {
        shapes: [top({ rect: [0, -w / 2, length, w / 2] }), { layer: 'gnd', rect: [1.5 * w, -w, 1.5 * w + gap, w] }],
        vias: [{ from: 'top', to: 'gnd', at: [w / 2, 0], diameter: w / 2 }],
      },
    ],
    [
      1.15 * length + 2 * h,
      {
        below: [
          { dielectric: 'lower', thickness: h, er },
          { metal: 'bottom', ...copper },
        ],
        shapes: [
          top({ rect: [-length / 2, -w / 2, w / 2, w / 2] }),
          { layer: 'bottom', rect: [-w / 2, -w / 2, length / 2, w / 2] },
          { layer: 'gnd', circle: { at: [0, 0], diameter: w / 2 + 2 * gap } },
        ],
        vias: [{ from: 'top', to: 'bottom', at: [0, 0], diameter: w / 2 }],
      },
    ],
  ][Math.floor(9 * random())];
  const hertz = LIGHT_SPEED / (2e-3 * half * Math.sqrt(0.35 + 0.65 * er));
  const stack = [
    { metal: 'top', ...copper },
    { dielectric: 'core', thickness: h, er },
    { ground: 'gnd', ...copper },
    ...below,
  ];
  const sweep = { start: 0.65 * hertz, stop: 1.5 * hertz, points: 101 };
  return parseProject(JSON.stringify({ version: 2, units: 'mm', stack, ...drawn, sweep }));
}
