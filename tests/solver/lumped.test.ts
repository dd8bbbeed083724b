import { expect, test } from 'vitest';
import { complex } from '../../common/complex.js';
import { line, solve, sweep, z } from '../support/boards.js';

test('lumped parts in a line, on a via and across a slot agree with circuit theory', async () => {
  const [omega, low] = [2 * Math.PI * 2e7, { ...line(1.83, 6), sweep: sweep(0.02) }];
  const through = async (more) => z((await solve({ ...low, ...more })).network.s[0][1][0]);
  const series = (impedance) => impedance.scale(0.01).plus(1).inv();
  const across = [
    [3, -1],
    [3, 1],
  ];
  const rlc = await through({ lumped: [{ layer: 'top', across, r: 30, l: '500 nH', c: '200 pF' }] });
  expect(rlc.sub(series(complex(30, omega * 5e-7 - 1 / (omega * 2e-10)))).abs()).toBeLessThan(0.005);
  const shunt = await through({
    vias: [{ name: 'v', from: 'top', to: 'gnd', at: [3, 0], diameter: 0.5 }],
    lumped: [{ via: 'v', r: 25 }],
  });
  expect(shunt.sub(complex(0.5)).abs()).toBeLessThan(0.005);
  // A port on the via sees the two halves of the line in parallel.
  const tee = await solve({
    ...low,
    vias: [{ name: 'v', from: 'top', to: 'gnd', at: [3, 0], diameter: 0.5 }],
    ports: [...low.ports, { via: 'v' }],
  });
  expect(
    z(tee.network.s[0][2][2])
      .plus(1 / 3)
      .abs(),
  ).toBeLessThan(0.005);
  expect(
    z(tee.network.s[0][0][2])
      .plus(-2 / 3)
      .abs(),
  ).toBeLessThan(0.005);
  const slot = {
    shapes: [{ layer: 'gnd', rect: [-0.3, -8, 0.3, 8] }],
    ports: [
      {
        layer: 'gnd',
        across: [
          [-1, 0],
          [1, 0],
        ],
      },
    ],
    sweep: sweep(0.02),
  };
  const seen = async (lumped) => z((await solve({ ...slot, lumped })).network.s[0][0][0]);
  // The port sees 8 mm of shorted slot each way, in parallel. A short at 1 mm leaves 8·1/9 mm of the 4, and its own
  // crowding, so the inductance must fall to well under half.
  expect(
    (
      await seen([
        {
          layer: 'gnd',
          across: [
            [-1, 1],
            [1, 1],
          ],
          r: 0.001,
        },
      ])
    )
      .plus(1)
      .abs(),
  ).toBeLessThan(0.5 * (await seen([])).plus(1).abs());
});
