# The aims of dual-band-filter-dgs.yaml. The last stop band makes design add slots, which takes minutes.
version: 2
units: mm
topology: two-layer-sir
board: { material: gml1000, thickness: 0.762, copper: 0.035 }
order: 4
bands: [{ from: 2.4 GHz, to: 2.484 GHz }, { from: 5.15 GHz, to: 5.35 GHz }]
returnLoss: 18
insertionLoss: 3.5
stop:
  - { from: 2.1 GHz, to: 2.28 GHz, below: -18 }
  - { from: 2.62 GHz, to: 2.8 GHz, below: -18 }
  - { from: 4.8 GHz, to: 4.97 GHz, below: -18 }
  - { from: 5.55 GHz, to: 5.7 GHz, below: -18 }
  - { from: 6.5 GHz, to: 13 GHz, below: -20 }
minimum: 0.25
