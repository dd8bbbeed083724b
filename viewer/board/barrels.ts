import * as THREE from 'three';
import type { BarrelMap } from '../../solver/fields/barrels.js';
import { fieldMaterial } from './colours.js';

/** The barrels, coloured by their current over `top`. `place` gives a point's position in the scene. */
export function barrelMesh(
  { points, faces, current }: BarrelMap,
  top: number,
  place: (point: BarrelMap['points'][number]) => number[],
): THREE.Mesh {
  const field = current.flatMap(([re, im]) => [re / top, im / top, 0, 0]);
  const geometry = new THREE.BufferGeometry()
    .setAttribute('position', new THREE.Float32BufferAttribute(points.flatMap(place), 3))
    .setAttribute('field', new THREE.Float32BufferAttribute(field, 4))
    .setIndex(faces.flatMap(([a, b, c, d]) => [a, b, c, a, c, d]));
  return new THREE.Mesh(geometry, fieldMaterial('current'));
}
