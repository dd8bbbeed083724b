# A branch-line hybrid for 2.44 GHz. Port 1 feeds ports 2 and 3 equally, 90° apart, and port 4 is isolated.
version: 2
units: mm
parameters:
  w: 1.78 # 50 ohm
  ws: 2.958 # the series arms, 35 ohm
  ls: 18.559 # their length, and that of the branches, between centre lines
  lb: 20.899
stack:
  - { metal: top, conductivity: 5.8e7, thickness: 0.035 }
  - { dielectric: core, thickness: 0.813, material: ro4003c }
  - { ground: gnd, conductivity: 5.8e7, thickness: 0.035 }
shapes:
  - { layer: top, rect: [-ls/2 - 4, lb/2 - w/2, ls/2 + 4, lb/2 + w/2] }
  - { layer: top, rect: [-ls/2 - 4, -lb/2 - w/2, ls/2 + 4, -lb/2 + w/2] }
  - { layer: top, rect: [-ls/2 - w/2, lb/2 - ws/2, ls/2 + w/2, lb/2 + ws/2] }
  - { layer: top, rect: [-ls/2 - w/2, -lb/2 - ws/2, ls/2 + w/2, -lb/2 + ws/2] }
  - { layer: top, rect: [-ls/2 - w/2, -lb/2, -ls/2 + w/2, lb/2] }
  - { layer: top, rect: [ls/2 - w/2, -lb/2, ls/2 + w/2, lb/2] }
ports:
  - { layer: top, at: [-ls/2 - 4, lb/2] }
  - { layer: top, at: [ls/2 + 4, lb/2] }
  - { layer: top, at: [ls/2 + 4, -lb/2] }
  - { layer: top, at: [-ls/2 - 4, -lb/2] }
sweep: { start: 1.5 GHz, stop: 3.5 GHz, points: 101 }
goals:
  - { value: phase(S21 / S31), from: 2.4 GHz, to: 2.48 GHz, above: 89, below: 91 }
  - { value: db(S21 / S31), from: 2.4 GHz, to: 2.48 GHz, above: -0.2, below: 0.2 }
  - { s: S41, from: 2.4 GHz, to: 2.48 GHz, below: -26 }
tune: { ws: [2.5, 3.6], ls: [16, 22], lb: [17, 24] }
