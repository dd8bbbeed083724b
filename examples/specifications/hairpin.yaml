# stackwave design hairpin.yaml --out filter.yaml --report filter.html
version: 2
units: mm
topology: hairpin
board: { material: ro4350b, thickness: 0.508, copper: 0.035 }
order: 3
bands: [{ from: 5.65 GHz, to: 5.95 GHz }]
returnLoss: 15
insertionLoss: 3.5
stop:
  - { from: 4.8 GHz, to: 5.3 GHz, below: -20 }
  - { from: 6.35 GHz, to: 6.8 GHz, below: -20 }
minimum: 0.15
