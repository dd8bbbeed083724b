# A π network matches 50 Ω to a 20 Ω load at 2.44 GHz. The inductor has its own S-parameters, and `tune` finds the capacitors.
version: 2
units: mm
parameters:
  c1: 1.46 # pF
  c2: 1.98
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: core, thickness: 0.3, er: 4.3, tand: 0.02 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, rect: [-3, -0.28, -0.25, 0.28] }
  - { layer: top, rect: [0.25, -0.28, 3, 0.28] }
  - { layer: top, rect: [-1.3, -1.9, -0.7, -0.75] } # the capacitors' grounded pads
  - { layer: top, rect: [0.7, -1.9, 1.3, -0.75] }
vias:
  - { from: top, to: gnd, at: [-1, -1.55], diameter: 0.3, count: 2, step: [2, 0] }
lumped:
  - { layer: top, between: [[-0.5, 0], [0.5, 0]], touchstone: inductor.s2p }
  - { layer: top, between: [[-1, 0], [-1, -1]], c: c1 * 1 pF }
  - { layer: top, between: [[1, 0], [1, -1]], c: c2 * 1 pF }
ports:
  - { layer: top, at: [-3, 0] }
  - { layer: top, at: [3, 0], impedance: 20 }
sweep: { start: 1 GHz, stop: 4 GHz, points: 121 }
goals:
  - { s: S11, from: 2.4 GHz, to: 2.48 GHz, below: -20 }
tune: { c1: [0.5, 5], c2: [0.2, 5] }
