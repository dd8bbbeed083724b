import { DoubleSide, ShaderMaterial, type Side, type Texture, Vector3 } from 'three';

/** Nine samples each of Inferno and Viridis, the perceptually even maps of van der Walt and Smith (CC0). */
export const MAPS = {
  current: ['#000004', '#210c4a', '#57106e', '#8a226a', '#bc3754', '#e45a31', '#f98e09', '#f9cb35', '#fcffa4'],
  slot: ['#440154', '#472d7b', '#3b528b', '#2c728e', '#21918c', '#28ae80', '#5ec962', '#addc30', '#fde725'],
};

/** The span of the dB scale. */
export const DECADES = 2.5;

/** What every field's material shares. `phase` is in radians, and counts only while `instant` is set. */
export const display = { phase: { value: 0 }, instant: { value: 0 }, logarithmic: { value: 1 } };

/** Colours a phasor field, scaled to 1 at the top of the legend. It comes from a texture, or else from the vertices. */
export function fieldMaterial(map: keyof typeof MAPS, side: Side = DoubleSide, texture?: Texture): ShaderMaterial {
  const stops = MAPS[map].map(
    (hex) => new Vector3(...[1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16) / 255)),
  );
  return new ShaderMaterial({
    side,
    uniforms: { ...display, stops: { value: stops }, samples: { value: texture } },
    vertexShader: `
      ${texture ? '' : 'attribute vec4 field;'}
      varying vec4 carried;
      void main() {
        carried = ${texture ? 'vec4(uv, 0.0, 0.0)' : 'field'};
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
      }`,
    fragmentShader: `
      uniform vec3 stops[9];
      uniform sampler2D samples;
      uniform float phase, instant, logarithmic;
      varying vec4 carried;
      void main() {
        vec4 f = ${texture ? 'texture2D(samples, carried.xy)' : 'carried'};
        float size = mix(length(f), length(f.xz * cos(phase) - f.yw * sin(phase)), instant);
        float level = 8.0 * clamp(mix(size, 1.0 + log(size + 1e-9) / ${(DECADES * Math.LN10).toFixed(5)}, logarithmic), 0.0, 0.9999);
        gl_FragColor = vec4(mix(stops[int(level)], stops[int(level) + 1], fract(level)), 1.0);
      }`,
  });
}
