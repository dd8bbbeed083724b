# The thesis's six shapes of slot, each 3.76 × 4.4 mm. The line runs over the one that `shape` picks.
# 1: rectangle, 2: dumbbell, 3: ring, 4: H, 5: L, 6: U. The others lie too far away to matter.
version: 2
units: mm
parameters: { shape: 6, pitch: 24, y: shape * pitch }
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: core, thickness: 0.762, material: gml1000 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, rect: [-6, y - 0.9, 6, y + 0.9] }
  - { layer: gnd, part: rectangle-slot, with: { a: 3.76, b: 4.4 }, move: [0, pitch] }
  - { layer: gnd, part: dumbbell-slot, with: { a: 3.76, b: 1.2, gap: 0.3, length: 2 }, move: [0, 2 * pitch] }
  - { layer: gnd, part: ring-slot, with: { a: 3.76, b: 4.4, w: 0.3 }, move: [0, 3 * pitch] }
  - { layer: gnd, part: h-slot, with: { a: 3.76, w: 0.7, gap: 0.3, length: 3 }, move: [0, 4 * pitch] }
  - { layer: gnd, part: l-slot, with: { la: 3.76, lb: 3.7 }, move: [0, 5 * pitch] }
  - { layer: gnd, part: u-slot, with: { la: 3.76, lb: 3 }, move: [0, 6 * pitch] }
ports:
  - { layer: top, at: [-6, y] }
  - { layer: top, at: [6, y] }
sweep: { start: 1 GHz, stop: 16 GHz, points: 151 }
