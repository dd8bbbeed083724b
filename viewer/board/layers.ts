// The board as three.js objects, in millimetres from the middle of its frame.
import * as THREE from 'three';
import { range } from '../../common/numbers.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { piecesOf, subtract } from '../../geometry/polygons/booleans.js';
import {
  type Box,
  isInside,
  outlineOf,
  type Piece,
  type Point,
  rectangle,
  type Segment,
  sidesOf,
} from '../../geometry/polygons/polygon.js';
import type { Face } from '../../solver/fields/ground.js';
import type { Surface } from '../../solver/fields/surface.js';
import { fieldMaterial } from './colours.js';

export function dispose(object: THREE.Object3D): void {
  object.removeFromParent();
  object.traverse((part) => {
    const { geometry, material } = part as THREE.Mesh<THREE.BufferGeometry, THREE.ShaderMaterial>;
    geometry?.dispose();
    material?.uniforms?.samples.value?.dispose();
    // A shader is dropped with its last material, and compiling it again would stall the page.
    if (material) setTimeout(() => material.dispose(), 10_000);
  });
}

/** A field at points, divided by the top of its legend. */
interface Painted {
  points: ArrayLike<number>;
  field: Float32Array;
  /** The points that carry an arrow. */
  arrows: number[];
}

/** One conductor: its plain copper, and over that its fields, arrows and mesh. */
export class Layer {
  readonly group = new THREE.Group();
  readonly ground: boolean;
  private readonly outline: Segment[];
  private readonly copper: THREE.Mesh;
  private readonly parts = new Map<string, THREE.Object3D>();
  private readonly painted = new Map<'surface' | Face['side'], Painted>();

  constructor(
    layout: Layout,
    readonly conductor: number,
    private readonly frame: Box,
  ) {
    this.ground = layout.stack.conductors[conductor].ground;
    const drawn = layout.pieces[conductor];
    this.outline = outlineOf(drawn);
    const pieces = this.ground ? piecesOf(subtract([rectangle(frame)], drawn.flat())) : drawn;
    const material = new THREE.MeshBasicMaterial({
      color: this.ground ? '#8f6b4a' : '#e8a35c',
      side: THREE.DoubleSide,
    });
    this.copper = new THREE.Mesh(this.geometryOf(pieces), material);
    this.group.add(this.copper, this.lines(outlineOf(pieces), this.ground ? '#d9c3a8' : '#7a4a1c', 0.8));
  }

  local([x, y]: Point): Point {
    const [x1, y1, x2, y2] = this.frame;
    return [1e3 * (x - (x1 + x2) / 2), 1e3 * (y - (y1 + y2) / 2)];
  }

  private geometryOf(pieces: Piece[]): THREE.BufferGeometry {
    const shapes = pieces.map((piece) => {
      const [outer, ...holes] = piece.map((ring) => ring.map((p) => new THREE.Vector2(...this.local(p))));
      return Object.assign(new THREE.Shape(outer), { holes: holes.map((hole) => new THREE.Path(hole)) });
    });
    const geometry = new THREE.ShapeGeometry(shapes);
    const [x1, y1, x2, y2] = this.frame;
    (geometry.attributes.uv as THREE.BufferAttribute).applyMatrix3(
      new THREE.Matrix3().set(1e-3 / (x2 - x1), 0, 0.5, 0, 1e-3 / (y2 - y1), 0.5, 0, 0, 1),
    );
    return geometry;
  }

  /** Lines lie a hair off the layer, so that they show: on both sides, unless one is given. */
  private lines(segments: Segment[], color: string, opacity: number, lifts = [0.004, -0.004]): THREE.LineSegments {
    const positions = lifts.flatMap((z) =>
      segments.flatMap((segment) => segment.flatMap((p) => [...this.local(p), z])),
    );
    const geometry = new THREE.BufferGeometry().setAttribute(
      'position',
      new THREE.Float32BufferAttribute(positions, 3),
    );
    return new THREE.LineSegments(geometry, new THREE.LineBasicMaterial({ color, opacity, transparent: true }));
  }

  private set(name: string, object?: THREE.Object3D): void {
    const old = this.parts.get(name);
    if (old) dispose(old);
    this.parts.delete(name);
    if (object) this.group.add(this.parts.set(name, object).get(name) as THREE.Object3D);
  }

  /** Whether a point lies on this layer's metal or, on a ground, in a slot. */
  drawnAt(p: Point): boolean {
    return isInside(p, this.outline);
  }

  showMesh(mesh?: Mesh): void {
    const cells = mesh?.cells.filter(
      ({ sheet, role }) => role === 'board' && mesh.sheets[sheet].conductor === this.conductor,
    );
    this.set(
      'mesh',
      cells &&
        this.lines(
          cells.flatMap(({ corners }) => sidesOf(corners)),
          '#5fd4ff',
          0.85,
        ),
    );
  }

  /** One point in each square of a coarse grid. */
  private thinOut(points: ArrayLike<number>, across: number, keep: (p: Point) => boolean): number[] {
    const pitch = Math.hypot(this.frame[2] - this.frame[0], this.frame[3] - this.frame[1]) / across;
    const best = new Map<string, [number, number]>();
    for (const n of range(points.length / 2)) {
      const [u, v] = [points[2 * n] / pitch, points[2 * n + 1] / pitch];
      const [key, off] = [`${Math.round(u)} ${Math.round(v)}`, Math.hypot(u - Math.round(u), v - Math.round(v))];
      if (off < (best.get(key)?.[1] ?? 1)) best.set(key, [n, off]);
    }
    return [...best.values()].map(([n]) => n).filter((n) => keep([points[2 * n], points[2 * n + 1]]));
  }

  paintSurface(surface: Surface, field: Float32Array): void {
    const { points, faces } = surface;
    let known = this.painted.get('surface');
    if (known?.points !== points) {
      const positions = range(points.length / 2).flatMap((n) => [...this.local([points[2 * n], points[2 * n + 1]]), 0]);
      const geometry = new THREE.BufferGeometry()
        .setAttribute('position', new THREE.Float32BufferAttribute(positions, 3))
        .setAttribute('field', new THREE.BufferAttribute(new Float32Array(field.length), 4))
        .setIndex(range(faces.length / 4).flatMap((f) => [0, 1, 2, 0, 2, 3].map((corner) => faces[4 * f + corner])));
      this.set('surface', new THREE.Mesh(geometry, fieldMaterial(surface.slot ? 'slot' : 'current')));
      known = { points, field, arrows: this.thinOut(points, 42, () => true) };
    }
    const attribute = (this.parts.get('surface') as THREE.Mesh).geometry.attributes.field as THREE.BufferAttribute;
    attribute.set(field).needsUpdate = true;
    this.painted.set('surface', { ...known, field });
    if (!this.ground) this.copper.visible = false;
  }

  /** `points` and `field` run over a grid of the frame, row by row. */
  paintFace(side: Face['side'], columns: number, points: number[], field: Float32Array): void {
    const halves = Uint16Array.from(field, (value) =>
      THREE.DataUtils.toHalfFloat(Math.max(-6e4, Math.min(6e4, value))),
    );
    const texture = new THREE.DataTexture(
      halves,
      columns,
      field.length / 4 / columns,
      THREE.RGBAFormat,
      THREE.HalfFloatType,
    );
    Object.assign(texture, { magFilter: THREE.LinearFilter, minFilter: THREE.LinearFilter, needsUpdate: true });
    const face = new THREE.Mesh(
      this.copper.geometry.clone(),
      fieldMaterial('current', side === 'upper' ? THREE.FrontSide : THREE.BackSide, texture),
    );
    face.position.z = side === 'upper' ? 0.002 : -0.002;
    this.set(side, face);
    this.painted.set(side, { points, field, arrows: this.thinOut(points, 36, (p) => !this.drawnAt(p)) });
  }

  clearFields(): void {
    for (const name of [...this.painted.keys(), 'arrows']) this.set(name);
    this.painted.clear();
    this.copper.visible = true;
  }

  /** Arrows along the field at one phase, as long as `level` says; none if that is left out. */
  showArrows(phase: number, level?: (size: number) => number): void {
    const length = Math.hypot(this.frame[2] - this.frame[0], this.frame[3] - this.frame[1]) / 48;
    const all = new THREE.Group();
    for (const [name, { points, field, arrows }] of level ? this.painted : []) {
      const segments = arrows.flatMap((n): Segment[] => {
        const [x, y] = [0, 2].map((k) => field[4 * n + k] * Math.cos(phase) - field[4 * n + k + 1] * Math.sin(phase));
        const share = level?.(Math.hypot(x, y)) ?? 0;
        if (share < 0.1) return [];
        const [u, v] = [x, y].map((part) => (0.5 * length * share * part) / Math.hypot(x, y));
        const at = (ahead: number, aside: number): Point => [
          points[2 * n] + ahead * u - aside * v,
          points[2 * n + 1] + ahead * v + aside * u,
        ];
        return [at(-1, 0), at(0.3, 0.4), at(0.3, -0.4)].map((from) => [from, at(1, 0)]);
      });
      all.add(
        this.lines(
          segments,
          name === 'surface' && !this.ground ? '#00e0ff' : '#ffffff',
          0.9,
          { upper: [0.006], lower: [-0.006], surface: [0.006, -0.006] }[name],
        ),
      );
    }
    this.set('arrows', all);
  }

  /** The size of the field nearest a point, seen from one side, as a share of the top of its legend. */
  sizeAt(p: Point, side: Face['side']): number | undefined {
    const painted = this.painted.get(this.drawnAt(p) ? 'surface' : side);
    if (!painted) return undefined;
    let [nearest, least] = [0, Infinity];
    for (let n = 0; n < painted.points.length; n += 2) {
      const apart = (painted.points[n] - p[0]) ** 2 + (painted.points[n + 1] - p[1]) ** 2;
      if (apart < least) [nearest, least] = [n, apart];
    }
    return Math.hypot(...painted.field.subarray(2 * nearest, 2 * nearest + 4));
  }
}
