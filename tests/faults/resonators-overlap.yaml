# A spacing below zero shorts the resonators. Right: the summary says how many separate pieces each layer has.
version: 1
units: mm
parameters: { w: 0.7, g: 0.8, L1: 7.908, L2: 7.968, s: -0.1, t: 1.2015, p: 2*w + g + s, x: p + g/2 + w }
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: sub, thickness: 0.508, material: RO4350B }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, part: hairpin, with: { w: w, length: L1, gap: g }, move: [-p, 0] }
  - { layer: top, part: hairpin, with: { w: w, length: L2, gap: g }, mirror: y, move: [0, L1] }
  - { layer: top, part: hairpin, with: { w: w, length: L1, gap: g }, move: [p, 0] }
  - {
      layer: top,
      part: tapped-feed,
      with: { w: 1.11, length: 3, tapWidth: 0.4, tapLength: 1 },
      turn: -90,
      move: [-x, t],
    }
  - { layer: top, part: tapped-feed, with: { w: 1.11, length: 3, tapWidth: 0.4, tapLength: 1 }, turn: 90, move: [x, t] }
ports:
  - { layer: top, at: [-x - 4, t] }
  - { layer: top, at: [x + 4, t] }
sweep: { start: 4.8 GHz, stop: 6.8 GHz, points: 201 }
goals:
  - { s: S11, from: 5.65 GHz, to: 5.95 GHz, below: -15 }
  - { s: S21, from: 4.8 GHz, to: 5.3 GHz, below: -20 }
  - { s: S21, from: 6.3 GHz, to: 6.8 GHz, below: -20 }
tune: { L1: [7.5, 8.5], L2: [7.4, 8.4], s: [0.3, 1], t: [0.9, 1.8] }
