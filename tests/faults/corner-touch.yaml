# Right: it meshes and solves (area 44 mm2), or a message names the point (7, 4) where the squares touch
version: 1
units: mm
stack:
  - { metal: top }
  - { dielectric: core, thickness: 0.762, er: 3.2 }
  - { ground: gnd }
shapes:
  - { layer: top, rect: [0, -0.9, 20, 0.9] }
  - { layer: top, rect: [5, 2, 7, 4] }
  - { layer: top, rect: [7, 4, 9, 6] }
ports:
  - { layer: top, at: [0, 0] }
  - { layer: top, at: [20, 0] }
sweep: { start: 1 GHz, stop: 3 GHz, points: 3 }
