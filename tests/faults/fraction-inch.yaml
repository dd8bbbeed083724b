# Right: the board is 1.5875 mm thick, as with 0.0625 in, and Z0 is 76.89 ohm
version: 1
units: mm
stack:
  - { metal: top }
  - { dielectric: core, thickness: 1/16 in, er: 3.2 }
  - { ground: gnd }
shapes:
  - { layer: top, rect: [0, -0.9, 20, 0.9] }
ports:
  - { layer: top, at: [0, 0] }
  - { layer: top, at: [20, 0] }
sweep: { start: 1 GHz, stop: 3 GHz, points: 3 }
