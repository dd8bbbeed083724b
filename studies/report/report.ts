// One self-contained page for a design review.

import { group, quantile } from 'd3-array';
import { DESIGN } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { clamp, minBy, range, sum } from '../../common/numbers.js';
import { escapeXml, formatHertz, rounded } from '../../common/text.js';
import { boundsOfBoard } from '../../geometry/board/board.js';
import { laminateOf } from '../../geometry/board/laminates.js';
import { drawBoard, paintsOf } from '../../geometry/formats/svg/drawing.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { parameterValues } from '../../geometry/layout/layout.js';
import type { Point } from '../../geometry/polygons/polygon.js';
import type { Project } from '../../geometry/project/project.js';
import { detailOf } from '../../rf/detail.js';
import { extractFolded } from '../../rf/filters/extract.js';
import type { CouplingMatrix } from '../../rf/filters/folded.js';
import { couplingMatrixOf } from '../../rf/filters/folded.js';
import type { Goal } from '../../rf/goals.js';
import { bandMetrics } from '../../rf/metrics.js';
import { drawCharts, networkChart } from '../../rf/plots/plot.js';
import type { Excitation } from '../../solver/fields/solution.js';
import { SweptSolution } from '../../solver/fields/solution.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { Convergence } from '../convergence/converge.js';
import { refineMeshes } from '../convergence/converge.js';
import { boardFrame, currentMaps } from '../solve/currents.js';
import type { StudyOptions } from '../solve/points.js';
import type { Settings, Solved } from '../solve/solve.js';
import { goalsOf, layoutOf, solveInDetail } from '../solve/solve.js';
import { forecastYield } from '../tolerance/robust.js';
import { dimensionsOf } from './sizes.js';

export interface ReportOptions extends Settings, Pick<StudyOptions, 'onProgress'> {
  /** The matrix that each band was designed to. Without it, only those found are listed. */
  wanted?: CouplingMatrix[];
}

type Row = (string | number | null | undefined)[];

const STYLE = `body{font:15px/1.45 system-ui,sans-serif;color:#1f2933;background:#fff;max-width:980px;margin:2em auto;padding:0 1em}
svg{max-width:100%;height:auto}h2{margin-top:1.6em;border-bottom:1px solid #ccd2d9}table{border-collapse:collapse;margin:.6em 0}
td,th{padding:.15em .9em;text-align:right;border-bottom:1px solid #e2e5e9}td:first-child,th:first-child{text-align:left}
figure{margin:.6em 0;break-inside:avoid}.maps{display:grid;grid-template-columns:repeat(auto-fit,minmax(400px,1fr))}
.sizes{columns:200px}.warning{background:#fff4e0;padding:.4em .8em}i{display:inline-block;width:1em;height:1em;vertical-align:-.15em;margin:0 .3em 0 1em}`;

const tag = (name: string, text: string): string => `<${name}>${escapeXml(text)}</${name.split(' ')[0]}>`;
const shown = (cell: Row[number]): string =>
  typeof cell === 'string' ? cell : Number.isFinite(cell) ? String(rounded(cell as number, 5)) : '–';
const table = (rows: Row[]): string =>
  `<table>${rows.map((row, n) => `<tr>${row.map((cell) => tag(n ? 'td' : 'th', shown(cell))).join('')}</tr>`).join('\n')}</table>`;

/** The span of a map, and its steps, in dB. */
const [SPAN, STEP] = [30, 1.5];
const heat = (share: number): string => `hsl(${Math.round(55 - 105 * share)} 90% ${Math.round(96 - 70 * share)}%)`;

function layoutSection(project: Project, layout: Layout, settings: Settings): string[] {
  const paints = paintsOf(layout);
  const { conductors, dielectrics } = layout.stack;
  const sizes = Object.entries(parameterValues(project, settings.set)).filter(
    ([name]) => typeof project.data.parameters?.[name] === 'number',
  );
  const length = (metres: number): number => metres / layout.unit.metres;
  const layers = range(dielectrics.length + 1).flatMap((level): Row[] => [
    ...conductors
      .filter((own) => own.level === level)
      .map(({ name, copper }) => [name, '', copper && length(copper.thickness), '', '']),
    ...dielectrics
      .slice(level, level + 1)
      .map(({ name, thickness, er, tand }) => [name, laminateOf(project, name) ?? '', length(thickness), er, tand]),
  ]);
  return [
    '<h2>Layout</h2>',
    drawBoard(layout, paints, boundsOfBoard(layout), dimensionsOf(project, layout, settings, sizes)),
    `<p>${paints.map(({ name, fill }) => `<i style="background:${fill}"></i>${escapeXml(name)}`).join('')}</p>`,
    `<div class="sizes">${sizes.map(([name, value]) => tag('div', `${name} = ${shown(value)}`)).join('')}</div>`,
    table([['Layer', 'Laminate', `Thickness, ${layout.unit.name}`, 'εr', 'tan δ'], ...layers]),
  ];
}

async function currentsSection(
  engine: Engine,
  layout: Layout,
  drives: { hertz: number; excitation(): Excitation }[],
): Promise<string[]> {
  const figures: string[] = [];
  for (const { hertz, excitation } of drives.slice(0, 3)) {
    const maps = (await currentMaps(engine, excitation(), 5000)).filter(({ kind }) => kind !== 'slot');
    const facets = maps.map(({ faces, field, points }) =>
      range(faces.length / 4).map((f) => {
        const corners = [...faces.subarray(4 * f, 4 * f + 4)];
        const size = sum(corners.map((n) => Math.hypot(...field.subarray(4 * n, 4 * n + 4)))) / 4;
        return { size, ring: corners.map((n): Point => [points[2 * n], points[2 * n + 1]]) };
      }),
    );
    for (const [m, { layer, kind }] of maps.entries()) {
      // The current at an edge has no bound, so the scale stops short of it.
      const peak = quantile(facets[m], kind === 'metal' ? 0.9 : 0.998, ({ size }) => size) || 1;
      const steps = group(facets[m], ({ size }) =>
        Math.round(clamp(SPAN + 20 * Math.log10(size / peak), 0, SPAN) / STEP),
      );
      const paints = [...steps].map(([step, own]) => ({
        rings: own.map(({ ring }) => ring),
        fill: heat((step * STEP) / SPAN),
      }));
      const caption = `${layer}${kind === 'metal' ? '' : `, ${kind}`}, at ${formatHertz(hertz, 4)}. 0 dB is ${rounded(peak, 3)} A/m.`;
      figures.push(`<figure>${drawBoard(layout, paints, boardFrame(layout))}${tag('figcaption', caption)}</figure>`);
    }
  }
  const scale = range(5).map((n) => `<i style="background:${heat(n / 4)}"></i>${(n / 4 - 1) * SPAN} dB`);
  return [
    '<h2>Currents</h2>',
    `<p>For 1 W into port 1. ${scale.join('')}</p>`,
    `<div class="maps">${figures.join('\n')}</div>`,
  ];
}

export const matrixRows = ({ frequencies, couplings, qe, q }: CouplingMatrix): [string, number][] => [
  ...frequencies.map((hertz, i): [string, number] => [`f${i + 1}, MHz`, hertz / 1e6]),
  ...Object.entries(couplings).map(([pair, k]): [string, number] => [`k ${pair}`, Number(k.toFixed(5))]),
  ['Qe in', rounded(qe[0])],
  ['Qe out', rounded(qe[1])],
  ['Q', rounded(q, 3)],
];

/** Each piece of metal is taken for a resonator, with or without two for the feeds. A board that is no such filter has no table. */
function couplingsSection({ layout, network }: Solved, goals: Goal[], wanted: CouplingMatrix[] = []): string[] {
  const pieces = sum(layout.stack.conductors.map(({ ground }, c) => (ground ? 0 : layout.pieces[c].length)));
  const tables = goals
    .filter(({ entry, below }) => below && entry.join() === '0,0')
    .flatMap(({ from, to }, b) => {
      for (const order of wanted[b] ? [wanted[b].frequencies.length] : [pieces, pieces - 2]) {
        try {
          const { model, misfit } = extractFolded(network, order, [from, to]);
          const aims = wanted[b] && new Map(matrixRows(wanted[b]));
          const rows = matrixRows(couplingMatrixOf(model)).map(([name, value]) =>
            aims ? [name, aims.get(name), value] : [name, value],
          );
          return [
            table([[formatHertz(Math.sqrt(from * to), 4), ...(aims ? ['Wanted'] : []), 'Found'], ...rows]),
            tag('p', `In folded form, fitted to ${rounded(misfit, 2)} in S.`),
          ];
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }
      return [];
    });
  return tables.length
    ? [
        '<h2>Couplings</h2>',
        ...tables,
        '<p>Many matrices give one response. These are in folded form, which puts each slanting coupling, such as 1-3, on one side alone. So resonators that are mirror images on the board may differ here in frequency and in k.</p>',
        ...(wanted.length ? ['<p>Tuning leaves the wanted values, to make up for stray couplings and loss.</p>'] : []),
      ]
    : [];
}

const brief = (value: number | null): number | null => value && rounded(value, 2);

const goalsSection = ({ meshes, goals }: Convergence): string[] =>
  goals.length
    ? [
        table([
          ['Goal', `Margin on the ${meshes.findLast(({ unknowns }) => unknowns)?.mesh} mesh, dB`, '±', 'Verdict'],
          ...goals.map(({ goal, margin, error, verdict }) => [goal, rounded(margin, 3), brief(error), verdict]),
        ]),
      ]
    : [];

function errorsSection({ meshes, figures }: Convergence): string[] {
  return [
    '<h2>Error bars</h2>',
    table([
      ['Figure', ...meshes.flatMap(({ mesh, unknowns }) => (unknowns ? `${mesh} (${unknowns})` : [])), '±'],
      ...figures.map(({ name, values, error }) => [name, ...values, brief(error)]),
    ]),
    '<p>From three meshes, with their unknowns in brackets. <code>stackwave converge --within</code> refines further.</p>',
  ];
}

async function yieldSection(
  engine: Engine,
  project: Project,
  goals: Goal[],
  options: ReportOptions,
): Promise<{ html: string; headline?: string }> {
  const { tolerances } = project.data;
  if (!tolerances || !goals.length)
    return { html: '<p>A yield needs <code>goals</code> and <code>tolerances</code> in the project.</p>' };
  const given = Object.entries(tolerances).map(([cause, amount]) => `${cause} ±${amount}`);
  return forecastYield(engine, project, options).then(
    ({ yield: share, advice }) => ({
      html: tag(
        'p',
        `${Math.round(100 * share)} % of ${DESIGN.samples} boards meet every goal, with ${given.join(', ')}. They come from a model that is linear in each fault.${advice ? ` Try "stackwave tune --robust". As it is drawn, ${advice}` : ''}`,
      ),
      headline: `Within the tolerances, the yield is ${share < DESIGN.yield ? 'only ' : ''}${Math.round(100 * share)} %.`,
    }),
    (error) => {
      if (!(error instanceof InputError)) throw error;
      return { html: tag('p', `Not worked out: ${error.reason}`) };
    },
  );
}

export async function reviewPage(engine: Engine, project: Project, options: ReportOptions = {}): Promise<string> {
  const stage = (name: string, from: number, to: number): ReportOptions => ({
    ...options,
    onProgress: ({ done }) => options.onProgress?.({ stage: `report: ${name}`, done: from + (to - from) * done }),
  });
  const layout = layoutOf(project, options);
  const goals = goalsOf(project, layout, options.set);
  const solved = await solveInDetail(engine, layout, undefined, stage('response', 0, 0.2));
  const { warnings, mesh } = solved;
  const network = detailOf(solved);
  const { bands, zeros, notch } = bandMetrics(network, goals);
  const places = bands.length
    ? bands.map(({ centre }) => centre)
    : [(notch ?? zeros[0])?.frequency ?? layout.frequencies[layout.frequencies.length >> 1]];
  const drives = places
    .map((wanted) => minBy(layout.frequencies, (hertz) => Math.abs(hertz - wanted)))
    .map((hertz) => ({ hertz, excitation: () => new SweptSolution(solved).sources(hertz, 0) }));
  const name = project.file.replace(/.*[\\/]/, '');
  const convergence = await refineMeshes(engine, project, stage('error bars', 0.3, 0.7));
  const made = await yieldSection(engine, project, goals, stage('yield', 0.7, 1));
  const verdict = [convergence.headline, made.headline].filter(Boolean).join(' ');
  const body = [
    tag('h1', name),
    ...(verdict ? [`<p>${tag('strong', verdict)}</p>`] : []),
    tag(
      'p',
      `Solved by Stackwave on the ${layout.density} mesh, with ${mesh.unknowns} unknowns. Verdicts come from three meshes.`,
    ),
    ...warnings.map((warning) => tag('p class="warning"', `Warning: ${warning}`)),
    ...layoutSection(project, layout, options),
    '<h2>Response</h2>',
    drawCharts(name, [networkChart([{ label: name, network }], goals)]),
    ...goalsSection(convergence),
    ...(await currentsSection(engine, layout, drives)),
    ...couplingsSection({ ...solved, network }, goals, options.wanted),
    ...errorsSection(convergence),
    '<h2>Yield</h2>',
    made.html,
  ];
  return `<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">${tag('title', name)}<style>${STYLE}</style>\n${body.join('\n')}\n</html>\n`;
}
