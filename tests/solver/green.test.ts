import { expect, test } from 'vitest';
import { complex } from '../../common/complex.js';
import { gauss, range, wavenumber } from '../../common/numbers.js';
import { assembleBlock } from '../../solver/assembly/blocks.js';
import { storeFill } from '../../solver/assembly/system.js';
import { storeCells } from '../../solver/basis/cells.js';
import { Medium } from '../../solver/green/medium.js';
import { engine } from '../support/boards.js';

const k = wavenumber(8e9);
const sheet = (kind, level) => ({ kind, conductor: 0, level, bottom: level });
const stackOf = (layers, grounds) => ({
  dielectrics: layers.map(([thickness, er, tand = 0]) => ({ name: '', thickness, er, tand })),
  conductors: grounds.map((level) => ({ name: '', ground: true, level })),
});
const tablesOf = (stack, sheets, at = k) =>
  new Medium(engine, stack).tables(sheets, [at, at], {
    largest: sheets.map(() => 1e-3),
    smallest: sheets.map(() => 2e-4),
    near: 6e-3,
    board: 0.03,
    reach: 0.03,
  });

function lookUp({ origin, pairs }, pair, kernel, rho) {
  const octave = Math.floor(Math.log2(1 + rho / origin));
  const steps = ((1 + rho / origin) / 2 ** octave - 1) * 32;
  const [at, t, { far }] = [24 * (32 * octave + Math.floor(steps)) + 12 * kernel, steps % 1, pairs[pair]];
  return complex(...[0, 1].map((part) => far[at + part] + t * (far[at + 4 + part] + t * far[at + 8 + part])));
}
const spherical = (r) =>
  complex(0, -k * r)
    .exp()
    .scale(1 / (4 * Math.PI * r));
function bessel(x, y) {
  engine.kernels.bessel(x, y, engine.scratch);
  return engine.scratch.part(0, 4).data;
}
const RHOS = [3e-4, 1.1e-3, 4e-3, 0.013, 0.028];

test('Bessel functions match their integral, on and off the real axis', () => {
  for (const z of [complex(0.3), complex(7, 2), complex(12.9, 4), complex(13.1, 0.5), complex(150, 5)]) {
    const out = bessel(z.re, z.im);
    for (const order of [0, 1]) {
      const angles = range(800).map((n) => (Math.PI * n) / 400);
      const wanted = angles.reduce(
        (total, t) =>
          total.add(
            z
              .scale(Math.sin(t))
              .plus(-order * t)
              .mul(complex(0, 1))
              .exp()
              .scale(1 / 800),
          ),
        complex(0),
      );
      expect(
        complex(out[2 * order], out[2 * order + 1])
          .sub(wanted)
          .abs(),
      ).toBeLessThan(1e-8 * Math.exp(z.im));
    }
  }
});

test('in air, the kernels are the source, less its image, and four times the source in a slot', async () => {
  const free = await tablesOf(stackOf([[1e-3, 1]], []), [sheet('metal', 0)]);
  const grounded = await tablesOf(stackOf([[1e-3, 1]], [1]), [sheet('metal', 0), sheet('slot', 1)]);
  for (const rho of RHOS) {
    for (const kernel of [0, 1]) {
      const off = (value, wanted) => value.sub(wanted).abs() / spherical(rho).abs();
      expect(off(lookUp(free, 0, kernel, rho), spherical(rho))).toBeLessThan(1e-4);
      expect(off(lookUp(grounded, 0, kernel, rho), spherical(rho).sub(spherical(Math.hypot(rho, 2e-3))))).toBeLessThan(
        1e-4,
      );
      expect(off(lookUp(grounded, 2, kernel, rho), spherical(rho).scale(4))).toBeLessThan(4e-4);
    }
  }
});

test("on a grounded slab, the spectra are Mosig's closed forms", async () => {
  const [h, er] = [8e-4, 9];
  const kRhos = [complex(0.4 * k, 0.1 * k), complex(2 * k, 0.3 * k), complex(5 * k), complex(90 * k)];
  const pairs = [
    [sheet('metal', 0), sheet('metal', 0)],
    [sheet('metal', 0), sheet('slot', 1)],
  ];
  const [onTop, fromSlot] = await new Medium(engine, stackOf([[h, er]], [1])).spectra([k])(
    pairs,
    kRhos.flatMap(({ re, im }) => [re, im]),
    false,
  );
  kRhos.forEach((kRho, n) => {
    const [u0, u] = [1, er].map((own) =>
      kRho
        .mul(kRho)
        .plus(-own * k * k)
        .sqrt(),
    );
    const [tanh, grown] = [u.scale(h).tanh(), u.scale(h).exp()];
    const [dTE, dTM] = [u0.add(u.div(tanh)), u0.scale(er).add(u.mul(tanh))];
    const wanted = [
      dTE.inv(),
      u0.add(u.mul(tanh)).div(dTE.mul(dTM)),
      u.scale(-2).div(grown.sub(grown.inv()).mul(dTE).mul(kRho).mul(kRho)),
    ];
    for (const [i, found] of [onTop.get(n, 0), onTop.get(n, 1), fromSlot.get(n, 0)].entries())
      expect(found.div(wanted[i]).plus(-1).abs()).toBeLessThan(1e-10);
  });
});

// This one shares the spectra with the tables, so it proves the integration and the interpolation alone.
test('between layers, the tables match brute-force quadrature along the real axis', async () => {
  // Loss moves the poles off the axis, and the distance between the layers ends the integral.
  const stack = stackOf(
    [
      [5e-4, 4, 0.2],
      [2e-5, 1],
      [8e-4, 9, 0.2],
    ],
    [3],
  );
  const sheets = [sheet('metal', 0), sheet('metal', 2), sheet('slot', 3)];
  const tables = await tablesOf(stack, sheets);
  const { x, w } = gauss(8);
  const edges = [
    ...range(40).map((n) => k * (1 - 0.7 ** n)),
    ...range(60).map((n) => k * (1 + 0.7 ** (59 - n))),
    ...range(900).map((n) => 2 * k + 50 * (n + 1)),
  ];
  for (const [pair, a, b] of [
    [1, 1, 0],
    [3, 2, 0],
  ]) {
    const samples = edges
      .slice(1)
      .flatMap((high, n) =>
        x.map((t, i) => ({ radial: edges[n] + t * (high - edges[n]), weight: w[i] * (high - edges[n]) })),
      );
    const radials = samples.flatMap(({ radial }) => [radial, 0]);
    const [values] = await new Medium(engine, stack).spectra([k])([[sheets[a], sheets[b]]], radials, false);
    for (const rho of RHOS.slice(0, 4)) {
      for (const kernel of [0, 1]) {
        const wanted = samples.reduce((total, { radial, weight }, n) => {
          const j = bessel(radial * rho, 0);
          return total.add(
            values.get(n, kernel).scale((weight * radial * (a === 2 ? (-j[2] * radial) / rho : j[0])) / (2 * Math.PI)),
          );
        }, complex(0));
        expect(lookUp(tables, pair, kernel, rho).sub(wanted).abs() / wanted.abs()).toBeLessThan(1e-3);
      }
    }
  }
});

test.each([1e3, 2e-5])('a square of charge %d m over a ground has its closed-form potential', async (height) => {
  const { heap } = engine;
  const [none, sheets, side] = [Array(4).fill(false), [sheet('metal', 0)], 1e-3];
  const square = {
    sheet: 0,
    corners: [
      [0, 0],
      [side, 0],
      [side, side],
      [0, side],
    ],
    freeSides: none,
    freeCorners: none,
    closed: none,
  };
  const found = await heap.borrowAsync(async () => {
    const fill = storeFill(
      heap,
      sheets,
      await tablesOf(stackOf([[height, 1]], height < 1 ? [1] : []), sheets, 0.01),
      await storeCells(engine, sheets, [square]),
      1,
      1,
    );
    return assembleBlock({ engine, fill, planes: 1 }, [0], [0]).charges(0).get(0, 0).re;
  });
  let wanted = (4 * (Math.asinh(1) + (1 - Math.SQRT2) / 3)) / side;
  for (const n of range(1000 ** 2)) {
    const [u, v] = [((n % 1000) + 0.5) / 1000, (Math.floor(n / 1000) + 0.5) / 1000];
    wanted -= (4e-6 * (1 - u) * (1 - v)) / Math.hypot(u * side, v * side, 2 * height);
  }
  expect(Math.abs(found / (wanted / (4 * Math.PI)) - 1)).toBeLessThan(height < 1 ? 0.02 : 0.003);
});
