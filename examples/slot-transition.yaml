# A line on the top face feeds one on the bottom through a slot in the shared ground.
version: 2
units: mm
parameters:
  w: 1.83 # 50 ohm
  stub: 5 # how far each line runs past the slot
  slot: 14
stack:
  - { metal: top }
  - { dielectric: upper, thickness: 0.762, er: 3.2 }
  - { ground: gnd }
  - { dielectric: lower, thickness: 0.762, er: 3.2 }
  - { metal: bottom }
shapes:
  - { layer: top, rect: [-8, -w / 2, stub, w / 2] }
  - { layer: bottom, rect: [-stub, -w / 2, 8, w / 2] }
  - { layer: gnd, rect: [-0.5, -slot / 2, 0.5, slot / 2] }
ports:
  - { layer: top, at: [-8, 0] }
  - { layer: bottom, at: [8, 0] }
sweep: { start: 1 GHz, stop: 12 GHz, points: 221 }
