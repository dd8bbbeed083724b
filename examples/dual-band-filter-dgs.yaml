# The dual-band filter with U slots under its feeds, which hold its spurious bands down to 13 GHz.
# It is a reconstruction from the text of S. Promprathom's thesis (KMITNB, 2007), whose drawings are not known.
# side, end, slit: of resonators 1 and 4, and 2 and 3. d: their spacings.
# dx, dy, ax, ay: the apertures. tap: from the base to the feeds.
# arm: of each U slot. pad: the width of the line before it. run: the plain line before that.
version: 2
units: mm
parameters:
  side14: 4.762
  end14: 2.412
  slit14: 1.164
  side23: 5.859
  end23: 1.6286
  slit23: 0.6482
  d14: 1.813
  d23: 0.8936
  dx: 2.662
  dy: 4.476
  ax: 3.926
  ay: 5.783
  tap: 1.333
  tapWidth: 0.2829
  tapLength: 11.483
  arm1: 4.204
  arm2: 3.746
  arm3: 3.469
  run1: 5.047
  run2: 1.631
  run3: 4.48
  pad1: 3.94
  pad2: 4.059
  pad3: 3.991
  w: 0.652
  neck: 1.12
  gap: 0.305
  feed: 1.79
  lead: 2
  base14: 2 * (w + neck + end14) + slit14
  base23: 2 * (w + neck + end23) + slit23
  top: d14 / 2 + side14 + 2 * w
  bar: 2.3
  barWidth: 0.3
  slotWidth: 0.72
  padLength: 1.5
  u1: base14 / 2 + (tapLength + lead) + run1
  u2: u1 + padLength + barWidth + arm1 + run2
  u3: u2 + padLength + barWidth + arm2 + run3
  edge: u3 + padLength + barWidth + arm3 + lead
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.762, material: gml1000 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: lower, thickness: 0.762, material: gml1000 }
  - { metal: bottom, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, part: tapped-feed, with: { w: feed, length: lead, tapWidth: tapWidth, tapLength: tapLength }, turn: 90, move: [base14 / 2, tap - top] }
  - { layer: top, rect: [base14 / 2 + (tapLength + lead), -feed / 2, edge, feed / 2], move: [0, tap - top] }
  - { layer: top, rect: [0, -pad1 / 2, padLength, pad1 / 2], move: [u1, tap - top] }
  - { layer: gnd, part: u-slot, with: { wa: slotWidth, la: arm1, wb: barWidth, lb: bar }, move: [u1 + padLength + barWidth + arm1 / 2, tap - top] }
  - { layer: top, rect: [0, -pad2 / 2, padLength, pad2 / 2], move: [u2, tap - top] }
  - { layer: gnd, part: u-slot, with: { wa: slotWidth, la: arm2, wb: barWidth, lb: bar }, move: [u2 + padLength + barWidth + arm2 / 2, tap - top] }
  - { layer: top, rect: [0, -pad3 / 2, padLength, pad3 / 2], move: [u3, tap - top] }
  - { layer: gnd, part: u-slot, with: { wa: slotWidth, la: arm3, wb: barWidth, lb: bar }, move: [u3 + padLength + barWidth + arm3 / 2, tap - top] }
  - { layer: top, part: folded-sir, with: { w1: w, l1: side14, l2: base14, w2: end14, l3: neck, l4: side14 + w - gap }, move: [0, -top] }
  - { layer: bottom, part: folded-sir, with: { w1: w, l1: side23, l2: base23, w2: end23, l3: neck, l4: side23 + w - gap }, mirror: y, move: [0, -d23 / 2] }
  - { layer: bottom, part: folded-sir, with: { w1: w, l1: side23, l2: base23, w2: end23, l3: neck, l4: side23 + w - gap }, move: [0, d23 / 2] }
  - { layer: top, part: folded-sir, with: { w1: w, l1: side14, l2: base14, w2: end14, l3: neck, l4: side14 + w - gap }, mirror: y, move: [0, top] }
  - { layer: gnd, part: rectangle-slot, with: { a: dx, b: dy }, move: [-ax, -ay] }
  - { layer: gnd, part: rectangle-slot, with: { a: dx, b: dy }, move: [-ax, ay] }
  - { layer: top, part: tapped-feed, with: { w: feed, length: lead, tapWidth: tapWidth, tapLength: tapLength }, turn: 90, move: [base14 / 2, top - tap] }
  - { layer: top, rect: [base14 / 2 + (tapLength + lead), -feed / 2, edge, feed / 2], move: [0, top - tap] }
  - { layer: top, rect: [0, -pad1 / 2, padLength, pad1 / 2], move: [u1, top - tap] }
  - { layer: gnd, part: u-slot, with: { wa: slotWidth, la: arm1, wb: barWidth, lb: bar }, move: [u1 + padLength + barWidth + arm1 / 2, top - tap] }
  - { layer: top, rect: [0, -pad2 / 2, padLength, pad2 / 2], move: [u2, top - tap] }
  - { layer: gnd, part: u-slot, with: { wa: slotWidth, la: arm2, wb: barWidth, lb: bar }, move: [u2 + padLength + barWidth + arm2 / 2, top - tap] }
  - { layer: top, rect: [0, -pad3 / 2, padLength, pad3 / 2], move: [u3, top - tap] }
  - { layer: gnd, part: u-slot, with: { wa: slotWidth, la: arm3, wb: barWidth, lb: bar }, move: [u3 + padLength + barWidth + arm3 / 2, top - tap] }
ports:
  - { layer: top, at: [edge, tap - top] }
  - { layer: top, at: [edge, top - tap] }
sweep: { start: 2.1 GHz, stop: 13 GHz, points: 2181 }
goals:
  - { s: S11, from: 2.4 GHz, to: 2.484 GHz, below: -20 }
  - { s: S21, from: 2.4 GHz, to: 2.484 GHz, above: -4.5, weight: 4 }
  - { s: S11, from: 5.19 GHz, to: 5.31 GHz, below: -20 }
  - { s: S21, from: 5.19 GHz, to: 5.31 GHz, above: -4.5, weight: 4 }
  - { s: S21, from: 2.1 GHz, to: 2.28 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 2.62 GHz, to: 2.8 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 4.8 GHz, to: 5.03 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 5.5 GHz, to: 5.7 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 6.5 GHz, to: 13 GHz, below: -20, weight: 0.5 }
tune:
  side14: [3.81, 5.71]
  end14: [1.69, 3.14]
  slit14: [0.25, 2.21]
  side23: [4.69, 7.03]
  end23: [1.14, 2.12]
  slit23: [0.25, 1.23]
  d14: [0.906, 2.72]
  d23: [0.447, 1.34]
  dx: [1.33, 3.99]
  dy: [3.13, 5.6]
  ax: [2.36, 5.5]
  ay: [4.05, 7.2]
  tap: [0.925, 2.4]
  tapWidth: [0.25, 0.453]
  tapLength: [6.89, 16.1]
  arm1: [3.57, 4.83]
  arm2: [3.18, 4.31]
  arm3: [2.95, 3.99]
  run1: [2.52, 7.57]
  run2: [0.895, 2.45]
  run3: [2.24, 6.72]
  pad1: [2.76, 5.12]
  pad2: [2.84, 5.28]
  pad3: [2.79, 5.19]
tolerances: { er: 0.05, thickness: 0.051, etch: 0.02, air: 0.05, shift: 0.2 }
