# Two resonators on opposite faces, coupled through an aperture under one side. Vary dy for a coupling curve, and ax too for both bands.
version: 2
units: mm
parameters:
  dx: 2.4 # the aperture, across the side
  dy: 3.4 # and along it
  ax: 4.45 # from the resonators' axis to its middle
  l1: 4.6 # side, between the mitres
  l2: 9.6 # base
  l4: l1 + 0.4 # folded ends
  height: l1 + 1.4
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: lower, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { metal: bottom, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, part: folded-sir, with: { l1: l1, l2: l2, l4: l4 } }
  - { layer: bottom, part: folded-sir, with: { l1: l1, l2: l2, l4: l4 }, mirror: y, move: [0, height] }
  - { layer: gnd, part: rectangle-slot, with: { a: dx, b: dy }, move: [-ax, height / 2] }
sweep: { start: 2 GHz, stop: 6 GHz, points: 201 }
