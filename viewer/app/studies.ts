// The Studies tab: each button runs a command, and shows what it found.

import { formatHertz, rounded } from '../../common/text.js';
import { showParameter } from '../../geometry/project/reader.js';
import { showMargin } from '../../rf/goals.js';
import { drawCharts } from '../../rf/plots/plot.js';
import { drawPolar } from '../../rf/plots/polar.js';
import { matrixRows } from '../../studies/report/report.js';
import { budgetChart, budgetTerms, cutsOf } from '../../studies/solve/pattern.js';
import { byId, checked, input, objectTo } from '../dom/dom.js';
import type { Found, Given, StudyName } from '../service/studies.js';
import { type Subject, stampOf } from '../state/subject.js';
import type { Block } from './findings.js';
import type { Workbench } from './workbench.js';

const percent = (share: number): string => `${Math.round(100 * share)} %`;

export function wireStudies(bench: Workbench): void {
  /** `ask` gives what the study needs and what it is of, or else why it cannot run. */
  const on = <Name extends StudyName>(
    name: Name,
    title: string,
    ask: () => { given: Given<Name>; about?: string } | string,
    show: (found: Found<Name>, fresh: boolean, of: Subject) => Block[],
  ): void => {
    const button = byId<HTMLButtonElement>(`run-${name}`);
    const fields = (button.parentElement as HTMLElement).querySelectorAll('input');
    button.onclick = async () => {
      const [subject, asked] = [bench.subject, ask()];
      objectTo(button, typeof asked === 'string' ? asked : subject ? undefined : 'Mend the project first.');
      if (!checked(fields) || typeof asked === 'string' || !subject) return;
      button.disabled = true;
      const found = await bench.jobs.study(
        title,
        name,
        bench.task(),
        asked.given,
        (fault) => void objectTo(button, fault),
      );
      button.disabled = false;
      if (found === undefined) return;
      const fresh = !!bench.subject && stampOf(bench.subject) === stampOf(subject);
      const warnings = ((found as { warnings?: string[] }).warnings ?? []).map((own) => `Warning: ${own}`);
      const blocks = [...(asked.about ? [asked.about] : []), ...show(found, fresh, subject), ...warnings];
      // Tuning is of the values that it has just put in.
      bench.findings.add(title, (fresh && bench.subject) || (subject as Subject), blocks);
    };
  };

  on(
    'tune',
    'Tuning',
    () => ({ given: input('robust').checked }),
    (tuned, fresh, { project }) => {
      const values = Object.entries(tuned.values).map(([name, value]) => [name, showParameter(project, name, value)]);
      if (fresh) bench.setParameters(tuned.values);
      return [
        { goals: tuned.goals },
        ...(tuned.yield === undefined
          ? []
          : [`Yield by the small model: ${percent(tuned.yield)}. ${tuned.advice ?? ''}`]),
        { rows: [['Parameter', 'Value'], ...values] },
        ...(fresh
          ? ['The values are in the project. Undo takes them out.']
          : ['The project changed while this ran, so the values were not put in.', { values: tuned.values }]),
      ];
    },
  );
  on(
    'converge',
    'Convergence',
    () => ({ given: { within: input('within').valueAsNumber / 100, mostUnknowns: input('unknowns').valueAsNumber } }),
    ({ headline, converged, limit, figures, goals, meshes }) => {
      const bar = (error?: number | null) => error && rounded(error, 2);
      const verdicts = goals.map((own) => [own.goal, `${own.margin < 0 ? '−' : ''}${showMargin(own)}`, own.verdict]);
      return [
        ...(headline ? [headline] : []),
        converged ? `Every frequency is that sure, on ${meshes.at(-1)?.unknowns} unknowns.` : `Not converged: ${limit}`,
        {
          rows: [
            ['Figure', 'Value', '±'],
            ...figures.map(({ name, values, error }) => [name, values.at(-1), bar(error)]),
          ],
        },
        ...(goals.length ? [{ rows: [['Goal', 'Margin', 'Verdict'], ...verdicts] }] : []),
      ];
    },
  );
  on(
    'tolerance',
    'Tolerance',
    () => ({ given: input('samples').valueAsNumber, about: `Of ${input('samples').value} boards.` }),
    (found) => [
      found.yield
        ? `Yield: ${percent(found.yield.share)} (95 % interval: ${percent(found.yield.low)} to ${percent(found.yield.high)}).`
        : 'A yield needs goals.',
      {
        rows: [
          ['Figure', 'Nominal', 'Deviation'],
          ...found.spread.map(({ name, deviation }) => [name, found.nominal[name], rounded(deviation, 2)]),
        ],
      },
    ],
  );
  on(
    'extract',
    'Extraction',
    () => {
      const { overlays, result, state } = bench.network;
      const measured = overlays[Number.parseInt(input('extract-of').value, 10)];
      const network = measured?.network ?? (state === 'current' ? result?.network : undefined);
      if (!network) return 'Drop a measured two-port, or solve first.';
      const [order, band] = [input('order').valueAsNumber, input('band').valueAsNumber || undefined];
      return {
        given: { network, order, band, advise: !!measured && input('advise').checked },
        about: `Of ${measured?.label ?? 'the solve'}.`,
      };
    },
    (found) => {
      const drawn = found.drawn ? matrixRows(found.drawn) : [];
      const changes = found.changes ?? [];
      const sizes = changes.map(({ name, from, to }) => [name, from, rounded(to - from, 3)]);
      const values = Object.fromEntries(changes.map(({ name, to }) => [name, to]));
      return [
        {
          rows: [
            ['', 'Found', ...(found.drawn ? ['Drawn'] : [])],
            ...matrixRows(found).map((row, n) => [...row, ...(drawn[n]?.slice(1) ?? [])]),
          ],
        },
        `The fit is within ${rounded(found.misfit, 2)} in S.`,
        ...(changes.length ? [{ rows: [['Size', 'Drawn', 'Change'], ...sizes] }, { values }] : []),
      ];
    },
  );
  on(
    'pattern',
    'Pattern',
    () => {
      const { result, selection } = bench.network;
      if (!result) return 'Solve first, and put the marker at the frequency.';
      const { index, port } = selection;
      return { given: { hertz: result.network.frequencies[index], port }, about: `Port ${port + 1} is driven.` };
    },
    (found, fresh) => {
      const { directivity, gain, efficiency, frequency, power } = found;
      if (fresh) {
        bench.showDrawing(false);
        bench.board.showPattern(found);
      }
      const returned =
        bench.network.result?.network.impedances.length === 1 ? 'reflected' : 'reflected, or out of other ports';
      const terms = [[returned, [1 - power.accepted]] as const, ...budgetTerms([power])];
      return [
        `At ${formatHertz(frequency)}: directivity ${directivity.toFixed(2)} dBi, gain ${gain.toFixed(2)} dBi, efficiency ${percent(efficiency)}.`,
        ...cutsOf(found).map((cut) => ({ svg: drawPolar('Gain', [cut]), alt: cut.title })),
        {
          rows: [
            ['Power', '% of what is offered'],
            ...terms.map(([name, [watts]]) => [name, (100 * watts).toFixed(2)]),
          ],
        },
      ];
    },
  );
  on(
    'losses',
    'Losses',
    () => ({ given: bench.network.selection.port, about: `Port ${bench.network.selection.port + 1} is driven.` }),
    (found) => [
      { svg: drawCharts('Where the power goes', [budgetChart(found)], 380), alt: 'The loss budget, stacked' },
    ],
  );
}
