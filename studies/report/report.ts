// One self-contained page for a design review.

import { DESIGN } from '../../common/defaults.js';
import { InputError } from '../../common/errors.js';
import { minBy, range, sum } from '../../common/numbers.js';
import { escapeXml, formatHertz, rounded } from '../../common/text.js';
import { boundsOfBoard } from '../../geometry/board/board.js';
import { laminateOf } from '../../geometry/board/laminates.js';
import { drawBoard, paintsOf } from '../../geometry/formats/svg/drawing.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { parameterValues } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import { detailOf } from '../../rf/detail.js';
import { extractFolded } from '../../rf/filters/extract.js';
import type { CouplingMatrix } from '../../rf/filters/folded.js';
import { couplingMatrixOf } from '../../rf/filters/folded.js';
import { type Goal, showMargin } from '../../rf/goals.js';
import { bandMetrics } from '../../rf/metrics.js';
import type { Network } from '../../rf/network.js';
import { drawCharts } from '../../rf/plots/plot.js';
import { responseCharts } from '../../rf/plots/responses.js';
import { summaryOf } from '../../rf/summary.js';
import type { Engine } from '../../solver/runtime/engine.js';
import type { Convergence } from '../convergence/converge.js';
import { refineMeshes } from '../convergence/converge.js';
import { namesToShow } from '../solve/figures.js';
import type { StudyOptions } from '../solve/points.js';
import type { Settings, Solved } from '../solve/solve.js';
import { drivenAt, goalsOf, layoutOf, solveInDetail } from '../solve/solve.js';
import { forecastYield } from '../tolerance/robust.js';
import { drawCurrents } from './pictures.js';
import { dimensionsOf } from './sizes.js';

export interface ReportOptions extends Settings, Pick<StudyOptions, 'onProgress'> {
  /** The matrix that each band was designed to. Without it, only those found are listed. */
  wanted?: CouplingMatrix[];
  /** The frequency of the currents, in hertz. */
  at?: number;
}

type Row = (string | number | null | undefined)[];

const STYLE = `body{font:15px/1.45 system-ui,sans-serif;color:#1f2933;background:#fff;max-width:980px;margin:2em auto;padding:0 1em}
svg{max-width:100%;height:auto}h2{margin-top:1.6em;border-bottom:1px solid #ccd2d9}table{border-collapse:collapse;margin:.6em 0}
td,th{padding:.15em .9em;text-align:right;border-bottom:1px solid #e2e5e9}td:first-child,th:first-child{text-align:left}
figure{margin:.6em 0;break-inside:avoid}
.sizes{columns:200px}.warning{background:#fff4e0;padding:.4em .8em}i{display:inline-block;width:1em;height:1em;vertical-align:-.15em;margin:0 .3em 0 1em}`;

const tag = (name: string, text: string): string => `<${name}>${escapeXml(text)}</${name.split(' ')[0]}>`;
const shown = (cell: Row[number]): string =>
  typeof cell === 'string' ? cell : Number.isFinite(cell) ? String(rounded(cell as number, 5)) : '–';
const table = (rows: Row[]): string =>
  `<table>${rows.map((row, n) => `<tr>${row.map((cell) => tag(n ? 'td' : 'th', shown(cell))).join('')}</tr>`).join('\n')}</table>`;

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
    .filter(({ entry, below, value }) => below && entry.join() === '0,0' && !value)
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
          ['Goal', `Margin on the ${meshes.findLast(({ unknowns }) => unknowns)?.mesh} mesh`, 'Verdict'],
          ...goals.map((own) => [own.goal, (own.margin < 0 ? '−' : '') + showMargin(own), own.verdict]),
        ]),
      ]
    : [];

function errorsSection({ meshes, figures }: Convergence): string[] {
  const named = namesToShow(figures.map(({ name }) => name));
  return [
    '<h2>Error bars</h2>',
    table([
      ['Figure', ...meshes.flatMap(({ mesh, unknowns }) => (unknowns ? `${mesh} (${unknowns})` : [])), '±'],
      ...figures
        .filter(({ name }) => named.includes(name))
        .map(({ name, values, error }) => [name, ...values, brief(error)]),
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

/** Where a circuit's currents say most: at its cut-off, its best match or its coupling, or else in its bands or its notch. */
function placesOf(network: Network, goals: Goal[], figures: Record<string, number | null>): number[] {
  const megahertz = figures['cut-off, MHz'] ?? figures['best match, MHz'] ?? 1e3 * (figures['read at, GHz'] ?? 0);
  if (megahertz) return [1e6 * megahertz];
  const { bands, zeros, notch } = bandMetrics(network, goals);
  const closed = bands.filter(({ width }) => width).slice(0, 3);
  if (closed.length) return closed.map(({ centre }) => centre);
  return [(notch ?? zeros[0])?.frequency ?? network.frequencies[network.frequencies.length >> 1]];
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
  const { kind, figures } = summaryOf(network, goals);
  const pictures = [];
  for (const wanted of options.at === undefined ? placesOf(network, goals, figures) : [options.at]) {
    const hertz = options.at ?? minBy(layout.frequencies, (own) => Math.abs(own - wanted));
    pictures.push(await drawCurrents(engine, await drivenAt(engine, solved, hertz, 0), '1 W into port 1', 5000));
  }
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
    drawCharts(
      name,
      responseCharts([{ label: name, network }], goals, undefined, [{ label: name, network: solved.network }]),
    ),
    ...goalsSection(convergence),
    ...(kind === 'filter' ? [] : [table([['Figure', 'Value'], ...Object.entries(figures)])]),
    '<h2>Currents</h2>',
    ...pictures.map((picture) => `<figure>${picture}</figure>`),
    ...(kind === 'filter' ? couplingsSection({ ...solved, network }, goals, options.wanted) : []),
    ...errorsSection(convergence),
    '<h2>Yield</h2>',
    made.html,
  ];
  return `<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">${tag('title', name)}<style>${STYLE}</style>\n${body.join('\n')}\n</html>\n`;
}
