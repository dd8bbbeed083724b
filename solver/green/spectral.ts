// Describes a stack and its sheets to the spectral kernel.

import { ZERO } from '../../common/complex.js';
import { THICKNESS } from '../../common/defaults.js';
import type { Matrix } from '../../common/matrix.js';
import { hertzOf } from '../../common/numbers.js';
import { levelsOf, type Sheet } from '../../geometry/board/sheet.js';
import { cutAt, type Stack, screened } from '../../geometry/board/stack.js';
import type { Engine } from '../runtime/engine.js';
import type { Records } from '../runtime/record.js';
import * as R from '../runtime/records.js';
import { copperLayerOf } from './copper/layer.js';
import { groundImpedance, permittivity } from './materials.js';

const KINDS = { slot: R.SLOT, metal: R.METAL, barrel: R.BARREL, via: R.VIA };
const FACES = { upper: R.UPPER_FACE, lower: R.LOWER_FACE };

/**
 * For each pair of sheets, its Green's functions at kρs that are given as re and im: a row for each kρ, and
 * G_A at each frequency sample, then K_Φ. `quasiStatic` leaves out retardation.
 */
export type Spectra = (pairs: [Sheet, Sheet][], kRhos: number[], quasiStatic: boolean) => Promise<Matrix[]>;

/** The records of some pairs of sheets, and of the stack with a level at each end of a segment of theirs. */
function describe(
  { heap }: Engine,
  whole: Stack,
  samples: number[],
  wholeLoss: boolean,
  pairs: [Sheet, Sheet][],
): { record: Records<typeof R.STACK>; couplings: Records<typeof R.COUPLING> } {
  const { stack, levelOf } = cutAt(whole, pairs.flat().flatMap(levelsOf));
  const grounds = stack.conductors.filter(({ ground }) => ground);
  const bounds = [0, ...grounds.map(({ level }) => level), stack.dielectrics.length];
  const media = samples.flatMap((k) =>
    [
      { re: k, im: 0 },
      ...stack.dielectrics.map((layer) => permittivity(layer, hertzOf(k))),
      ...grounds.map(({ copper }) => (copper ? groundImpedance(copper, hertzOf(k)) : ZERO)),
    ].flatMap(({ re, im }) => [re, im]),
  );
  const metals = pairs.flatMap(([a, b]) => (a.kind === 'metal' && b.kind === 'metal' ? [a.level] : []));
  const copper = whole.conductors.flatMap(({ level }, c) => {
    const layer = metals.some((own) => !screened(whole, own, level)) && copperLayerOf(whole, c);
    if (!layer) return [];
    const {
      thickness,
      filler,
      fits: [te, tm],
    } = layer;
    const beside = levelOf(level) - 1 + filler.side;
    const { er, behind, thickness: coat } = filler;
    const place = { level: levelOf(level), filler: stack.dielectrics[beside] ? beside : -1 };
    return { thickness, depths: THICKNESS.depths, te, tm, coat, er, behind, ...place };
  });
  const record = heap.putRecord(R.STACK, {
    copper: heap.putRecords(R.COPPER, copper),
    copperCount: copper.length,
    layers: stack.dielectrics.length,
    regions: grounds.length + 1,
    samples: samples.length,
    lossy: grounds.some(({ copper }) => copper) ? 1 + +wholeLoss : 0,
    bounds: heap.putI32(bounds),
    thicknesses: heap.putF64(stack.dielectrics.map(({ thickness }) => thickness)),
    media: heap.putF64(media),
  });
  const couplings = pairs.map((pair) => {
    const [a, b] = pair.toSorted((p, q) => KINDS[p.kind] - KINDS[q.kind]);
    const [first, second] = [a, b].map((sheet) => {
      const [level, flatTop, flatBottom, bottom] = levelsOf(sheet).map(levelOf);
      return { kind: KINDS[sheet.kind], level, bottom, flatTop, flatBottom };
    });
    const level = b.kind === 'slot' ? Math.max(first.level, second.level) : (second.level + second.bottom) / 2;
    const region = bounds.slice(1).findIndex((bottom) => level <= bottom);
    return { first, second, region, face: a.face ? FACES[a.face] : 0 };
  });
  return { record, couplings: heap.putRecords(R.COUPLING, couplings) };
}

/**
 * The spectra at real kρs, on this thread, with all of the grounds' loss: to first order, a box's mode would be a double
 * pole. There is a row for each pair and kρ.
 */
export function modalSpectra(
  engine: Engine,
  stack: Stack,
  samples: number[],
  pairs: [Sheet, Sheet][],
  kRhos: number[],
): Matrix {
  const { heap, kernels, scratch } = engine;
  return heap.borrow(() => {
    const { record, couplings } = describe(engine, stack, samples, true, pairs);
    const given = heap.putF64(kRhos.flatMap((kRho) => [kRho, 0]));
    const out = heap.f64(4 * pairs.length * kRhos.length * samples.length);
    for (let row = 0; row < kRhos.length; row++)
      kernels.spectra(row, scratch, record, couplings, pairs.length, given, kRhos.length, 0, out);
    return out.matrix(pairs.length * kRhos.length, 2 * samples.length);
  });
}

/**
 * The spectra of a stack at some free-space wavenumbers. Between slots the grounds' loss
 * is always of first order: only then is its part at high kρ the local term that loss.ts adds.
 */
export function spectraOf(engine: Engine, stack: Stack, samples: number[], wholeLoss = false): Spectra {
  const firstOrder = spectraWith(engine, stack, samples, false);
  if (!wholeLoss) return firstOrder;
  const whole = spectraWith(engine, stack, samples, true);
  return async (pairs, kRhos, quasiStatic) => {
    const found = await whole(pairs, kRhos, quasiStatic);
    const slots = pairs.filter((pair) => pair.every(({ kind }) => kind === 'slot'));
    const linear = slots.length ? await firstOrder(slots, kRhos, quasiStatic) : [];
    return pairs.map((pair, p) => linear[slots.indexOf(pair)] ?? found[p]);
  };
}

function spectraWith(engine: Engine, stack: Stack, samples: number[], wholeLoss: boolean): Spectra {
  const { heap } = engine;
  return (pairs, kRhos, quasiStatic) =>
    heap.borrowAsync(async () => {
      const [rows, columns] = [kRhos.length / 2, 2 * samples.length];
      const out = heap.f64(2 * pairs.length * rows * columns);
      const { record, couplings } = describe(engine, stack, samples, wholeLoss, pairs);
      await engine.run('spectra', rows, record, couplings, pairs.length, heap.putF64(kRhos), rows, +quasiStatic, out);
      return pairs.map((_, p) => out.part(2 * p * rows * columns).matrix(rows, columns));
    });
}
