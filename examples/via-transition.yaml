# A 50 Ω line changes from the top of a four-layer board to the bottom. Four vias carry its return current between the grounds.
version: 2
units: mm
parameters:
  w: 0.37 # the lines
  antipad: 1.1 # the clearance in both grounds
  stitch: 0.7 # the ground vias' distance from the signal via, along x and along y
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 0.21, er: 4.4, tand: 0.02 }
  - { ground: in1, conductivity: 5.8e7, thickness: 0.018 }
  - { dielectric: core, thickness: 1.065, er: 4.6, tand: 0.02 }
  - { ground: in2, conductivity: 5.8e7, thickness: 0.018 }
  - { dielectric: lower, thickness: 0.21, er: 4.4, tand: 0.02 }
  - { metal: bottom, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, rect: [-3, -w/2, 0, w/2] }
  - { layer: top, circle: { at: [0, 0], diameter: 0.6 } }
  - { layer: in1, circle: { at: [0, 0], diameter: antipad } }
  - { layer: in2, circle: { at: [0, 0], diameter: antipad } }
  - { layer: bottom, circle: { at: [0, 0], diameter: 0.6 } }
  - { layer: bottom, rect: [0, -w/2, 3, w/2] }
vias:
  - { from: top, to: bottom, at: [0, 0], diameter: 0.3 }
  - { from: in1, to: in2, at: [-stitch, stitch], diameter: 0.3, count: 2, step: [2 * stitch, 0] }
  - { from: in1, to: in2, at: [-stitch, -stitch], diameter: 0.3, count: 2, step: [2 * stitch, 0] }
ports:
  - { layer: top, at: [-3, 0] }
  - { layer: bottom, at: [3, 0] }
sweep: { start: 0.25 GHz, stop: 10 GHz, points: 40 }
goals:
  - { s: s11, from: 0.25 GHz, to: 10 GHz, below: -20 }
