# A filter for 2.44 and 5.25 GHz, of three quarter-wave resonators on two boards.
# foot, tip: the wide and the narrow section of each resonator. w: the tip's width. tap: from the via to the feeds.
# dy: the length of each aperture. ay: from the vias to it. pitch: between its two resonators.
# over: how far the outer apertures run past the outer vias.
version: 2
units: mm
parameters:
  foot1: 8.837
  foot2: 9.88
  tip1: 15.356
  tip2: 12.459
  w1: 0.6233
  w2: 0.844
  dy1: 1.133
  ay1: 2.166
  pitch1: 4.328
  over: 0.5725
  tap: 6.958
  tapWidth: 0.2432
  tapLength: 7.868
  wide: 3.76
  drill: 1.3
  web: 0.38
  feed: 1.79
  lead: 2
  x1: 0
  x2: x1 + pitch1
  x3: x2 + pitch1
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.762, material: gml1000 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: lower, thickness: 0.762, material: gml1000 }
  - { metal: bottom, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, part: tapped-feed, with: { w: feed, length: lead, tapWidth: tapWidth, tapLength: tapLength }, turn: 270, move: [-wide / 2, tap] }
  - { layer: top, rect: [-wide / 2, -drill, wide / 2, foot1], move: [x1, 0] }
  - { layer: top, rect: [-w1 / 2, 0, w1 / 2, tip1], move: [x1, foot1] }
  - { layer: bottom, rect: [-wide / 2, -drill, wide / 2, foot2], move: [x2, 0] }
  - { layer: bottom, rect: [-w2 / 2, 0, w2 / 2, tip2], move: [x2, foot2] }
  - { layer: top, rect: [-wide / 2, -drill, wide / 2, foot1], move: [x3, 0] }
  - { layer: top, rect: [-w1 / 2, 0, w1 / 2, tip1], move: [x3, foot1] }
  - { layer: gnd, rect: [-over, ay1, x2 - web / 2, ay1 + dy1] }
  - { layer: gnd, rect: [x2 + web / 2, ay1, x3 + over, ay1 + dy1] }
  - { layer: top, part: tapped-feed, with: { w: feed, length: lead, tapWidth: tapWidth, tapLength: tapLength }, turn: 90, move: [x3 + wide / 2, tap] }
vias:
  - { from: top, to: gnd, at: [x1, 0], diameter: drill }
  - { from: bottom, to: gnd, at: [x2, 0], diameter: drill }
  - { from: top, to: gnd, at: [x3, 0], diameter: drill }
ports:
  - { layer: top, at: [-wide / 2 - (tapLength + lead), tap] }
  - { layer: top, at: [x3 + wide / 2 + (tapLength + lead), tap] }
sweep: { start: 2 GHz, stop: 6 GHz, points: 2901 }
goals:
  - { s: S11, from: 2.4 GHz, to: 2.484 GHz, below: -20 }
  - { s: S21, from: 2.4 GHz, to: 2.484 GHz, above: -3, weight: 4 }
  - { s: S11, from: 5.15 GHz, to: 5.35 GHz, below: -20 }
  - { s: S21, from: 5.15 GHz, to: 5.35 GHz, above: -3, weight: 4 }
  - { s: S21, from: 2 GHz, to: 2.2 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 2.7 GHz, to: 4.8 GHz, below: -18, weight: 0.5 }
  - { s: S21, from: 5.7 GHz, to: 6 GHz, below: -18, weight: 0.5 }
tune:
  foot1: [7.07, 10.6]
  foot2: [7.9, 11.9]
  tip1: [12.3, 18.4]
  tip2: [9.97, 15]
  w1: [0.249, 0.997]
  w2: [0.338, 1.35]
  dy1: [0.453, 1.81]
  ay1: [1, 3.68]
  pitch1: [3.25, 5.41]
  over: [0.2, 1.09]
  tap: [3.48, 8.526]
  tapWidth: [0.2, 0.389]
  tapLength: [4.72, 11]
tolerances: { er: 0.05, thickness: 0.051, etch: 0.02, air: 0.05, shift: 0.2 }
