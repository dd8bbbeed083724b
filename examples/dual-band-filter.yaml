# A two-layer filter for 2.44 and 5.25 GHz. It is a reconstruction from the text of S. Promprathom's
# thesis (KMITNB, 2007), whose drawings are not known. See docs/tutorial.md.
version: 2
units: mm
parameters:
  # Resonators 1 and 4, on top: side, base, width of the folded ends, and their gap to the base.
  side14: 4.726
  base14: 9.772
  end14: 2.482
  gap14: 0.3
  # Resonators 2 and 3, underneath.
  side23: 4.745
  base23: 9.306
  end23: 2.374
  gap23: 0.3
  # Spacings of each pair.
  d14: 0.82
  d23: 0.9223
  # The apertures: size, and centre.
  dx: 2.813
  dy: 3.572
  ax: -3.68
  ay: 3.98
  # The taps: distance from the base, and the narrow line that matches both bands.
  tap: 1.002
  tapWidth: 0.4912
  tapLength: 8.581
  top: d14 / 2 + side14 + 1.4
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: lower, thickness: 0.762, er: 3.2, tand: 0.004 }
  - { metal: bottom, conductivity: 5.8e7, thickness: 0.035 }
parts:
  half:
    shapes:
      - layer: top
        part: folded-sir
        with: { l1: side14, l2: base14, w2: end14, l3: 1.1, l4: side14 + 0.7 - gap14 }
        move: [0, -top]
      - layer: top
        part: tapped-feed
        with: { tapWidth: tapWidth, tapLength: tapLength, length: 2 }
        turn: 90
        move: [base14 / 2, tap - top]
      - layer: bottom
        part: folded-sir
        with: { l1: side23, l2: base23, w2: end23, l3: 1.1, l4: side23 + 0.7 - gap23 }
        mirror: y
        move: [0, -d23 / 2]
      - { layer: gnd, part: rectangle-slot, with: { a: dx, b: dy }, move: [ax, -ay] }
shapes:
  - { part: half }
  - { part: half, mirror: y }
ports:
  - { layer: top, at: [base14 / 2 + tapLength + 2, tap - top] }
  - { layer: top, at: [base14 / 2 + tapLength + 2, top - tap] }
sweep: { start: 2 GHz, stop: 6 GHz, points: 801 }
goals:
  - { s: S11, from: 2.4 GHz, to: 2.484 GHz, below: -22 }
  - { s: S21, from: 2.4 GHz, to: 2.484 GHz, above: -2.5, weight: 4 }
  - { s: S11, from: 5.2 GHz, to: 5.32 GHz, below: -20 }
  - { s: S21, from: 5.23 GHz, to: 5.27 GHz, above: -2.8, weight: 6 }
  - { s: S21, from: 2.2 GHz, to: 2.3 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 2.58 GHz, to: 2.7 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 4.9 GHz, to: 5.08 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 5.48 GHz, to: 5.6 GHz, below: -18, weight: 0.5 }
tune:
  side14: [3.8, 5.8]
  base14: [9, 11.5]
  end14: [1.6, 2.6]
  side23: [3.6, 5.6]
  base23: [9, 11]
  end23: [1.6, 2.6]
  d14: [0.4, 2]
  d23: [0.4, 1.4]
  dx: [1, 6]
  dy: [1.5, 4.5]
  ax: [-6, -2.5]
  ay: [2.4, 5.5]
  tap: [1, 2.5]
  tapWidth: [0.2, 0.58]
  tapLength: [5, 12]
tolerances: { er: 0.05, thickness: 0.051, etch: 0.02, air: 0.05, shift: 0.2 }
