import type { PartData, ShapeData } from '../project/schema.js';

/** "x, y; x, y; …" as points. */
const points = (text: string) =>
  text.split(';').map((pair) => pair.split(',').map((x) => x.trim()) as [string, string]);
const rect = (text: string): ShapeData => ({ rect: text.split(',') as [string, string, string, string] });
const mirrored = (...shapes: ShapeData[]): ShapeData[] => [
  ...shapes,
  ...shapes.map((shape): ShapeData => ({ ...shape, mirror: 'x' })),
];
const mm = (sizes: Record<string, number>) =>
  Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, `${size} mm`]));

/** The built-in parts, in the form that users define theirs. docs/project-file.md describes each. */
export const BUILT_IN_PARTS: Record<string, PartData> = {
  'folded-sir': {
    parameters: mm({ w1: 0.7, w2: 2.22, l1: 4.4225, l2: 9.25, l3: 1.295, l4: 4.88 }),
    shapes: mirrored(
      {
        polygon: points(`0, 0; l2/2 - w1, 0; l2/2, w1; l2/2, w1 + l1; l2/2 - w1, 2*w1 + l1; l2/2 - w1 - l3, 2*w1 + l1;
          l2/2 - w1 - l3, w1 + l1; l2/2 - w1, w1 + l1; l2/2 - w1, w1; 0, w1`),
      },
      rect('l2/2 - w1 - l3 - w2, 2*w1 + l1 - l4, l2/2 - w1 - l3, 2*w1 + l1'),
    ),
  },
  'open-loop': {
    parameters: { ...mm({ w: 1, a: 10, gap: 1 }), b: 'a', mitre: 0 },
    shapes: [
      {
        path: points(
          'gap/2, b - w/2; (a - w)/2, b - w/2; (a - w)/2, w/2; (w - a)/2, w/2; (w - a)/2, b - w/2; -gap/2, b - w/2',
        ),
        width: 'w',
        mitre: 'mitre',
      },
    ],
  },
  hairpin: {
    parameters: { ...mm({ w: 1, length: 18, gap: 2 }), mitre: 0.5 },
    shapes: [
      {
        path: points('(gap + w)/2, length; (gap + w)/2, w/2; -(gap + w)/2, w/2; -(gap + w)/2, length'),
        width: 'w',
        mitre: 'mitre',
      },
    ],
  },
  'tapped-feed': {
    parameters: mm({ w: 1.83, length: 3, tapWidth: 0.5, tapLength: 1 }),
    shapes: [rect('-tapWidth/2, -tapLength, tapWidth/2, 0'), rect('-w/2, -tapLength - length, w/2, -tapLength')],
  },
  'coupled-feed': {
    parameters: mm({ w: 1.83, length: 3, gap: 0.2, armWidth: 0.3, left: 4, right: 4 }),
    shapes: [rect('-left, -gap - armWidth, right, -gap'), rect('-w/2, -gap - armWidth - length, w/2, -gap - armWidth')],
  },
  'radial-stub': {
    parameters: { ...mm({ radius: 6, w: 0.5 }), angle: 70 },
    shapes: [
      { sector: { at: [0, 0], radius: 'radius', from: '90 - angle / 2', to: '90 + angle / 2' } },
      { rect: ['-w/2', 0, 'w/2', 'min(radius / 2, w / 2 / tan(min(angle, 120) / 2))'] },
    ],
  },
  'rectangle-slot': { parameters: mm({ a: 1, b: 8 }), shapes: [rect('-a/2, -b/2, a/2, b/2')] },
  'dumbbell-slot': {
    parameters: mm({ a: 5, b: 5, gap: 0.5, length: 2.4 }),
    shapes: [
      rect('-gap/2, -length/2, gap/2, length/2'),
      rect('-a/2, length/2, a/2, length/2 + b'),
      rect('-a/2, -length/2 - b, a/2, -length/2'),
    ],
  },
  'ring-slot': {
    parameters: { ...mm({ a: 6, w: 0.4, bridge: 0.5 }), b: 'a' },
    shapes: [
      {
        path: points(`(a - w)/2, bridge/2; (a - w)/2, (b - w)/2; (w - a)/2, (b - w)/2; (w - a)/2, (w - b)/2;
          (a - w)/2, (w - b)/2; (a - w)/2, -bridge/2`),
        width: 'w',
      },
    ],
  },
  'h-slot': {
    parameters: mm({ a: 6, w: 0.7, gap: 0.3, length: 4 }),
    shapes: [{ part: 'dumbbell-slot', with: { a: 'a', b: 'w', gap: 'gap', length: 'length' } }],
  },
  'l-slot': {
    parameters: mm({ wa: 0.7, la: 5, wb: 0.3, lb: 5 }),
    shapes: [rect('-la/2, -lb/2, wb - la/2, lb/2'), rect('-la/2, lb/2, la/2, lb/2 + wa')],
  },
  'u-slot': {
    parameters: mm({ wa: 0.7, la: 3.76, wb: 0.3, lb: 3 }),
    shapes: [
      { part: 'l-slot', with: { wa: 'wa', la: 'la', wb: 'wb', lb: 'lb' } },
      rect('-la/2, -lb/2 - wa, la/2, -lb/2'),
    ],
  },
};
