# A quarter-wave resonator, grounded by a via, makes a notch in the line beside it.
version: 2
units: mm
parameters: { length: 18, gap: 0.25, w: 1.2 }
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: core, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, rect: [-3, -1.83, length + 3, 0] }
  - { layer: top, rect: [0, gap, length, gap + w] }
vias:
  - { from: top, to: gnd, at: [w / 2, gap + w / 2], diameter: 0.5 }
ports:
  - { layer: top, at: [-3, -0.915] }
  - { layer: top, at: [length + 3, -0.915] }
sweep: { start: 2 GHz, stop: 3.2 GHz, points: 241 }
