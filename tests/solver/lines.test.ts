import { expect, test } from 'vitest';
import { complex, polar } from '../../common/complex.js';
import { ETA0, MU0, wavenumber } from '../../common/numbers.js';
import { cohn, hammerstadJensen, kirschningJansen } from '../../rf/lines/lines.js';
import { magnitude, powerLost } from '../../rf/network.js';
import { permittivity } from '../../solver/green/materials.js';
import {
  COPPER,
  line,
  lineOf,
  microstrip,
  modesOf,
  percentOff,
  solve,
  sweep,
  worstDifference,
  z,
} from '../support/boards.js';

test.each([0.2, 1, 2.4, 5].flatMap((u) => [2.2, 10].map((er) => [u, er])))(
  'microstrip of w/h %d on εr %d is within one percent of the closed forms',
  async (u, er) => {
    const { network, feeds } = await solve({
      stack: microstrip(0.635, er),
      ...line(0.635 * u, 4),
      sweep: sweep(0.5, 8, 2),
    });
    const { impedance } = hammerstadJensen(u, 1, er);
    expect(percentOff(lineOf(network.s[0]).impedance, impedance)).toBeLessThan(1);
    expect(percentOff(feeds[0].impedance[0], impedance)).toBeLessThan(1);
    network.frequencies.forEach((hertz, n) => {
      const wanted = kirschningJansen(0.635e-3 * u, 0.635e-3, er, hertz);
      expect(percentOff((lineOf(network.s[n]).turn.im / (4e-3 * wavenumber(hertz))) ** 2, wanted)).toBeLessThan(1);
      expect(percentOff(feeds[0].effectivePermittivity[n], wanted)).toBeLessThan(1);
    });
  },
);

/** Hammerstad and Jensen's line of finite thickness, in air and on its substrate. */
function thickLine(w, h, t, er) {
  const wider = (t / Math.PI) * Math.log(1 + (4 * Math.E * h * Math.tanh(Math.sqrt((6.517 * w) / h)) ** 2) / t);
  const inAir = hammerstadJensen(w + wider, h, 1).impedance;
  const { impedance } = hammerstadJensen(w + (wider * (1 + 1 / Math.cosh(Math.sqrt(er - 1)))) / 2, h, er);
  return { inAir, impedance };
}

test.each([
  [0.3, 0.762],
  [1.83, 0.762],
  [3.8, 0.762],
  [0.3, 0.127],
])("a %d mm line on %d mm loses what Wheeler's rule says, on every mesh, thin or thick", async (w, h) => {
  const [er, tand, hertz, t, step] = [3.2, 0.001, 3e9, 0.035, 1e-5];
  const { impedance, effectivePermittivity } = hammerstadJensen(w, h, er);
  const slope =
    (thickLine(w - 2 * step, h + 2 * step, t - 2 * step, er).inAir - thickLine(w, h, t, er).inAir) / (1e-3 * step);
  const copper = (Math.sqrt((Math.PI * hertz * MU0) / 5.8e7) * slope) / (2 * ETA0 * impedance);
  const dielectric =
    (wavenumber(hertz) * er * (effectivePermittivity - 1) * tand) / (2 * Math.sqrt(effectivePermittivity) * (er - 1));
  const found = [];
  for (const [thick, mesh] of [false, true].flatMap((own) => ['coarse', 'normal', 'fine'].map((name) => [own, name]))) {
    const { network } = await solve({
      stack: microstrip(h, er, { ...COPPER, thick }, { tand }),
      ...line(w, 29.5),
      sweep: sweep(3),
      mesh,
    });
    found.push(lineOf(network.s[0]).turn.re / 0.0295);
    expect(percentOff(found.at(-1), copper + dielectric)).toBeLessThan(10);
  }
  for (const n of [1, 4]) expect(percentOff(found[n], found[n + 1])).toBeLessThan(3);
});

test.each([0.3, 1.83])('thick copper lowers the impedance of a %d mm line as Hammerstad and Jensen say', async (w) => {
  const [thin, thick] = [
    await solve({ stack: microstrip(0.762, 3.2, COPPER), ...line(w, 6) }),
    await solve({ stack: microstrip(0.762, 3.2, { ...COPPER, thick: true }), ...line(w, 6) }),
  ];
  const wanted = hammerstadJensen(w, 0.762, 3.2).impedance - thickLine(w, 0.762, 0.035, 3.2).impedance;
  // The fall is under 3 % of Z0, and their formula is a fit, so this is 0.6 % of Z0 at most.
  expect(percentOff(thin.feeds[0].impedance[0] - thick.feeds[0].impedance[0], wanted)).toBeLessThan(20);
  expect(percentOff(lineOf(thick.network.s[0]).impedance, thick.feeds[0].impedance[0])).toBeLessThan(1);
});

test('thick ends that face each other couple alike on every mesh, and too narrow a gap is named', async () => {
  const couplingOf = async (gap, copper, mesh) => {
    const { modes, warnings } = await modesOf({
      stack: microstrip(0.762, 3.2, { ...COPPER, thickness: 0.07, ...copper }),
      shapes: [1, -1].map((side) => ({ layer: 'top', rect: [(side * gap) / 2, -1, 20 * side, 1] })),
      sweep: sweep(3, 5.5, 2),
      mesh,
    });
    return { k: modes[1].frequency / modes[0].frequency - 1, warnings };
  };
  for (const gap of [0.12, 0.05]) {
    const [thin, coarse] = [await couplingOf(gap, {}, 'normal'), await couplingOf(gap, { thick: true }, 'coarse')];
    expect(coarse.k / thin.k).toBeGreaterThan(1.15);
    for (const mesh of ['normal', 'fine']) {
      const { k, warnings } = await couplingOf(gap, { thick: true }, mesh);
      // A gap under the thickness puts most of the coupling in the walls, which few cells must then carry.
      expect(percentOff(k, coarse.k)).toBeLessThan(gap > 0.1 ? 3 : 10);
      expect(warnings).toEqual([]);
    }
  }
  expect((await couplingOf(0.02, { thick: true }, 'normal')).warnings).toEqual([
    expect.stringMatching(/gap on "top" at \(-?0.01, 0\) mm/),
  ]);
});

test('rough copper loses up to twice as much, and a causal dielectric holds its values where they were given', async () => {
  const loss = async (roughness) =>
    powerLost(
      (await solve({ stack: microstrip(0.762, 3.2, { ...COPPER, roughness }), ...line(0.5, 30), sweep: sweep(3) }))
        .network.s[0],
      0,
    );
  const ratio = (await loss('10 um')) / (await loss(0));
  expect(ratio).toBeGreaterThan(1.7);
  expect(ratio).toBeLessThan(2);
  const fr4 = { er: 4.5, tand: 0.02, at: 1e9 };
  expect(permittivity(fr4, 1e9).sub(complex(4.5, -0.09)).abs()).toBeLessThan(1e-9);
  expect(permittivity(fr4, 1e9).re - permittivity(fr4, 1e10).re).toBeCloseTo((2 / Math.PI) * 0.09 * Math.LN10, 3);
});

const STRIPLINE = [
  { ground: 'roof' },
  { dielectric: 'a', thickness: 0.5, er: 2.2 },
  { metal: 'top' },
  { dielectric: 'b', thickness: 0.5, er: 2.2 },
  { ground: 'floor' },
];

test("stripline matches Cohn's exact impedance, and ports side by side his coupler", async () => {
  const { feeds } = await solve({ stack: STRIPLINE, ...line(0.8, 5), sweep: sweep(5) });
  expect(percentOff(feeds[0].impedance[0], cohn(0.8, 1, 2.2).impedance)).toBeLessThan(0.3);
  const [w, gap, length] = [0.7, 0.1, 10.106];
  const [even, odd] = [1, -1].map(
    (sign) =>
      cohn(
        (2 / Math.PI) * Math.atanh(Math.tanh((Math.PI * w) / 2) * Math.tanh((Math.PI * (w + gap)) / 2) ** sign),
        1,
        2.2,
      ).impedance,
  );
  const ports = [0, length].flatMap((x) =>
    [1, -1].map((side) => ({ layer: 'top', at: [x, (side * (w + gap)) / 2], impedance: Math.sqrt(even * odd) })),
  );
  const { network } = await solve({
    stack: STRIPLINE,
    shapes: [1, -1].map((side) => ({ layer: 'top', rect: [0, (side * gap) / 2, length, side * (gap / 2 + w)] })),
    ports,
    sweep: sweep(5),
  });
  const [reflected, coupled, , isolated] = network.s[0].map(([value]) => magnitude(value));
  expect(Math.abs(coupled - (even - odd) / (even + odd))).toBeLessThan(0.003);
  expect(Math.max(reflected, isolated)).toBeLessThan(0.005);
});

test('a plain line stays right from 10 MHz up, also when single precision has to give way', async () => {
  const board = { ...line(1.83, 20), sweep: sweep(0.01, 10, 500) };
  const { network } = await solve(board);
  network.frequencies.forEach((hertz, n) => {
    const phase = 0.02 * wavenumber(hertz) * Math.sqrt(kirschningJansen(1.83e-3, 0.762e-3, 3.2, hertz));
    expect(z(network.s[n][1][0]).sub(polar(1, -phase)).abs()).toBeLessThan(0.003 * phase + 1e-4);
    expect(magnitude(network.s[n][0][0])).toBeLessThan(0.02);
  });
  const low = { ...board, sweep: sweep(0.0001) };
  const forced = await solve(low, { precision: 'single' });
  expect(forced.bands.map(({ double }) => double)).toEqual([true]);
  expect(worstDifference(forced.network.s, (await solve(low)).network.s)).toBeLessThan(1e-6);
  expect((await solve({ ...board, sweep: sweep(3) })).bands[0].double).toBe(false);
});
