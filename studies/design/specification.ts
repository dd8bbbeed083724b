import * as z from 'zod';
import { rounded } from '../../common/text.js';
import { laminateNamed } from '../../geometry/board/laminates.js';
import { readDocument } from '../../geometry/project/document.js';
import type { Value } from '../../geometry/project/reader.js';
import { Reader } from '../../geometry/project/reader.js';
import type { ProjectData } from '../../geometry/project/schema.js';
import { about, tolerances } from '../../geometry/project/schema.js';

export const TOPOLOGY_NAMES = [
  'two-layer-sir',
  'hairpin',
  'coupled-line',
  'interdigital',
  'open-loop',
  'stepped-lowpass',
  'two-layer-quarter-wave',
  'dgs-lowpass',
] as const;

export const isLowPass = (topology: string): boolean => topology.endsWith('-lowpass');
export const isDualBand = (topology: string): boolean => topology.startsWith('two-layer-');

const schema = z
  .strictObject({
    version: z.literal([1, 2]).describe('Version of the file format.'),
    units: z.enum(['mm', 'um', 'mil', 'in']).describe('Unit of every length that has none of its own.'),
    topology: z.enum(TOPOLOGY_NAMES).describe('The kind of filter.'),
    board: z.strictObject({
      material: z.string().describe('A laminate from the built-in table.').optional(),
      er: about('Relative permittivity.').optional(),
      tand: about('Loss tangent.').optional(),
      thickness: about('Of the board, or of each of two.'),
      copper: about('Thickness of the copper; 35 um unless given.').optional(),
    }),
    order: about('The number of resonators or sections, from 2 to 9.'),
    bands: z
      .array(z.strictObject({ from: about('Lower edge; a low-pass has none.').optional(), to: about('Upper edge.') }))
      .min(1)
      .max(8)
      .describe('Pass bands: two for a two-layer filter, and one for the others.'),
    returnLoss: about('dB, at least, all through each band.'),
    insertionLoss: about('dB, at most, all through each band.').optional(),
    stop: z
      .array(
        z.strictObject({
          from: about('Lowest frequency.'),
          to: about('Highest frequency.'),
          below: about('Upper limit of S21, dB.'),
        }),
      )
      .max(32)
      .describe('Stop bands.')
      .optional(),
    minimum: about('The narrowest track or gap; 0.15 mm unless given.').optional(),
    box: z
      .strictObject({
        height: about('Of the air between the board and each cover.'),
        clearance: about('From the filter to the walls; six board thicknesses unless given.').optional(),
      })
      .describe('A housing, through whose walls the filter is fed.')
      .optional(),
    tolerances: tolerances.describe('Manufacturing spread, for the yield.').optional(),
  })
  .meta({ title: 'Stackwave filter specification' });

export const specificationSchema = (): object => z.toJSONSchema(schema, { target: 'draft-7' });

export interface Span {
  from: number;
  to: number;
}

/** Frequencies are in hertz, and lengths in the file's unit. */
export interface Specification {
  /** @internal For blaming a place. */
  read: Reader;
  /** @internal */
  data: z.infer<typeof schema>;
  order: number;
  bands: Span[];
  stop: (Span & { below: number })[];
  returnLoss: number;
  insertionLoss: number;
  height: number;
  copper: number;
  minimum: number;
  box?: { height: number; clearance: number };
}

/** A low-pass is checked from this share of its edge. */
const LOWEST = 0.05;

export function parseSpecification(source: Uint8Array | string, file = 'specification'): Specification {
  const { text, data, placeOf } = readDocument(
    source,
    file,
    schema,
    'a specification. Start with "version: 2", then units, topology, board, order and bands',
  );
  const read = Reader.of({ file, text, placeOf, files: {}, data: { version: 2, units: data.units } as ProjectData });
  const { board, topology } = data;
  const length = (at: Reader, value: Value): number => rounded(at.positive(value, 'length') / read.scope.unit, 9);
  const plain = (value: Value): string => String(value).replace(/\s*db$/i, '');
  const lowPass = isLowPass(topology);
  const spanOf = (at: Reader, given: { from?: Value; to: Value }): Span => {
    const to = at.at('to').positive(given.to, 'frequency');
    const from = given.from === undefined ? LOWEST * to : at.at('from').positive(given.from, 'frequency');
    if (from < 1e5 || to > 1e12) at.fail('frequencies must be from 100 kHz to 1 THz. Give the unit, as in 2.4 GHz.');
    return from < to ? { from, to } : at.fail('this band runs backward, or has no width. Make "from" the lower.');
  };

  const count = isDualBand(topology) ? 2 : 1;
  if (data.bands.length !== count)
    read
      .at('bands')
      .fail(
        `a ${topology} filter has ${count === 1 ? 'one band. For two, choose two-layer-sir or two-layer-quarter-wave' : 'two bands. Give both'}.`,
      );
  const bands = data.bands.map((band, b) => {
    if ((band.from === undefined) !== lowPass)
      read.at('bands', b).fail(lowPass ? 'a low-pass has only "to". Remove "from".' : 'a band needs "from". Add it.');
    return spanOf(read.at('bands', b), band);
  });
  if (bands[1]?.from <= bands[0].to)
    read.at('bands').fail('the second band must lie above the first. Swap or part them.');
  const stop = (data.stop ?? []).map((given, n) => {
    const at = read.at('stop', n);
    const [span, below] = [spanOf(at, given), at.at('below').number(plain(given.below))];
    if (below >= 0)
      at.at('below').fail(`a passive circuit stays under 0 dB. For a loss of ${below} dB, write ${-below}.`);
    if (bands.some(({ from, to }) => span.from <= to && (lowPass || span.to >= from)))
      at.fail('this stop band overlaps a pass band. Move it out.');
    return { ...span, below };
  });
  if (board.material === undefined && board.er === undefined)
    read.at('board').fail('the board needs a material, or er and tand.');
  if (board.material !== undefined) read.at('board', 'material').guard(() => laminateNamed(board.material as string));
  const [order, returnLoss] = [
    read.at('order').count(data.order, 9),
    read.at('returnLoss').positive(plain(data.returnLoss)),
  ];
  if (order < 2) read.at('order').fail('the order must be from 2 to 9.');
  if (returnLoss < 3 || returnLoss > 40)
    read.at('returnLoss').fail(`returnLoss must be from 3 to 40 dB, and is ${returnLoss}.`);
  const [height, copper] = [
    length(read.at('board', 'thickness'), board.thickness),
    length(read.at('board', 'copper'), board.copper ?? '35 um'),
  ];
  if (copper > height / 2)
    read
      .at('board', 'copper')
      .fail('the copper is over half as thick as the board. Give the unit that is meant, as in 35 um or 1 oz.');
  return {
    read,
    data,
    order,
    bands,
    stop,
    returnLoss,
    insertionLoss: read.at('insertionLoss').positive(plain(data.insertionLoss ?? 10)),
    height,
    copper,
    box: data.box && {
      height: length(read.at('box', 'height'), data.box.height),
      clearance: length(read.at('box', 'clearance'), data.box.clearance ?? 6 * height),
    },
    minimum: length(read.at('minimum'), data.minimum ?? '0.15 mm'),
  };
}
