import * as THREE from 'three';
import { greatest, range } from '../../common/numbers.js';
import type { Pattern } from '../../studies/solve/pattern.js';
import { MAPS } from './colours.js';

/** The dB from the centre of the surface to its peak. */
export const PATTERN_SPAN = 30;

/** The gain in every direction as a surface, which the board shows through. */
export function patternMesh({ theta, phi, alongTheta, alongPhi }: Pattern['grid'], radius: number): THREE.Object3D {
  const gains = alongTheta.flatMap((row, t) => row.map((own, p) => own + alongPhi[t][p]));
  const peak = greatest(gains);
  const shares = gains.map((gain) => Math.max(0, 1 + (10 * Math.log10(gain / peak)) / PATTERN_SPAN));
  const positions = shares.flatMap((share, n) => {
    const [t, p] = [theta[Math.floor(n / phi.length)], phi[n % phi.length]].map(THREE.MathUtils.degToRad);
    return [Math.sin(t) * Math.cos(p), Math.sin(t) * Math.sin(p), Math.cos(t)].map((own) => own * share * radius);
  });
  const stops = MAPS.slot.map((hex) => new THREE.Color(hex));
  const colours = shares.flatMap((share) =>
    stops[Math.floor(7.999 * share)]
      .clone()
      .lerp(stops[Math.floor(7.999 * share) + 1], (7.999 * share) % 1)
      .toArray(),
  );
  const corners = range(gains.length - phi.length).flatMap((n) => {
    const next = n - (n % phi.length) + ((n + 1) % phi.length);
    return [n, n + phi.length, next, next, n + phi.length, next + phi.length];
  });
  const geometry = new THREE.BufferGeometry()
    .setAttribute('position', new THREE.Float32BufferAttribute(positions, 3))
    .setAttribute('color', new THREE.Float32BufferAttribute(colours, 3))
    .setIndex(corners);
  return new THREE.Mesh(
    geometry,
    new THREE.MeshBasicMaterial({ vertexColors: true, transparent: true, opacity: 0.5, depthWrite: false }),
  );
}
