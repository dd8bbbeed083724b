# Two resonators with their open ends facing. Vary d for a coupling curve.
version: 2
units: mm
parameters:
  d: 1 # between the resonators
  l1: 4.6 # side, between the mitres
  l2: 9.6 # base
  l4: l1 + 0.4 # folded ends
  height: l1 + 1.4
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, part: folded-sir, with: { l1: l1, l2: l2, l4: l4 }, move: [0, -d / 2 - height] }
  - { layer: top, part: folded-sir, with: { l1: l1, l2: l2, l4: l4 }, mirror: y, move: [0, d / 2 + height] }
sweep: { start: 2 GHz, stop: 6 GHz, points: 201 }
