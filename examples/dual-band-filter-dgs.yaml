# The dual-band filter with two U slots under each feed, which hold its spurious bands down to 13 GHz.
# It is a reconstruction from the text of S. Promprathom's thesis (KMITNB, 2007), whose drawings are not known.
# side, end, slit: of resonators 1 and 4, and 2 and 3. d: their spacings.
# dx, dy, ax, ay: the apertures. tap: from the base to the feeds.
# arm: of each U slot. pad: the width of the line before it. run: the plain line before that.
version: 2
units: mm
parameters:
  side14: 6.06
  end14: 1.578
  slit14: 0.7062
  side23: 6.341
  end23: 1.306
  slit23: 0.5827
  d14: 1.157
  d23: 0.6485
  dx: 3.963
  dy: 2.535
  ax: 3.896
  ay: 3.563
  tap: 1.839
  tapWidth: 0.4062
  tapLength: 9.858
  arm1: 4.565
  arm2: 2.746
  run1: 1.59
  run2: 1.512
  pad1: 4.703
  pad2: 2.991
  w: 0.652
  neck: 1.12
  gap: 0.305
  feed: 1.79
  lead: 2
  base14: 2 * (w + neck + end14) + slit14
  base23: 2 * (w + neck + end23) + slit23
  top: d14 / 2 + side14 + 2 * w
  u1: base14 / 2 + tapLength + run1
  u2: u1 + 1.8 + arm1 + run2
  edge: u2 + 1.8 + arm2 + lead
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.762, material: gml1000 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: lower, thickness: 0.762, material: gml1000 }
  - { metal: bottom, conductivity: 5.8e7, thickness: 0.035 }
parts:
  # A slot, and a wide pad whose capacitance cancels the slot's inductance in the pass bands.
  cell:
    parameters: { arm: 4, pad: 4 }
    shapes:
      - { layer: top, rect: [0, -pad / 2, 1.5, pad / 2] }
      - { layer: gnd, part: u-slot, with: { wa: 0.5, la: arm, wb: 0.3, lb: 2.3 }, move: [1.8 + arm / 2, 0] }
  half:
    shapes:
      - { layer: top, part: folded-sir, with: { w1: w, l1: side14, l2: base14, w2: end14, l3: neck, l4: side14 + w - gap }, move: [0, -top] }
      - { layer: bottom, part: folded-sir, with: { w1: w, l1: side23, l2: base23, w2: end23, l3: neck, l4: side23 + w - gap }, mirror: y, move: [0, -d23 / 2] }
      - { layer: gnd, part: rectangle-slot, with: { a: dx, b: dy }, move: [-ax, -ay] }
      - { layer: top, part: tapped-feed, with: { w: feed, length: edge - base14 / 2 - tapLength, tapWidth: tapWidth, tapLength: tapLength }, turn: 90, move: [base14 / 2, tap - top] }
      - { part: cell, with: { arm: arm1, pad: pad1 }, move: [u1, tap - top] }
      - { part: cell, with: { arm: arm2, pad: pad2 }, move: [u2, tap - top] }
shapes:
  - { part: half }
  - { part: half, mirror: y }
ports:
  - { layer: top, at: [edge, tap - top] }
  - { layer: top, at: [edge, top - tap] }
sweep: { start: 2.1 GHz, stop: 13 GHz, points: 1091 }
goals:
  - { s: S11, from: 2.4 GHz, to: 2.484 GHz, below: -18 }
  - { s: S21, from: 2.442 GHz, to: 2.442 GHz, above: -3, weight: 4 }
  - { s: S11, from: 5.15 GHz, to: 5.35 GHz, below: -18 }
  - { s: S21, from: 5.25 GHz, to: 5.25 GHz, above: -3, weight: 4 }
  - { s: S21, from: 2.1 GHz, to: 2.28 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 2.62 GHz, to: 2.8 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 4.8 GHz, to: 4.97 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 5.55 GHz, to: 5.7 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 6.5 GHz, to: 13 GHz, below: -20, weight: 0.5 }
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
  arm1: [3.5, 6.5]
  arm2: [2, 4]
  run1: [0.6, 4]
  run2: [0.8, 4]
  pad1: [2.2, 6]
  pad2: [2.2, 6]
tolerances: { er: 0.05, thickness: 0.051, etch: 0.02, air: 0.05, shift: 0.2 }
