# One folded stepped-impedance resonator of the dual-band filter. Ask for its modes, or tune them onto the two bands.
version: 2
units: mm
parameters:
  l1: 4.6 # side, between the mitres
  l2: 9.6 # base
  l4: l1 + 0.4 # folded ends
  w2: 2.22 # and their width
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, part: folded-sir, with: { l1: l1, l2: l2, l4: l4, w2: w2 } }
sweep: { start: 2 GHz, stop: 6 GHz, points: 201 }
goals:
  - { mode: 1, from: 2440 MHz, to: 2444 MHz }
  - { mode: 2, from: 5246 MHz, to: 5254 MHz }
tune: { l1: [4, 6], w2: [1.5, 2.6] }
