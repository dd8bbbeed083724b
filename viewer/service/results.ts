// What passes between the page and its workers. All of it is plain data.

import { minBy, range } from '../../common/numbers.js';
import type { MeshDensity } from '../../geometry/layout/layout.js';
import type { Excitation } from '../../solver/fields/solution.js';
import { SweptSolution } from '../../solver/fields/solution.js';
import type { Surface } from '../../solver/fields/surface.js';
import { driveMode } from '../../studies/solve/currents.js';
import type { Solved, SolvedModes } from '../../studies/solve/solve.js';
import type { GpuMode } from '../../workers/gpu/backend.js';

export interface ProjectSource {
  name: string;
  text: string;
  /** Artwork, by the name that the project gives it. */
  files: Record<string, string>;
}

export type BackendName = 'cpu' | 'gpu' | GpuMode;

export interface Task extends ProjectSource {
  mesh?: MeshDensity;
  backend: BackendName;
}

/** Which back end did the work, and why if it is not the one that was asked for. */
export interface Ran {
  backend: 'cpu' | GpuMode;
  notice?: string;
  threads: number;
  seconds: number;
}

export interface PortResult extends Omit<Solved, 'bands'> {
  bands: { points: number[]; vectors: Float32Array[]; coordinates: Float32Array[] }[];
  surfaces: Surface[];
}

export interface ModeResult extends SolvedModes {
  surfaces: Surface[];
}

export type Result = PortResult | ModeResult;

/** A point of the sweep and a driven port, or a mode, each counted from 0. */
export interface Selection {
  index: number;
  port: number;
}

export function excite(result: Result, { index, port }: Selection): Excitation {
  if ('modes' in result) return driveMode(result, index);
  const bands = result.bands.map(({ points, vectors, coordinates }) => ({
    points,
    vectors,
    currents: (k: number) => ({ data: coordinates[minBy(range(points.length), (n) => Math.abs(points[n] - k))] }),
  }));
  return new SweptSolution({ ...result, bands }).sources(result.network.frequencies[index], port);
}
