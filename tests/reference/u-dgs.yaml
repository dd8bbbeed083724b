# A line over a U-shaped slot.
version: 1
units: mm
stack:
  - { metal: top }
  - { dielectric: core, thickness: 0.762, er: 3.2 }
  - { ground: gnd }
shapes:
  - { layer: top, rect: [-6, -0.915, 6, 0.915] }
  - { layer: gnd, rect: [-1.88, -1.5, -1.58, 1.5] }
  - { layer: gnd, rect: [-1.88, 1.5, 1.88, 2.2] }
  - { layer: gnd, rect: [-1.88, -2.2, 1.88, -1.5] }
ports:
  - { layer: top, at: [-6, 0] }
  - { layer: top, at: [6, 0] }
sweep: { start: 1 GHz, stop: 13 GHz, points: 241 }
