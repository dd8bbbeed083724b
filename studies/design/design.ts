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
import type { Tuning } from '../optimise/tune.js';
import { tuneToGoals } from '../optimise/tune.js';
import type { StudyOptions } from '../solve/points.js';
import { layoutOf } from '../solve/solve.js';
import { firstSizes } from './first-sizes.js';
import { housed } from './housed.js';
import { fitBands, matchMatrices } from './match.js';
import type { Plan, Topology } from './plan.js';
import { projectText } from './plan.js';
import type { Prototype } from './prototype.js';
import { checkReach, choosePrototype } from './prototype.js';
import { addSlots } from './slots.js';
import type { Span, Specification, TOPOLOGY_NAMES } from './specification.js';
import { Substrate } from './substrate.js';
import { coupledLine } from './topologies/coupled-line.js';
import { hairpin } from './topologies/hairpin.js';
import { interdigital } from './topologies/interdigital.js';
import { openLoop } from './topologies/open-loop.js';
import { steppedLowpass } from './topologies/stepped-lowpass.js';
import { twoLayerSir } from './topologies/two-layer-sir.js';

const TOPOLOGIES: Record<(typeof TOPOLOGY_NAMES)[number], Topology> = {
  'two-layer-sir': twoLayerSir,
  hairpin,
  'coupled-line': coupledLine,
  interdigital,
  'open-loop': openLoop,
  'stepped-lowpass': steppedLowpass,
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

type Stage = (name: string, from: number, to: number) => (done: number) => void;

/** Tries narrower lines, and then a narrower band, until the gaps allow the couplings. */
async function startOf(
  engine: Engine,
  spec: Specification,
  stage: Stage,
): Promise<{ plan: Plan; prototypes: Prototype[]; values: Record<string, number> }> {
  const { read, order, bands, data } = spec;
  const topology = TOPOLOGIES[data.topology];
  const { orders, zeros, impedances } = topology;
  if (!orders.includes(order))
    read.at('order').fail(`a ${data.topology} filter has order ${orders.join(' or ')}. Write that.`);
  const board = new Substrate(spec);
  const widths = [...new Set(impedances.map((ohms) => board.widthOf(ohms)))];
  const resonant = data.topology === 'stepped-lowpass' ? [] : bands;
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
    const { values, shortfall } = await firstSizes(
      engine,
      spec,
      plan,
      prototypes,
      stage('first sizes, from small solves', 0, 0.15),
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
const isFar = ({ bands, data }: Specification, { to }: Span): boolean =>
  data.topology === 'two-layer-sir' && to > 1.25 * bands[1].to;

export async function designFilter(
  engine: Engine,
  whole: Specification,
  { onProgress }: Pick<StudyOptions, 'onProgress'> = {},
): Promise<Design> {
  const stage: Stage = (name, from, to) => (done) => onProgress?.({ stage: name, done: from + (to - from) * done });
  let spec = { ...whole, stop: whole.stop.filter((band) => !isFar(whole, band)) };
  let { plan, prototypes, values } = await startOf(engine, spec, stage);
  const project = (): Project => parseProject(projectText(spec, plan, values), 'the design');
  const tuned = async (
    mesh: MeshDensity,
    rounds: number,
    margin: number,
    report: (done: number) => void,
  ): Promise<Tuning> => {
    report(0);
    const found = await tuneToGoals(engine, project(), {
      mesh,
      rounds,
      margin,
      onProgress: ({ done }) => report(done),
    });
    values = found.values;
    return found;
  };
  const { order } = spec;
  const scales = prototypes.map(({ scale }) => scale);
  const wanted = prototypes.map(({ frequencies, couplings, qe, q }) => ({ frequencies, couplings, qe, q }));

  if (scales.length)
    values = await matchMatrices(engine, project(), {
      order,
      scales,
      wanted,
      mesh: 'normal',
      rounds: 8,
      within: scales.length > 1 ? 0.2 : 0.05,
      report: stage('matching the coupling matrix', 0.15, 0.35),
    });
  await tuned('normal', 6, DESIGN.margin / 2, stage('tuning', 0.35, 0.6));
  const bare = { spec, plan };
  const match = async (mesh: MeshDensity, aims: CouplingMatrix[], report: (done: number) => void): Promise<void> => {
    const guide = parseProject(projectText(bare.spec, bare.plan, values), 'the design');
    if (scales.length)
      Object.assign(
        values,
        await matchMatrices(engine, project(), {
          order,
          scales,
          wanted: aims,
          mesh,
          rounds: 3,
          within: 0.025,
          guide,
          report,
        }),
      );
  };
  // The matrices that tuning reached allow for the stray couplings.
  const reached = async (): Promise<CouplingMatrix[]> =>
    scales.length
      ? (await fitBands(engine, layoutOf(project(), { mesh: 'normal' }), scales, order)).fits.map(({ model }) =>
          couplingMatrixOf(model),
        )
      : [];
  const far = whole.stop.filter((band) => isFar(whole, band));
  if (far.length || whole.box) {
    const open = await reached();
    spec = whole;
    if (far.length) plan = await addSlots(engine, spec, far, plan, values, stage('placing slots', 0.6, 0.63));
    if (whole.box) {
      plan = housed(plan, layoutOf(project()), whole.box);
      await match('normal', open, stage('moving into the box', 0.63, 0.65));
    }
    await tuned('normal', 4, DESIGN.margin / 2, stage('tuning again', 0.65, 0.7));
  }
  await match('fine', await reached(), stage('moving to the fine mesh', 0.7, 0.75));
  const { goals, met, warnings } = await tuned('fine', 6, 0.4, stage('checking on the fine mesh', 0.75, 1));
  return { text: projectText(spec, plan, values), values, goals, met, wanted, warnings };
}
