# One resonator, tapped through a narrow line. Vary tap for a curve of external Q.
version: 2
units: mm
parameters:
  tap: 1.5 # from the base to the tap
  tapWidth: 0.37
  tapLength: 8.5
  l1: 4.6 # side, between the mitres
  l2: 9.6 # base
  l4: l1 + 0.4 # folded ends
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, part: folded-sir, with: { l1: l1, l2: l2, l4: l4 } }
  - { layer: top, part: tapped-feed, with: { tapWidth: tapWidth, tapLength: tapLength, length: 2 }, turn: 90, move: [l2 / 2, tap] }
ports:
  - { layer: top, at: [l2 / 2 + tapLength + 2, tap] }
sweep: { start: 2 GHz, stop: 6 GHz, points: 201 }
