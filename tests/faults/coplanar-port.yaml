# A grounded coplanar line of 48.3 ohm (conformal mapping), so S11 should stay near -29 dB or below. It is -16.5 dB at 6 GHz, with no warning.
version: 1
units: mm
stack: [{ metal: top }, { dielectric: d1, thickness: 1.524, er: 3.55 }, { ground: g }]
shapes:
  - { layer: top, rect: [0, -0.75, 15, 0.75] }
  - { layer: top, rect: [0, 0.9, 15, 3] }
  - { layer: top, rect: [0, -3, 15, -0.9] }
vias:
  - { from: top, to: g, at: [0.75, 1.6], diameter: 0.4, count: 10, step: [1.5, 0] }
  - { from: top, to: g, at: [0.75, -1.6], diameter: 0.4, count: 10, step: [1.5, 0] }
ports: [{ layer: top, at: [0, 0] }, { layer: top, at: [15, 0] }]
sweep: { start: 0.5 GHz, stop: 6 GHz, points: 12 }
