# This lossless board gives 5.3 times the power back at 8.25 GHz. Right: no gain.
version: 1
units: mm
stack:
  - { ground: lid }
  - { dielectric: cover, thickness: 0.762, er: 3.9 }
  - { metal: top }
  - { dielectric: core, thickness: 0.254, er: 10.2 }
  - { ground: gnd }
shapes:
  - { layer: top, rect: [-9, -1.034, 9, 1.034] }
  - { layer: top, rect: [2.016, 0, 3.328, 7.388] }
ports:
  - { layer: top, at: [-9, 0] }
  - { layer: top, at: [9, 0] }
sweep: { start: 0.5 GHz, stop: 10 GHz, points: 39 }
