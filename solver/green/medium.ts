import QuickLRU from 'quick-lru';
import { SOLVER } from '../../common/defaults.js';
import { greatest } from '../../common/numbers.js';
import type { Sheet } from '../../geometry/board/sheet.js';
import type { Stack } from '../../geometry/board/stack.js';
import type { Box } from '../../geometry/polygons/polygon.js';
import type { Engine } from '../runtime/engine.js';
import type { Plates } from './plate-wave.js';
import { withoutPlateWave } from './plate-wave.js';
import type { Spectra } from './spectral.js';
import { spectraOf } from './spectral.js';
import { sharpPart, splitFor } from './split.js';
import type { GreenTables, Scales } from './tables/tables.js';
import { tabulate } from './tables/tables.js';

const kept = new QuickLRU<string, GreenTables>({ maxSize: SOLVER.keptTables });

/** The Green's functions of a stack. It needs no mesh: sheets say where the currents lie, and scales how far apart. */
export class Medium {
  constructor(
    private readonly engine: Engine,
    readonly stack: Stack,
    /** Pairs of grounds whose own wave is left out. */
    readonly fenced: Plates[] = [],
    /** With walls, its tables hold only the sharp part of each Green's function. */
    readonly box?: Box,
  ) {}

  /** G_A and K_Φ over kρ, at some free-space wavenumbers. */
  spectra(samples: number[]): Spectra {
    const { engine, stack } = this;
    return this.fenced.reduce(
      (spectra, plates) => withoutPlateWave(spectra, stack, samples, plates),
      spectraOf(engine, stack, samples, !!this.box),
    );
  }

  /** The same over ρ. They are kept from one solve to the next, but for a ground's map, which is at a new frequency each time. */
  async tables(sheets: Sheet[], samples: number[], scales: Scales): Promise<GreenTables> {
    const { engine, stack } = this;
    const key = JSON.stringify([stack, this.fenced, this.box, sheets, samples, scales]);
    const split = this.box && splitFor(this.box, stack, greatest(samples));
    const spectra = (): Spectra => (split ? sharpPart(this.spectra(samples), split) : this.spectra(samples));
    const tables =
      kept.get(key) ??
      (await engine.heap.borrowAsync(() => tabulate(engine, stack, spectra(), sheets, samples, scales, split)));
    if (!sheets.some(({ face }) => face)) kept.set(key, tables);
    return tables;
  }
}
