// The current on the vias' barrels, for the eye.

import { range } from '../../common/numbers.js';
import { levelsOf } from '../../geometry/board/sheet.js';
import { type Cell, centreOf } from '../../geometry/mesh/cell.js';
import type { Excitation } from './solution.js';

/** Points round a barrel. */
const ROUND = 24;

/** All of a board's barrels, as true cylinders. */
export interface BarrelMap {
  /** x and y in metres, and the level in the stack. */
  points: [x: number, y: number, level: number][];
  /** Four points to a facet. */
  faces: number[][];
  /** For each point: re and im of the upward current in A/m, both faces of the copper together. */
  current: [re: number, im: number][];
}

/** J(φ, z) = Σ unknown · profile(z) · shape(φ)/(πd). A wall's shape is a hat that reaches its neighbours' middles. */
export function barrelMap({ layout, mesh, unknowns }: Pick<Excitation, 'layout' | 'mesh' | 'unknowns'>): BarrelMap {
  const spans = new Map<string, Cell[]>();
  for (const cell of mesh.cells) {
    const { kind, conductor } = mesh.sheets[cell.sheet];
    const key = `${cell.via} ${conductor}`;
    if (kind === 'via') spans.set(key, [...(spans.get(key) ?? []), cell]);
  }
  const map: BarrelMap = { points: [], faces: [], current: [] };
  for (const cells of spans.values()) {
    const v = cells[0].via as number;
    const [{ at, diameter }, { walls }] = [layout.vias[v], mesh.barrels[v]];
    const shapeOf = (cell: Cell, angle: number): number => {
      const { harmonic: n } = cell;
      if (n !== undefined) return n < 0 ? Math.sin(-n * angle) : Math.cos(n * angle);
      const [x, y] = centreOf(cell);
      const apart = Math.acos(Math.cos(angle - Math.atan2(y - at[1], x - at[0])));
      return walls * Math.max(0, 1 - (apart * walls) / (2 * Math.PI));
    };
    const levels = [...new Set(cells.flatMap(({ sheet }) => levelsOf(mesh.sheets[sheet])))].sort((a, b) => a - b);
    for (const [row, level] of levels.entries()) {
      // Where segments meet, each profile is either whole or nothing.
      const whole = cells.filter(({ sheet }) => {
        const [, top, bottom] = levelsOf(mesh.sheets[sheet]);
        return top <= level && level <= bottom;
      });
      const first = map.points.length;
      for (const n of range(ROUND)) {
        const [angle, next] = [(2 * Math.PI * n) / ROUND, (n + 1) % ROUND];
        let [re, im] = [0, 0];
        for (const cell of whole) {
          const [weight, i] = [shapeOf(cell, angle) / (Math.PI * diameter), cell.signedUnknowns[0] - 1];
          re += weight * unknowns[2 * i];
          im += weight * unknowns[2 * i + 1];
        }
        map.points.push([at[0] + (diameter / 2) * Math.cos(angle), at[1] + (diameter / 2) * Math.sin(angle), level]);
        map.current.push([re, im]);
        if (row) map.faces.push([first + n, first + next, first + next - ROUND, first + n - ROUND]);
      }
    }
  }
  return map;
}
