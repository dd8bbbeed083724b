# A two-layer filter for 2.44 and 5.25 GHz.
# It is a reconstruction from the text of S. Promprathom's thesis (KMITNB, 2007), whose drawings are not known.
# side, end, slit: of resonators 1 and 4, and 2 and 3. d: their spacings.
# dx, dy, ax, ay: the apertures. tap: from the base to the feeds.
version: 2
units: mm
parameters:
  side14: 5.9855
  end14: 1.5714
  slit14: 0.6282
  side23: 6.37
  end23: 1.2836
  slit23: 0.6161
  d14: 1.106
  d23: 0.6984
  dx: 3.7855
  dy: 2.5115
  ax: 4.02
  ay: 3.601
  tap: 1.7535
  tapWidth: 0.4213
  tapLength: 9.7715
  w: 0.652
  neck: 1.12
  gap: 0.305
  feed: 1.79
  lead: 2
  base14: 2 * (w + neck + end14) + slit14
  base23: 2 * (w + neck + end23) + slit23
  top: d14 / 2 + side14 + 2 * w
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.762, material: gml1000 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: lower, thickness: 0.762, material: gml1000 }
  - { metal: bottom, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, part: tapped-feed, with: { w: feed, length: lead, tapWidth: tapWidth, tapLength: tapLength }, turn: 90, move: [base14 / 2, tap - top] }
  - { layer: top, part: folded-sir, with: { w1: w, l1: side14, l2: base14, w2: end14, l3: neck, l4: side14 + w - gap }, move: [0, -top] }
  - { layer: bottom, part: folded-sir, with: { w1: w, l1: side23, l2: base23, w2: end23, l3: neck, l4: side23 + w - gap }, mirror: y, move: [0, -d23 / 2] }
  - { layer: bottom, part: folded-sir, with: { w1: w, l1: side23, l2: base23, w2: end23, l3: neck, l4: side23 + w - gap }, move: [0, d23 / 2] }
  - { layer: top, part: folded-sir, with: { w1: w, l1: side14, l2: base14, w2: end14, l3: neck, l4: side14 + w - gap }, mirror: y, move: [0, top] }
  - { layer: gnd, part: rectangle-slot, with: { a: dx, b: dy }, move: [-ax, -ay] }
  - { layer: gnd, part: rectangle-slot, with: { a: dx, b: dy }, move: [-ax, ay] }
  - { layer: top, part: tapped-feed, with: { w: feed, length: lead, tapWidth: tapWidth, tapLength: tapLength }, turn: 90, move: [base14 / 2, top - tap] }
ports:
  - { layer: top, at: [base14 / 2 + (tapLength + lead), tap - top] }
  - { layer: top, at: [base14 / 2 + (tapLength + lead), top - tap] }
sweep: { start: 2 GHz, stop: 6 GHz, points: 801 }
goals:
  - { s: S11, from: 2.4 GHz, to: 2.484 GHz, below: -20 }
  - { s: S21, from: 2.4 GHz, to: 2.484 GHz, above: -3.5, weight: 4 }
  - { s: S11, from: 5.15 GHz, to: 5.35 GHz, below: -20 }
  - { s: S21, from: 5.15 GHz, to: 5.35 GHz, above: -3.5, weight: 4 }
  - { s: S21, from: 2.1 GHz, to: 2.28 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 2.62 GHz, to: 2.8 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 4.8 GHz, to: 4.97 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 5.55 GHz, to: 5.7 GHz, below: -18, weight: 0.5 }
tune:
  side14: [4.79, 7.18]
  end14: [1.1, 2.04]
  slit14: [0.25, 1.19]
  side23: [5.1, 7.65]
  end23: [0.896, 1.66]
  slit23: [0.25, 1.17]
  d14: [0.553, 1.66]
  d23: [0.348, 1.05]
  dx: [1.88, 5.64]
  dy: [1.75, 3.25]
  ax: [2.41, 5.62]
  ay: [3.05, 4.67]
  tap: [0.925, 3.16]
  tapWidth: [0.25, 0.537]
  tapLength: [5.88, 13.7]
tolerances: { er: 0.05, thickness: 0.051, etch: 0.02, air: 0.05, shift: 0.2 }
