# This lossless board gains 49 % in power under its lid. Right: no gain.
version: 1
units: mm
stack:
  - { ground: lid }
  - { dielectric: air, thickness: 2, er: 1 }
  - { metal: top }
  - { dielectric: core, thickness: 1.524, er: 4.4 }
  - { ground: gnd }
shapes:
  - { layer: top, rect: [-9, -0.954, 9, 0.954] }
  - { layer: top, rect: [-1.365, 0, -0.282, 5.521] }
  - { layer: top, rect: [-0.7105, -5.861, 0.7105, 0], turn: -35.783, move: [-4.085, 0] }
ports:
  - { layer: top, at: [-9, 0] }
  - { layer: top, at: [9, 0] }
sweep: { start: 0.2 GHz, stop: 4 GHz, points: 39 }
