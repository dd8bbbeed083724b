// What each conductor and each dielectric turns into heat, to first order in its loss: P = −(η0/2)·Im(xᴴ·δX·x).

import { type Complex, complex, ZERO } from '../../common/complex.js';
import { Matrix } from '../../common/matrix.js';
import { ETA0, range, sum, wavenumber } from '../../common/numbers.js';
import type { Stack } from '../../geometry/board/stack.js';
import { conductorLoss } from '../assembly/loss.js';
import { scalesOf } from '../assembly/model.js';
import { storeFill } from '../assembly/system.js';
import { storeCells } from '../basis/cells.js';
import { rimsOf } from '../basis/rims.js';
import { permittivity } from '../green/materials.js';
import type { Spectra } from '../green/spectral.js';
import { spectraOf } from '../green/spectral.js';
import { tabulate } from '../green/tables/tables.js';
import { lumpedImpedance } from '../ports/gap/parts.js';
import type { Engine } from '../runtime/engine.js';
import type { Source } from './ground.js';
import type { Excitation } from './solution.js';

/** Watts, by the layer's name. */
export interface Heat {
  conductors: Record<string, number>;
  dielectrics: Record<string, number>;
  /** In the lumped parts. */
  lumped: number;
}

/**
 * −(η0/2)·Im xᴴ·(local term)·x, for the strips, the vias and the edges of slots, by conductor. A via counts with its
 * upper end.
 */
function localHeat(engine: Engine, { layout, mesh, hertz, unknowns: x }: Excitation): number[] {
  return layout.stack.conductors.map((_, c) => {
    const cells = mesh.cells.filter(({ sheet }) => mesh.sheets[sheet].conductor === c);
    const powers = conductorLoss(engine, layout, mesh, cells).map(({ rows, columns, values, factor }) => {
      const energy = sum(
        values.map(
          (value, n) => value * (x[2 * rows[n]] * x[2 * columns[n]] + x[2 * rows[n] + 1] * x[2 * columns[n] + 1]),
        ),
      );
      return (-ETA0 / 2) * factor(wavenumber(hertz)).im * energy;
    });
    return sum(powers);
  });
}

/**
 * −(η0/2)·Im xᴴ·X·x: the power that the board's own currents give to the field of all the currents, in each of some
 * stacks. The stacks take the place of a fill's frequency samples, so one pass serves them all.
 */
async function powersIn(
  engine: Engine,
  { layout, mesh, hertz, sources: sourcesAll }: Excitation,
  given: Stack[],
): Promise<number[]> {
  const { heap } = engine;
  const stacks = given.length % 2 ? [...given, given[0]] : given;
  const [k, planes, sources] = [wavenumber(hertz), stacks.length / 2, sourcesAll()];
  const each = stacks.map((stack) => spectraOf(engine, stack, [k]));
  const spectra: Spectra = async (pairs, kRhos, quasiStatic) => {
    const found: Matrix[][] = [];
    for (const own of each) found.push(await own(pairs, kRhos, quasiStatic));
    return pairs.map((_, p) =>
      Matrix.from(kRhos.length / 2, 2 * stacks.length, (row, column) =>
        found[column % stacks.length][p].get(row, Math.floor(column / stacks.length)),
      ),
    );
  };
  const tables = await tabulate(
    engine,
    layout.stack,
    spectra,
    mesh.sheets,
    stacks.map(() => k),
    scalesOf(mesh, sources),
  );
  const fill = storeFill(
    heap,
    mesh.sheets,
    tables,
    await storeCells(engine, mesh.sheets, sources, rimsOf(layout.stack, mesh.sheets)),
    sources.length,
    planes,
  );

  // Electric and magnetic sources are two waves, since between unlike currents the reaction does not rise with k.
  const isSlot = ({ sheet }: Source): boolean => mesh.sheets[sheet].kind === 'slot';
  const valuesOf = ({ fluxes }: Source): Complex[] => [...fluxes, fluxes.reduce((total, flux) => total.add(flux))];
  const weights = sources.flatMap((source) =>
    [false, true].flatMap((slot) =>
      range(planes).flatMap(() =>
        valuesOf(source).flatMap(({ re, im }) => (slot === isSlot(source) ? [re, im, re, im] : [0, 0, 0, 0])),
      ),
    ),
  );
  const out = heap.f32(40 * planes * mesh.cells.length);
  await engine.run('testWithWaves', mesh.cells.length, fill, 0, sources.length, 0, 2, heap.putF32(weights), out);
  const tested = out.data;
  return given.map((_, t) => {
    let total = 0;
    for (const [c, cell] of mesh.cells.entries()) {
      if (cell.role === 'lead') continue;
      for (const wave of [0, 1]) {
        const at = 20 * ((2 * c + wave) * planes + (t >> 1)) + 2 * (t & 1);
        for (const [n, { re, im }] of valuesOf(sources[c]).entries())
          total +=
            (re * tested[at + 4 * n + 1] - im * tested[at + 4 * n]) *
            (n === 4 ? -1 / k : wave === +isSlot(sources[c]) ? k : 1);
      }
    }
    return (-ETA0 / 2) * total;
  });
}

function lumpedHeat({ layout, mesh, hertz, unknowns }: Excitation): number {
  const powers = layout.lumped.map((part, n) => {
    const flux = mesh.gaps[layout.ports.length + n].reduce(
      (total, signed) =>
        total.add(
          complex(unknowns[2 * Math.abs(signed) - 2], unknowns[2 * Math.abs(signed) - 1]).scale(Math.sign(signed)),
        ),
      ZERO,
    );
    const ohms = lumpedImpedance(part, complex(wavenumber(hertz)));
    const inSlot = part.site.kind === 'cut' && layout.stack.conductors[part.site.conductor].ground;
    return (flux.abs() ** 2 * (inSlot ? ETA0 ** 2 * ohms.inv().re : ohms.re)) / 2;
  });
  return sum(powers);
}

export async function heatOf(engine: Engine, excitation: Excitation): Promise<Heat> {
  const {
    layout: { stack },
    hertz,
  } = excitation;
  const withLoss = (layer?: object): Stack => ({
    dielectrics: stack.dielectrics.map((own) =>
      own === layer ? own : { ...own, er: permittivity(own, hertz).re, tand: 0, at: undefined },
    ),
    conductors: stack.conductors.map((own) => (own === layer || !own.ground ? own : { ...own, copper: undefined })),
  });
  const lossy = [
    ...stack.dielectrics.filter(({ tand }) => tand),
    ...stack.conductors.filter(({ ground, copper }) => ground && copper),
  ];
  const [none, ...powers] = lossy.length
    ? await engine.heap.borrowAsync(() => powersIn(engine, excitation, [undefined, ...lossy].map(withLoss)))
    : [0];
  const spread = (layer: (typeof lossy)[number]): number =>
    lossy.includes(layer) ? powers[lossy.indexOf(layer)] - none : 0;
  const local = localHeat(engine, excitation);
  return {
    conductors: Object.fromEntries(stack.conductors.map((own, c) => [own.name, local[c] + spread(own)])),
    dielectrics: Object.fromEntries(stack.dielectrics.map((own) => [own.name, spread(own)])),
    lumped: lumpedHeat(excitation),
  };
}
