# A 50 ohm line over a U-shaped slot in its ground. The slot makes a notch near 10 GHz.
version: 2
units: mm
parameters: { la: 3.76, lb: 3, wa: 0.7, wb: 0.3 }
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: core, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, path: [[-6, 0], [6, 0]], width: 1.83 }
  - { layer: gnd, part: u-slot, with: { la: la, lb: lb, wa: wa, wb: wb } }
ports:
  - { layer: top, at: [-6, 0] }
  - { layer: top, at: [6, 0] }
sweep: { start: 1 GHz, stop: 13 GHz, points: 241 }
