import { expect, test } from 'vitest';
import { complex } from '../../common/complex.js';
import { linspace, range } from '../../common/numbers.js';
import { detailOf } from '../../rf/detail.js';
import { marginsOf } from '../../rf/goals.js';
import { responseCharts } from '../../rf/plots/responses.js';
import { parseTrace, parseTraces, valuesAtPoints } from '../../rf/quantities/quantity.js';
import { summaryOf } from '../../rf/summary.js';
import { tuneToGoals } from '../../studies/optimise/tune.js';
import { goalsOf, layoutOf, solveInDetail } from '../../studies/solve/solve.js';
import { engine, line, microstrip, percentOff, projectOf, sweep } from '../support/boards.js';
import { cascade, section, series } from '../support/circuits.js';

const coil = cascade(
  [1e9, 1.001e9],
  series((omega) => complex(2, 5e-9 * omega)),
);
const matched = cascade([1e9, 1.001e9], section(50, 1e-10));
const pair = {
  ...matched,
  impedances: Array(4).fill(50),
  s: matched.s.map((own) => range(4).map((i) => range(4).map((j) => ((i ^ j) & 1 ? complex(0) : own[i >> 1][j >> 1])))),
};

test.each([
  ['L1', coil, 5e-9, 'H'],
  ['Q(2)', coil, 5 * Math.PI, ''],
  ['re(-1 / Y21)', coil, 2, ''],
  ['C1 * (2 * pi * f) ^ 2 * 5nH', coil, -1, ''],
  ['im(Z11)', matched, -50 / Math.tan(0.2 * Math.PI), 'Ω'],
  ['phase(S21)', matched, -36, '°'],
  ['delay(S(2,1)) - 40ps', matched, 6e-11, 's'],
  ['vswr(S21 / 2)', matched, 3, ''],
  ['db(S21 / 10)', matched, -20, 'dB'],
  ['phase(Sdd21) + mag(Scd21)', pair, -36, '°'],
  ['im(Zdd11)', pair, -100 / Math.tan(0.2 * Math.PI), 'Ω'],
])('%s has its value from circuit theory', (text, network, wanted, unit) => {
  const trace = parseTrace(text, network.impedances.length);
  expect([percentOff(trace.on(network)[0], wanted) < 1e-6, trace.unit]).toEqual([true, unit]);
});

test.each([
  ['Z11', 'the value is complex'],
  ['db(S31)', 'the result has 2 ports'],
  ['fase(S21)', 'phase'],
  ['db(S21) + delay(S21)', 'cannot be added'],
  ['constructor(1)', 'no function'],
  ['db(S21', 'cannot read'],
])('%s is refused', (text, reason) => expect(() => parseTraces(`S11,${text}`, 2)).toThrow(reason));

test('a long line has its delay in a sweep of three points', async () => {
  const board = { stack: microstrip(0.8, 4.5), ...line(1.5, 100), sweep: sweep(1, 3, 3) };
  const solved = await solveInDetail(engine, layoutOf(projectOf(board)));
  for (const seconds of valuesAtPoints(solved, parseTrace('delay(S21)', 2)))
    expect(percentOff(seconds, 0.62e-9)).toBeLessThan(1.5);
  expect(summaryOf(detailOf(solved))).toMatchObject({
    kind: 'through',
    figures: { 'delay, ns': expect.closeTo(0.62, 1) },
  });
});

test.each([
  [{ value: 'phase(S21)', from: 2e9, to: 2e9, above: -90.5, below: -89.5 }],
  [{ value: 'delay(S21)', from: 1.9e9, to: 2.1e9, above: '124 ps', below: '0.127ns' }],
])('tune sizes a line for %o, and the plot draws it', async (goal) => {
  const project = projectOf({
    parameters: { l: 20 },
    shapes: [{ layer: 'top', rect: [0, -0.915, 'l', 0.915] }],
    ports: [0, 'l'].map((x) => ({ layer: 'top', at: [x, 0] })),
    sweep: sweep(1, 3, 5),
    goals: [goal],
    tune: { l: [15, 30] },
  });
  const { met, values } = await tuneToGoals(engine, project, { rounds: 12 });
  expect([met, percentOff(values.l, 23.5) < 1.5]).toEqual([true, true]);
  const layout = layoutOf(project);
  const [network, goals] = [detailOf(await solveInDetail(engine, layout)), goalsOf(project, layout)];
  expect(marginsOf(network, goals).filter(({ margin }) => margin < 0)).toHaveLength(1);
  expect(
    responseCharts([{ label: '', network }], goals)
      .at(-1)
      .masks.map(({ label }) => label),
  ).toEqual([goal.value, goal.value]);
});

test('a low-pass, an antenna and a coupler each get their own figures', () => {
  const frequencies = linspace(1e7, 4e9, 800);
  const lowPass = summaryOf(
    cascade(
      frequencies,
      series((omega) => complex(0, (100 * omega) / (2e9 * Math.PI))),
    ),
  );
  expect(lowPass).toMatchObject({ kind: 'low-pass', figures: { 'cut-off, MHz': expect.closeTo(998, -1) } });
  const ohms = (hertz) => complex(40, 500 * (hertz / 2e9 - 2e9 / hertz));
  const antenna = summaryOf({
    frequencies,
    impedances: [50],
    s: frequencies.map((hertz) => [[ohms(hertz).plus(-50).div(ohms(hertz).plus(50))]]),
  });
  expect(Object.values(antenna.figures)).toEqual([2000, 19.08, 112.4, 40, 0].map((value) => expect.closeTo(value, 0)));
  const column = [complex(0.01), complex(0.1), complex(0, 0.99), complex(0.001)];
  const coupler = summaryOf({
    frequencies: [1e9],
    impedances: Array(4).fill(50),
    s: [column.map((own) => Array(4).fill(own))],
  });
  expect(coupler.figures).toMatchObject({ 'coupling S21, dB': -20, 'isolation S41, dB': 60, 'phase S31/S21, °': 90 });
});
