// From a specification to a project: a prototype, first sizes from small solves, the whole board matched to the
// prototype's matrix, and tuning to the goals on the fine mesh.

import { DESIGN } from '../../common/defaults.js';
import { least } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import type { MeshDensity } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import { parseProject } from '../../geometry/project/project.js';
import { scaleOf } from '../../rf/filters/extract.js';
import type { CouplingMatrix } from '../../rf/filters/folded.js';
import { couplingMatrixOf } from '../../rf/filters/folded.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { TuneOptions } from '../optimise/tune.js';
import { searchGoals, tuneToGoals } from '../optimise/tune.js';
import type { StudyOptions } from '../solve/points.js';
import { layoutOf } from '../solve/solve.js';
import { firstSizes } from './first-sizes.js';
import { housed } from './housed.js';
import type { Matching } from './match.js';
import { fitBands, matchMatrices } from './match.js';
import type { Plan, Topology } from './plan.js';
import { projectText } from './plan.js';
import type { Prototype } from './prototype.js';
import { checkReach, choosePrototype } from './prototype.js';
import { addSlots } from './slots.js';
import type { Span, Specification, TOPOLOGY_NAMES } from './specification.js';
import { isLowPass } from './specification.js';
import { Substrate } from './substrate.js';
import { coupledLine } from './topologies/coupled-line.js';
import { hairpin } from './topologies/hairpin.js';
import { interdigital } from './topologies/interdigital.js';
import { dgsLowpass, steppedLowpass } from './topologies/lowpass.js';
import { openLoop } from './topologies/open-loop.js';
import { twoLayerQuarterWave } from './topologies/two-layer-quarter-wave.js';
import { twoLayerSir } from './topologies/two-layer-sir.js';

const TOPOLOGIES: Record<(typeof TOPOLOGY_NAMES)[number], Topology> = {
  'two-layer-sir': twoLayerSir,
  hairpin,
  'coupled-line': coupledLine,
  interdigital,
  'open-loop': openLoop,
  'stepped-lowpass': steppedLowpass,
  'two-layer-quarter-wave': twoLayerQuarterWave,
  'dgs-lowpass': dgsLowpass,
};

export interface Design {
  /** The project. */
  text: string;
  values: Record<string, number>;
  /** In dB, on the fine mesh. */
  goals: { goal: string; margin: number }[];
  met: boolean;
  /** The matrix of each band's ideal filter. */
  wanted: CouplingMatrix[];
  warnings: string[];
}

export interface DesignOptions extends Pick<StudyOptions, 'onProgress' | 'store'> {
  /** Given the project as it stands, each time that it has got better. */
  onDraft?(text: string): void;
}

/** The result of a step, from the store if an earlier run has finished it. `given` is all else that it depends on. */
type Keep = <T>(given: unknown[], work: () => Promise<T>) => Promise<T>;

type Stage = (name: string, from: number, to: number) => (done: number) => void;

/** Tries narrower lines, and then a narrower band, until the gaps allow the couplings. */
async function startOf(
  engine: Engine,
  spec: Specification,
  stage: Stage,
  keep: Keep,
): Promise<{ plan: Plan; prototypes: Prototype[]; values: Record<string, number> }> {
  const { read, order, bands, data } = spec;
  const topology = TOPOLOGIES[data.topology];
  const { orders, zeros, impedances } = topology;
  if (!orders.includes(order))
    read.at('order').fail(`a ${data.topology} filter has order ${orders.join(', ')}. Write one of those.`);
  const board = new Substrate(spec);
  const widths = [...new Set(impedances.map((ohms) => board.widthOf(ohms)))];
  const resonant = isLowPass(data.topology) ? [] : bands;
  // The wide ends of a stepped resonator carry much of its current.
  const qOf = (width: number, { to }: Span): number => board.q(bands.length > 1 ? 2 * width : width, to);
  for (const [b, band] of resonant.entries()) {
    const { fraction } = scaleOf(band.from, band.to);
    if (fraction > 0.45)
      read
        .at('bands', b)
        .fail(`the band is ${Math.round(100 * fraction)} % wide, and coupled resonators reach 45 %. Narrow it.`);
    checkReach(spec, band, qOf(widths[0], band), { zeros, widest: 1.6 }, orders);
  }
  const attempts = [
    ...widths.map((width, n) => ({ width, widest: n ? 1.25 : 1.5 })),
    { width: least(widths), widest: 1.03 },
  ];
  for (let n = 0; ; n++) {
    const { width, widest } = attempts[n];
    const prototypes = resonant.map((band) => choosePrototype(spec, band, qOf(width, band), { zeros, widest }));
    const plan = topology.plan(board, width, prototypes, spec);
    const { values, shortfall } = await keep(['first sizes', n], () =>
      firstSizes(engine, spec, plan, prototypes, stage('first sizes, from small solves', 0, 0.15)),
    );
    if (shortfall && n < attempts.length - 1) {
      if (shortfall.share < 0.5) n = attempts.length - 2;
      continue;
    }
    if (shortfall && shortfall.share < 0.85)
      read
        .at('minimum')
        .fail(
          `this band needs a gap of about ${rounded(shortfall.needed, 2)}, and the minimum is ${spec.minimum}. Lower the minimum to ${rounded(0.8 * shortfall.needed, 1)}, narrow the band to ${formatHertz(0.9 * shortfall.share * (bands[0].to - bands[0].from), 2)}, or choose a thicker board.`,
        );
    return { plan, prototypes, values };
  }
}

/** A stop band that reaches the spurious modes, which slots must hold down. */
const isFar = ({ bands, data, order }: Specification, { to }: Span): boolean =>
  data.topology === 'two-layer-sir' && order > 2 && to > 1.25 * bands[1].to;

/** The least margin of each kind of goal, short enough for a progress line. */
function describeMargins(goals: Design['goals']): string {
  const kinds = { 'return loss': 'S11', loss: 'S21 ≥', 'stop band': 'S21 ≤' };
  const parts = Object.entries(kinds).flatMap(([name, start]) => {
    const margin = least(goals.filter(({ goal }) => goal.startsWith(start)).map((own) => own.margin));
    return margin < Infinity ? `${name} ${margin < 0 ? '' : '+'}${margin.toFixed(1)}` : [];
  });
  return `margins in dB: ${parts.join(', ')}`;
}

export async function designFilter(
  engine: Engine,
  whole: Specification,
  { onProgress, store, onDraft }: DesignOptions = {},
): Promise<Design> {
  let margins = '';
  const stage: Stage = (name, from, to) => (done) =>
    onProgress?.({ stage: margins ? `${name}; ${margins}` : name, done: from + (to - from) * done });
  const keep: Keep = async <T>(given: unknown[], work: () => Promise<T>) => {
    const identity = JSON.stringify(['design', whole.data, given]);
    const saved = store?.read(identity) as T | undefined;
    const found = saved ?? (await work());
    if (!saved) store?.write(identity, found);
    return found;
  };
  let spec = { ...whole, stop: whole.stop.filter((band) => !isFar(whole, band)) };
  let { plan, prototypes, values } = await startOf(engine, spec, stage, keep);
  const project = (): Project => parseProject(projectText(spec, plan, values), 'the design');
  const draft = (own = values): void =>
    onDraft?.(
      projectText(spec, plan, own, [`UNFINISHED${margins && `, with ${margins}`}. Run design again to go on.`]),
    );
  const tuning = (mesh: MeshDensity, rounds: number, margin: number, report: (done: number) => void): TuneOptions => {
    let last = 0;
    report(last);
    return {
      mesh,
      rounds,
      margin,
      store,
      onProgress({ done }) {
        last = done;
        report(done);
      },
      onPoint(own, goals) {
        margins = describeMargins(goals);
        draft(own);
        report(last);
      },
    };
  };
  const tune = async (rounds: number, report: (done: number) => void): Promise<void> => {
    ({ values } = await searchGoals(engine, project(), tuning('normal', rounds, DESIGN.margin / 2, report)));
  };
  const { order } = spec;
  const scales = prototypes.map(({ scale }) => scale);
  const wanted = prototypes.map(({ frequencies, couplings, qe, q }) => ({ frequencies, couplings, qe, q }));
  const match = async (name: string, how: Omit<Matching, 'order' | 'scales'>): Promise<void> => {
    if (!scales.length) return;
    const found = await keep([name, values], () => matchMatrices(engine, project(), { order, scales, ...how }));
    values = { ...values, ...found };
    draft();
  };

  draft();
  await match('first', {
    wanted,
    mesh: 'normal',
    rounds: 8,
    within: scales.length > 1 ? 0.2 : 0.05,
    report: stage('matching the coupling matrix', 0.15, 0.35),
  });
  await tune(scales.length === 1 ? 6 : 9, stage('tuning', 0.35, 0.6));
  const bare = { spec, plan };
  const rematch = (mesh: MeshDensity, aims: CouplingMatrix[], report: (done: number) => void): Promise<void> => {
    const guide = parseProject(projectText(bare.spec, bare.plan, values), 'the design');
    return match(mesh, { wanted: aims, mesh, rounds: 3, within: 0.025, guide, report });
  };
  // The matrices that tuning reached allow for the stray couplings.
  const reached = (): Promise<CouplingMatrix[]> =>
    keep(['reached', project().data], async () =>
      scales.length
        ? (await fitBands(engine, layoutOf(project(), { mesh: 'normal' }), scales, order)).fits.map(({ model }) =>
            couplingMatrixOf(model),
          )
        : [],
    );
  const far = whole.stop.filter((band) => isFar(whole, band));
  if (far.length || whole.box) {
    const open = await reached();
    spec = whole;
    if (far.length)
      ({ plan, values } = await keep(['slots', values], async () => ({
        plan: await addSlots(engine, spec, far, plan, values, stage('placing slots', 0.6, 0.63)),
        values,
      })));
    if (whole.box) {
      plan = housed(plan, layoutOf(project()), whole.box);
      await rematch('normal', open, stage('moving into the box', 0.63, 0.65));
    }
    await tune(4, stage('tuning again', 0.65, 0.7));
  }
  await rematch('fine', await reached(), stage('moving to the fine mesh', 0.7, 0.75));
  const last = await tuneToGoals(
    engine,
    project(),
    tuning('fine', 6, 0.4, stage('checking on the fine mesh', 0.75, 1)),
  );
  const { goals, met, warnings } = last;
  return { text: projectText(spec, plan, last.values), values: last.values, goals, met, wanted, warnings };
}
