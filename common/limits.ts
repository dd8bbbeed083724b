/** Input past these is refused before any heavy work. docs/project-file.md lists them for users. */
export const LIMITS = {
  projectBytes: 2e6,
  dataBytes: 64e6,
  nesting: 24,
  expressionLength: 1000,
  layers: 64,
  shapes: 20_000,
  vertices: 200_000,
  vias: 2000,
  ports: 32,
  points: 20_001,
  unknowns: 70_000,
  /** WebAssembly addresses 4 GiB. */
  memoryBytes: 4e9,
  studyPoints: 10_000,
} as const;
