# The keys of version 1 that the other files here leave out.
version: 1
units: mil
parameters: { w: 72, half: w / 2 }
stack:
  - { dielectric: mask, thickness: 20 um, er: 3.5, tand: 0.02, at: 1 GHz }
  - { metal: top, conductivity: 5.8e7, thickness: 35 um, roughness: 1 um, thick: false }
  - { dielectric: core, thickness: 30, material: ro4003c }
  - { ground: gnd }
shapes:
  - { layer: top, path: [[0, 0], [300, 0], [300, 300]], width: w, mitre: 0.5 }
  - {
      layer: top,
      polygon: [[100, -half], [100, -200], [220, -200], [220, -half]],
      holes: [[[140, -100], [180, -100], [160, -160]]],
    }
  - { layer: top, circle: { at: [100, 160], diameter: 80 } }
artwork: [{ file: every-key.gbr, layer: top, offset: [0, 0], crop: [0, 0, 400, 400], tolerance: 1 }]
vias:
  - { name: post, from: top, to: gnd, at: [100, 160], diameter: 20 }
  - { from: top, to: gnd, at: [120, -180], diameter: 12, count: 2, step: [80, 0] }
lumped: [{ via: post, r: 50, l: 1 nH, c: 1 pF, connect: parallel }]
ports: [{ layer: top, at: [0, 0], impedance: 75 }, { layer: top, at: [300, 300] }]
sweep: { start: 1 GHz, stop: 4 GHz, points: 7 }
mesh: coarse
