// The Studies tab: each button runs a command, and shows what it found.

import { LIMITS } from '../../common/limits.js';
import { clamp } from '../../common/numbers.js';
import { formatHertz, rounded } from '../../common/text.js';
import { drawCharts } from '../../rf/plots/plot.js';
import { drawPolar } from '../../rf/plots/polar.js';
import type { Tuning } from '../../studies/optimise/tune.js';
import { matrixRows } from '../../studies/report/report.js';
import { budgetChart, budgetTerms, cutsOf } from '../../studies/solve/pattern.js';
import { byId, input, make, notify, tableRows } from '../dom/dom.js';
import { marginItem } from '../plots/figures.js';
import type { Found, Given, StudyName } from '../service/studies.js';
import { action } from '../text/fields.js';
import { warnOf } from './jobs.js';
import type { Workbench } from './workbench.js';

type Cell = string | number | null | undefined;

const shown = (cell: Cell): string =>
  typeof cell === 'string' ? cell : Number.isFinite(cell) ? String(rounded(cell as number, 5)) : '–';
const table = (rows: Cell[][]): HTMLElement => make('table', {}, ...tableRows(rows.map((row) => row.map(shown))));
const say = (text: string): HTMLElement => make('p', {}, text);
const margins = (goals: Tuning['goals']): HTMLElement => make('ul', { className: 'margins' }, ...goals.map(marginItem));
const percent = (share: number): string => `${Math.round(100 * share)} %`;

/** As an image, in which nothing of a project's can run. */
const picture = (svg: string, alt: string): HTMLElement =>
  make('img', { alt, src: `data:image/svg+xml,${encodeURIComponent(svg)}` });

export function showStudy(...children: HTMLElement[]): void {
  byId('study').replaceChildren(...children);
  byId('study').classList.remove('stale');
}

export function wireStudies(bench: Workbench): void {
  const on = <Name extends StudyName>(
    name: Name,
    title: string,
    given: () => Given<Name> | undefined,
    show: (found: Found<Name>) => HTMLElement[],
  ): void => {
    byId(`run-${name}`).onclick = async () => {
      const asked = given();
      const found = asked === undefined ? undefined : await bench.jobs.study(title, name, bench.task(), asked);
      if (found === undefined) return;
      showStudy(make('h3', {}, title), ...show(found));
      warnOf((found as { warnings?: string[] }).warnings ?? []);
    };
  };
  const need = (what: string): undefined => void notify('solve', what);

  on(
    'tune',
    'Tuning',
    () => input('robust').checked,
    (tuned) => {
      bench.setParameters(tuned.values);
      return [
        margins(tuned.goals),
        ...(tuned.yield === undefined
          ? []
          : [say(`Yield by the small model: ${percent(tuned.yield)}. ${tuned.advice ?? ''}`)]),
        table([['Parameter', 'Value'], ...Object.entries(tuned.values)]),
        say('The values are in the project. Undo takes them out.'),
      ];
    },
  );
  on(
    'converge',
    'Convergence',
    () => input('within').valueAsNumber / 100,
    ({ headline, converged, limit, figures, goals, meshes }) => [
      ...(headline ? [say(headline)] : []),
      say(
        converged ? `Every frequency is that sure, on ${meshes.at(-1)?.unknowns} unknowns.` : `Not converged: ${limit}`,
      ),
      table([
        ['Figure', 'Value', '±'],
        ...figures.map(({ name, values, error }) => [name, values.at(-1), error && rounded(error, 2)]),
      ]),
      ...(goals.length
        ? [
            table([
              ['Goal', 'Margin, dB', '±', 'Verdict'],
              ...goals.map(({ goal, margin, error, verdict }) => [
                goal,
                rounded(margin, 3),
                error && rounded(error, 2),
                verdict,
              ]),
            ]),
          ]
        : []),
    ],
  );
  on(
    'tolerance',
    'Tolerance',
    () => clamp(Math.round(input('samples').valueAsNumber) || 40, 1, LIMITS.studyPoints),
    (found) => [
      say(
        found.yield
          ? `Yield: ${percent(found.yield.share)} (95 % interval: ${percent(found.yield.low)} to ${percent(found.yield.high)}).`
          : 'A yield needs goals.',
      ),
      table([
        ['Figure', 'Nominal', 'Deviation'],
        ...found.spread.map(({ name, deviation }) => [name, found.nominal[name], rounded(deviation, 2)]),
      ]),
    ],
  );
  on(
    'extract',
    'Extraction',
    () => {
      const { overlays, result, state } = bench.network;
      const measured = overlays.findLast(({ network }) => network.impedances.length === 2)?.network;
      const network = measured ?? (state === 'current' ? result?.network : undefined);
      if (!network) return need('Drop a measured two-port, or solve first.');
      return {
        network,
        order: input('order').valueAsNumber,
        band: input('band').valueAsNumber || undefined,
        advise: !!measured && input('advise').checked,
      };
    },
    (found) => {
      const drawn = found.drawn ? matrixRows(found.drawn) : [];
      const changes = found.changes ?? [];
      const apply = () => bench.setParameters(Object.fromEntries(changes.map(({ name, to }) => [name, to])));
      return [
        table([
          ['', 'Found', ...(found.drawn ? ['Drawn'] : [])],
          ...matrixRows(found).map((row, n) => [...row, ...(drawn[n]?.slice(1) ?? [])]),
        ]),
        say(`The fit is within ${rounded(found.misfit, 2)} in S.`),
        ...(changes.length
          ? [
              table([
                ['Size', 'Drawn', 'Change'],
                ...changes.map(({ name, from, to }) => [name, from, rounded(to - from, 3)]),
              ]),
              action('Apply these changes', apply),
            ]
          : []),
      ];
    },
  );
  on(
    'pattern',
    'Pattern',
    () => {
      const {
        result,
        selection: { index, port },
      } = bench.network;
      return result
        ? { hertz: result.network.frequencies[index], port }
        : need('Solve first, and put the marker at the frequency.');
    },
    (found) => {
      const { directivity, gain, efficiency, frequency, power } = found;
      bench.showDrawing(false);
      bench.board.showPattern(found);
      return [
        say(
          `At ${formatHertz(frequency)}: directivity ${directivity.toFixed(2)} dBi, gain ${gain.toFixed(2)} dBi, efficiency ${percent(efficiency)}.`,
        ),
        picture(drawPolar('Gain', cutsOf(found)), 'Two polar cuts'),
        table([
          ['Power', '% of what is offered'],
          ...budgetTerms([power]).map(([name, [watts]]) => [name, (100 * watts).toFixed(2)]),
        ]),
      ];
    },
  );
  on(
    'losses',
    'Losses',
    () => bench.network.selection.port,
    (found) => [picture(drawCharts('Where the power goes', [budgetChart(found)], 380), 'The loss budget, stacked')],
  );
}
