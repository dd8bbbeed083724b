# This lossless board gains 0.8 % in power. Right: no gain.
version: 1
units: mm
stack:
  - { dielectric: mask, thickness: 0.02, er: 3.6 }
  - { metal: top }
  - { dielectric: core, thickness: 0.762, er: 2.2 }
  - { ground: gnd }
shapes:
  - { layer: top, rect: [-9, -0.943, 9, 0.943] }
  - { layer: top, circle: { at: [-2.651, 0.837], diameter: 2.039 } }
  - { layer: top, circle: { at: [-0.209, -1.988], diameter: 3.232 } }
  - { layer: top, circle: { at: [2.154, 1.077], diameter: 2.012 } }
ports:
  - { layer: top, at: [-9, 0] }
  - { layer: top, at: [9, 0] }
sweep: { start: 0.65 GHz, stop: 13 GHz, points: 39 }
