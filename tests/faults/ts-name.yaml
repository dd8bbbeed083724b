# solve ts-name.yaml --out x.ts writes no [Version] line. convert writes version 2.0 for the same name.
version: 1
units: mm
stack:
  [
    { ground: a },
    { dielectric: d1, thickness: 0.5, er: 1 },
    { metal: top },
    { dielectric: d2, thickness: 0.5, er: 1 },
    { ground: g },
  ]
shapes: [{ layer: top, rect: [0, -0.72119, 20, 0.72119] }]
ports: [{ layer: top, at: [0, 0], impedance: 100 }, { layer: top, at: [20, 0] }]
sweep: { start: 1 GHz, stop: 5 GHz, points: 5 }
