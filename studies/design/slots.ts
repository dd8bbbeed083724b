// U slots under the feeds of a two-layer filter, which hold its spurious bands down. Each is a notch in series with its
// line, so it works best where a spurious mode drives the most current along the feed. Cells of one slot are solved
// alone, and then chosen and placed by cascading them with the filter's own response.

import { type Complex, complex, ONE, polar, ZERO } from '../../common/complex.js';
import { DESIGN } from '../../common/defaults.js';
import { clamp, greatest, least, linspace, minBy, range, seededRandom, sum } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import { parseProject } from '../../geometry/project/project.js';
import type { Value } from '../../geometry/project/reader.js';
import type { ShapeData } from '../../geometry/project/schema.js';
import type { Network } from '../../rf/network.js';
import { decibels } from '../../rf/network.js';
import type { Engine } from '../../solver/runtime/engine.js';
import { layoutOf, solveLayout } from '../solve/solve.js';
import type { Drawing, Plan, Size } from './plan.js';
import { lengthOf, numbered, projectData, wholeOf } from './plan.js';
import type { Specification } from './specification.js';
import { Substrate } from './substrate.js';

/** S11, S21 and S22 at each frequency. */
type TwoPort = Complex[][];

/** A slot, and before it a wide pad whose capacitance cancels the slot's inductance in the pass bands. */
interface Cell {
  arm: number;
  pad: number;
  s: TwoPort;
}

/** Each cell with the length of plain line before it. */
type Chain = { cell: Cell; run: number }[];

const KINDS = 9;
const MOST_CELLS = 6;

function joined([a11, a21, a22]: Complex[], [b11, b21, b22]: Complex[]): Complex[] {
  const echo = ONE.sub(a22.mul(b11)).inv();
  return [a11.add(a21.mul(a21).mul(b11).mul(echo)), a21.mul(b21).mul(echo), b22.add(b21.mul(b21).mul(a22).mul(echo))];
}

const twoPortOf = ({ s }: Network): TwoPort =>
  s.map((own) => [own[0][0], own[1][0], own[1][1]].map(({ re, im }) => complex(re, im)));

/** A cell that starts at x, on a feed along y. */
const cellShapes = (x: string, y: string, arm: Value, pad: Value): ShapeData[] => [
  { layer: 'top', rect: [0, `-${pad} / 2`, 'padLength', `${pad} / 2`], move: [x, y] },
  {
    layer: 'gnd',
    part: 'u-slot',
    with: { wa: 'slotWidth', la: arm, wb: 'barWidth', lb: 'bar' },
    move: [`${x} + padLength + barWidth + ${arm} / 2`, y],
  },
];

/** The chain that leaves the least in the stop bands, by a seeded random search that keeps what is better. */
function arrange(
  cells: Cell[],
  count: number,
  runs: [number, number],
  costOf: (chain: Chain) => number,
): { chain: Chain; cost: number } {
  const random = seededRandom(count);
  const any = (): Chain[number] => ({
    cell: cells[Math.floor(random() * cells.length)],
    run: runs[0] + (runs[1] - runs[0]) * random(),
  });
  const tries = range(4).map(() => {
    let best = { chain: range(count).map(any), cost: Infinity };
    for (const _ of range(150 * count)) {
      const [n, kind] = [Math.floor(random() * count), random()];
      const { cell, run } = best.chain[n];
      const nudged = clamp(run + 0.2 * (random() - 0.5) * runs[1], ...runs);
      const chain = best.chain.with(n, kind < 0.3 ? any() : kind < 0.6 ? { ...any(), run } : { cell, run: nudged });
      const cost = costOf(chain);
      if (cost < best.cost) best = { chain, cost };
    }
    return best;
  });
  return minBy(tries, ({ cost }) => cost);
}

/** The plan with slots under both feeds, or as it is if it needs none. `values` gains their sizes. */
export async function addSlots(
  engine: Engine,
  spec: Specification,
  far: Specification['stop'],
  plan: Plan,
  values: Record<string, number>,
  report: (done: number) => void,
): Promise<Plan> {
  const board = new Substrate(spec);
  const { feed, minimum } = board;
  const passed = spec.bands.flatMap(({ from, to }) => [from, to]);
  const stopped = far.flatMap(({ from, to }) => linspace(from, to, Math.ceil(300 * Math.log(to / from)) + 2));
  const frequencies = [
    ...new Set([...passed, ...stopped, ...spec.stop.flatMap(({ from, to }) => linspace(from, to, 7))]),
  ].sort((a, b) => a - b);
  const limits = frequencies.map((hertz) =>
    // The cells' slots couple to each other, which the cascade leaves out, so the far bands get more margin.
    least(
      spec.stop.map((band) =>
        hertz >= band.from && hertz <= band.to ? band.below - (far.includes(band) ? DESIGN.margin : 0) : Infinity,
      ),
    ),
  );
  const edges = passed.map((hertz) => frequencies.indexOf(hertz));
  const solved = async (data: object): Promise<TwoPort> => {
    const sweep = { start: frequencies[0], stop: greatest(frequencies), points: 2 };
    const layout = layoutOf(parseProject(JSON.stringify({ ...data, sweep }), 'the design'));
    return twoPortOf((await solveLayout(engine, { ...layout, frequencies })).network);
  };
  const filter = await solved(projectData(spec, plan, values, wholeOf(plan)));
  const excessOf = (s: TwoPort): number => greatest(s.map((own, n) => decibels(own[1]) - limits[n]));
  if (excessOf(filter) < 0) return plan;

  const fixed = {
    bar: rounded(feed + 2 * Math.max(minimum, board.height / 3), 3),
    barWidth: rounded(Math.max(minimum, feed / 6), 2),
    slotWidth: rounded(Math.max(minimum, feed / 3.6), 2),
    padLength: rounded(Math.max(minimum, feed / 1.2), 2),
  };
  const overhang = fixed.padLength + fixed.barWidth;
  const cellOf = async (arm: number, pad: number): Promise<Cell> => {
    const ends = [-feed, overhang + arm + feed];
    const shapes = [{ layer: 'top', rect: [ends[0], -feed / 2, ends[1], feed / 2] }, ...cellShapes('0', '0', arm, pad)];
    const ports = ends.map((x) => ({ layer: 'top', at: [x, 0], shift: feed }));
    return {
      arm,
      pad,
      s: await solved({ version: 2, units: spec.data.units, parameters: fixed, stack: plan.stack, shapes, ports }),
    };
  };
  const cells: Cell[] = [];
  for (const n of range(KINDS)) {
    report(n / KINDS);
    // The slot is half a wave long, in the board on both of its sides.
    const notch = least(stopped) * (greatest(stopped) / least(stopped)) ** ((n + 0.5) / KINDS);
    const arm = rounded(
      Math.max(1.2 * fixed.slotWidth, board.wavelength(10 * feed, notch) / 4 - fixed.bar / 2 + fixed.barWidth),
      3,
    );
    const [thin, wide] = [await cellOf(arm, 1.3 * feed), await cellOf(arm, 2.2 * feed)];
    const [from, to] = [thin, wide].map(({ s }) => s[greatest(edges)][0]);
    cells.push(await cellOf(arm, rounded(feed * clamp(1.3 + 0.9 * from.div(from.sub(to)).re, 1.15, 3.5), 3)));
  }

  const betas = frequencies.map((hertz) => (2 * Math.PI) / board.wavelength(feed, hertz));
  const cascade = (chain: Chain): TwoPort =>
    frequencies.map((_, n) => {
      const out = chain.reduce(
        (total, { cell, run }) => joined(joined(total, [ZERO, polar(1, -betas[n] * run), ZERO]), cell.s[n]),
        [ZERO, ONE, ZERO],
      );
      return joined(joined(out.toReversed(), filter[n]), out);
    });
  const costOf = (chain: Chain): number => {
    const s = cascade(chain);
    // What the cells add to the pass bands' reflection must stay well under the limit.
    const added = greatest(edges.map((n) => Math.abs(s[n][0].abs() - filter[n][0].abs())));
    return (
      Math.max(excessOf(s), 0) +
      5 * added * 10 ** (spec.returnLoss / 20) +
      sum(chain.map(({ run }) => run)) / (10 * feed)
    );
  };
  let chain: Chain = [];
  for (let count = 1; count <= MOST_CELLS && excessOf(cascade(chain)) > 0; count++)
    ({ chain } = arrange(cells, count, [0.6 * feed, board.wavelength(feed, least(stopped)) / 6], costOf));

  const sizes = {
    ...numbered('arm', chain.length, (n): Size => ({ ...lengthOf(chain[n - 1].cell.arm), reach: 0.15 })),
    ...numbered(
      'run',
      chain.length,
      (n): Size => ({ start: chain[n - 1].run, low: feed / 2, high: 20 * feed, reach: 0.5 }),
    ),
    ...numbered(
      'pad',
      chain.length,
      (n): Size => ({ start: chain[n - 1].cell.pad, low: 1.1 * feed, high: 4 * feed, reach: 0.3 }),
    ),
  };
  for (const [name, { start }] of Object.entries(sizes)) values[name] = rounded(start);
  const last = chain.length;
  const feeds = plan.feeds.map(({ shapes = [], ports = [] }): Drawing => {
    const [x, y] = ports[0].at as [string, string];
    return {
      shapes: [
        ...shapes,
        { layer: 'top', rect: [x, '-feed / 2', 'edge', 'feed / 2'], move: [0, y] },
        ...range(1, last + 1).flatMap((n) => cellShapes(`u${n}`, y, `arm${n}`, `pad${n}`)),
      ],
      ports: [{ layer: 'top', at: ['edge', y] }],
    };
  });
  const after = (n: number): Value =>
    n ? `u${n} + padLength + barWidth + arm${n}` : (plan.feeds[0].ports?.[0].at?.[0] as Value);
  return {
    ...plan,
    legend: `${plan.legend}\narm: of each U slot. pad: the width of the line before it. run: the plain line before that.`,
    sizes: { ...plan.sizes, ...sizes },
    fixed: {
      ...plan.fixed,
      ...fixed,
      ...numbered('u', last, (n) => `${after(n - 1)} + run${n}`),
      edge: `${after(last)} + lead`,
    },
    feeds,
  };
}
