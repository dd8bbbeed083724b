import * as z from 'zod';
import { LIMITS } from '../../common/limits.js';

export const FORMAT_VERSION = 2;

const value = z.union([z.number(), z.string()]);
export const about = (text: string) => value.describe(text);
const name = z.union([z.string().min(1), z.number()]);
const point = z.tuple([value, value]).describe('[x, y]');
const ring = z.array(point).min(3);
const box = z.tuple([value, value, value, value]).describe('[x1, y1, x2, y2]');
const parameters = z.record(z.string(), value);

const copper = {
  conductivity: about('S/m. Left out with the thickness: a perfect conductor.').optional(),
  thickness: about('Thickness of the copper.').optional(),
  roughness: about('RMS surface roughness.').optional(),
  thick: z
    .boolean()
    .describe(
      'Whether the thickness changes impedances and gaps, as well as loss. In version 2 it does unless this is false.',
    )
    .optional(),
};

const layerKinds = {
  metal: z.strictObject({
    metal: name.describe('Name of a layer whose shapes are metal.'),
    ...copper,
  }),
  ground: z.strictObject({ ground: name.describe('Name of an infinite plane whose shapes are slots.'), ...copper }),
  dielectric: z.strictObject({
    dielectric: name.describe('Name of a dielectric layer.'),
    thickness: about('Thickness of the layer.'),
    er: about('Relative permittivity.').optional(),
    tand: about('Loss tangent.').optional(),
    at: about('Frequency at which er and tand hold. Makes the dielectric causal and wideband.').optional(),
    material: z.string().describe('A laminate from the built-in table.').optional(),
  }),
};

const angle = about('Degrees anticlockwise from +x.');

const shape = z.strictObject({
  layer: name.describe('A metal or ground layer. On a ground, a shape is a slot.').optional(),
  rect: box.optional(),
  polygon: ring.describe('Corners, in order.').optional(),
  circle: z.strictObject({ at: point, diameter: about('Diameter.') }).optional(),
  ellipse: z.strictObject({ at: point, size: point.describe('Whole width and height.') }).optional(),
  arc: z
    .strictObject({ at: point, radius: about('Of the centre line.'), from: angle, to: angle })
    .describe('A track along a circle about `at`. It needs a width.')
    .optional(),
  sector: z
    .strictObject({ at: point, radius: about('From the apex.'), from: angle, to: angle })
    .describe('A slice of a disc, with its apex at `at`.')
    .optional(),
  path: z.array(point).min(2).describe('Centre line of a track.').optional(),
  width: about('Width of a path or an arc.').optional(),
  mitre: about("Share of each bend's diagonal that is cut off, from 0 to 0.9.").optional(),
  holes: z.array(ring).describe('Polygons cut out of this shape.').optional(),
  part: z.string().describe('A built-in part, or one from `parts`.').optional(),
  with: parameters.describe("Values for the part's parameters.").optional(),
  mirror: z.enum(['x', 'y']).describe('Negate this coordinate. Applied first.').optional(),
  turn: about('Degrees anticlockwise about the origin. Applied second.').optional(),
  move: point.describe('[dx, dy]. Applied last.').optional(),
});

const via = z.strictObject({
  name: name.optional(),
  from: name,
  to: name,
  at: point,
  diameter: about('Diameter of the barrel.'),
  count: about('Number of vias in a row.').optional(),
  step: point.describe('[dx, dy] from one via of a row to the next.').optional(),
});

const part = z.strictObject({
  parameters: parameters.optional(),
  shapes: z.array(shape).min(1),
  vias: z
    .array(
      via
        .omit({ name: true })
        .extend({ from: name.describe('The layer that the part is placed on, unless given.').optional() }),
    )
    .describe('Vias that move, turn and mirror with the part.')
    .optional(),
});

const gap = {
  between: z.tuple([point, point]).describe('A point on each of two pads, with a gap between them.').optional(),
  layer: name.describe('The layer of the track or slot.').optional(),
  across: z.tuple([point, point]).describe('A line that cuts right across one track or slot.').optional(),
  via: name.describe('The name of a via, at whose `to` end this sits.').optional(),
};

const port = z.strictObject({
  ...gap,
  at: point.describe('A point on or beside the edge that is fed.').optional(),
  minus: point.describe('A point on the end of a second strip: the port is the balanced pair.').optional(),
  coplanar: z
    .boolean()
    .describe('Feed the strip against the metal on either side. On a ground: the strip between two slots.')
    .optional(),
  shift: about('How far inside the edge the reference plane lies.').optional(),
  impedance: about('Reference impedance in ohms; 50 unless given.').optional(),
});

const lumped = z.strictObject({
  touchstone: z.string().min(1).describe("The part's own S-parameters, in place of r, l and c.").optional(),
  places: z
    .array(z.strictObject(gap))
    .min(1)
    .max(LIMITS.ports)
    .describe('A place for each port of that file.')
    .optional(),
  ...gap,
  r: about('Resistance, ohms.').optional(),
  l: about('Inductance, such as 2.2 nH.').optional(),
  c: about('Capacitance, such as 1 pF.').optional(),
  connect: z.enum(['series', 'parallel']).describe('How r, l and c are joined; series unless given.').optional(),
});

const artwork = z.strictObject({
  file: z.string().describe('A DXF, Gerber or Excellon file, relative to the project.'),
  layer: name.describe('The stack layer that the file draws.').optional(),
  layers: z.record(z.string(), name.nullable()).describe('DXF layer to stack layer; null leaves one out.').optional(),
  from: name.describe('Upper layer of the vias that a drill file draws.').optional(),
  to: name.describe('Lower layer of the vias that a drill file draws.').optional(),
  draws: z.enum(['copper', 'slots']).describe('What the areas are on a ground; copper unless given.').optional(),
  units: z.enum(['mm', 'um', 'mil', 'in']).describe('For a DXF file that states none.').optional(),
  mirror: z.enum(['x', 'y']).describe('Negate this coordinate first, for a file seen from below.').optional(),
  offset: point.describe("Added to the file's coordinates.").optional(),
  crop: box.describe('Keep only this box, after the offset.').optional(),
  tolerance: about('How far an outline may move when it is simplified; 0.02 mm unless given.').optional(),
});

const goal = z.strictObject({
  s: z
    .string()
    .regex(/^[sS]\d\d$/, 'write an entry such as S21')
    .describe('The entry, such as S21.')
    .optional(),
  value: z.string().describe('In place of s: an expression, such as phase(S21 / S31) or delay(S21).').optional(),
  mode: about('For tuning a resonator: the number of a mode, which must lie between from and to.').optional(),
  from: about('Lowest frequency.'),
  to: about('Highest frequency.'),
  below: about("Upper limit: in dB, or in the value's unit.").optional(),
  above: about("Lower limit: in dB, or in the value's unit.").optional(),
  weight: about('Weight in tuning; 1 unless given.').optional(),
});

export const tolerances = z.strictObject({
  er: about('± on the permittivity of each dielectric.').optional(),
  thickness: about('± on the thickness of each dielectric.').optional(),
  etch: about('± on the position of every copper edge.').optional(),
  air: about('Largest air gap under the first shared ground.').optional(),
  shift: about('± on the position of each layer, in x and y.').optional(),
});

export const projectSchema = z
  .strictObject({
    version: z
      .literal([1, FORMAT_VERSION])
      .describe('Version of the file format. In 2, copper that has a thickness is thick.'),
    units: z.enum(['mm', 'um', 'mil', 'in']).describe('Unit of every length that has none of its own.'),
    parameters: parameters.describe('Named values. Any number may be an expression of these.').optional(),
    stack: z
      .array(z.union(Object.values(layerKinds)))
      .min(1)
      .max(LIMITS.layers)
      .describe('Layers, top to bottom.'),
    box: z
      .strictObject({ rect: box })
      .describe('Perfect side walls. A lid and a floor are grounds of the stack.')
      .optional(),
    parts: z.record(z.string(), part).describe('Shapes to place by name.').optional(),
    shapes: z.array(shape).max(LIMITS.shapes).describe('Metal, and slots in grounds.').optional(),
    artwork: z.array(artwork).describe('DXF, Gerber and drill files to read.').optional(),
    vias: z.array(via).max(LIMITS.shapes).optional(),
    lumped: z
      .array(lumped)
      .max(LIMITS.ports * 4)
      .describe('Resistors, inductors, capacitors, and parts with their own S-parameters.')
      .optional(),
    ports: z.array(port).max(LIMITS.ports).describe('Numbered in order.').optional(),
    sweep: z.strictObject({
      start: about('First frequency, such as 1 GHz. A linear sweep may start at 0 Hz.'),
      stop: about('Last frequency.'),
      points: about('Number of frequencies.'),
      spacing: z.enum(['linear', 'log']).describe('Even steps, or even ratios; linear unless given.').optional(),
    }),
    mesh: z.enum(['coarse', 'normal', 'fine']).describe('Mesh density; normal unless given.').optional(),
    goals: z.array(goal).describe('Limits on S-parameters, for tuning and yield.').optional(),
    tune: z
      .record(z.string(), z.tuple([value, value]))
      .describe('Parameters to tune, each with [low, high].')
      .optional(),
    tolerances: tolerances.describe('Manufacturing spread.').optional(),
  })
  .meta({ title: 'Stackwave project' });

export type ProjectData = z.infer<typeof projectSchema>;
export type ShapeData = z.infer<typeof shape>;
export type PartData = z.infer<typeof part>;
export type ViaData = z.infer<typeof via>;
export type PortData = z.infer<typeof port>;
export type GapData = Pick<z.infer<typeof port>, keyof typeof gap>;

/** The JSON Schema that editors use. */
export const jsonSchema = (): object => z.toJSONSchema(projectSchema, { target: 'draft-7' });

export type Path = (string | number)[];

/** The keys that the mapping at `path` may have, with what each means. `given` tells a layer's kind. */
export function keysAt(path: Path, given: string[] = [], root: z.ZodType = projectSchema): Map<string, string> {
  let node: z.ZodType | undefined = root;
  const bare = (type?: z.ZodType) => (type instanceof z.ZodOptional ? (type.unwrap() as z.ZodType) : type);
  for (const step of path) {
    if (node instanceof z.ZodObject) node = bare(Object.hasOwn(node.shape, step) ? node.shape[step] : undefined);
    else if (node instanceof z.ZodArray) node = node.element as z.ZodType;
    else node = node instanceof z.ZodRecord ? (node.valueType as z.ZodType) : undefined;
  }
  const kind = Object.entries(layerKinds).find(([key]) => given.includes(key))?.[1];
  const options = node instanceof z.ZodUnion ? (kind ? [kind] : node.options) : [node];
  const fields = options.flatMap((option) =>
    option instanceof z.ZodObject ? Object.entries<z.ZodType>(option.shape) : [],
  );
  return new Map(fields.map(([key, type]) => [key, bare(type)?.description ?? '']));
}

/** The schema of a stack entry by its kind, which gives clearer complaints than the union. */
export const layerSchemaOf = (entry: object): z.ZodType | undefined =>
  Object.entries(layerKinds).find(([key]) => key in entry)?.[1];

/** The files that a project reads, each with where it is named. */
export const filesNamedBy = ({ artwork = [], lumped = [] }: ProjectData): { file: string; path: Path }[] => [
  ...artwork.map(({ file }, i) => ({ file, path: ['artwork', i, 'file'] })),
  ...lumped.flatMap(({ touchstone }, i) => (touchstone ? { file: touchstone, path: ['lumped', i, 'touchstone'] } : [])),
];
