# A patch antenna, fed through an aperture in its ground. Try: stackwave pattern patch-antenna.yaml --at 5.8GHz --plot p.svg
version: 2
units: mm
parameters:
  length: 14.728
  width: 19
  aperture: 7.52
  # The open line past the aperture, which cancels its inductance.
  stub: 4.12
stack:
  - { metal: patch, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: upper, thickness: 1.575, material: rt5880 }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: lower, thickness: 0.508, material: ro4003c }
  - { metal: feed, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: patch, rect: [-length / 2, -width / 2, length / 2, width / 2] }
  - { layer: gnd, rect: [-0.4, -aperture / 2, 0.4, aperture / 2] }
  - { layer: feed, rect: [-12, -0.55, stub, 0.55] }
ports:
  - { layer: feed, at: [-12, 0] }
sweep: { start: 5 GHz, stop: 6.6 GHz, points: 161 }
goals:
  - { s: S11, from: 5.77 GHz, to: 5.83 GHz, below: -15 }
tune:
  length: [13, 17]
  aperture: [4, 11]
  stub: [2, 9]
