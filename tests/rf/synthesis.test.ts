import { expect, test } from 'vitest';
import { linspace, range } from '../../common/numbers.js';
import { fitSlot } from '../../rf/filters/fits.js';
import { idealResponse, synthesise } from '../../rf/filters/synthesis.js';
import { steppedResonator } from '../../rf/lines/lines.js';
import { bandMetrics } from '../../rf/metrics.js';
import { percentOff } from '../support/boards.js';

const SPEC = { order: 4, center: 2442e6, bandwidth: 84e6, returnLoss: 25, zero: 1.6 };

test("synthesis gives the thesis's values, Matthaei's table, and equal ripple", () => {
  const { qe, couplings } = synthesise(SPEC);
  for (const [found, wanted] of [
    [qe, 21.96],
    [couplings['1-2'], 0.0355],
    [couplings['2-3'], 0.0266],
    [couplings['1-4'], -0.015],
  ])
    expect(percentOff(found, wanted)).toBeLessThan(3);
  expect(synthesise({ ...SPEC, order: 3, zero: undefined, returnLoss: 16.4277 }).g.map((g) => g.toFixed(3))).toEqual([
    '1.000',
    '1.032',
    '1.147',
    '1.032',
    '1.000',
  ]);
  for (const order of [4, 6, 8]) {
    const spec = { ...SPEC, order, exact: true };
    const design = synthesise(spec);
    expect(design.returnLoss).toBeCloseTo(25, 1);
    const { bands, zeros } = bandMetrics(idealResponse(spec, design, linspace(2.3e9, 2.6e9, 1501)));
    expect(bands).toHaveLength(1);
    expect((zeros[1].frequency - zeros[0].frequency) / 84e6).toBeCloseTo(1.6, 2);
  }
});

test('the stepped resonator and the slot fit follow their formulas', () => {
  expect(steppedResonator(2442e6, 5250e6).ratio).toBeCloseTo(68.4 / 85.2, 2);
  const { inner, outer } = steppedResonator(2442e6, 5250e6, 0.52);
  expect(Math.tan(inner) * Math.tan(outer)).toBeCloseTo(0.52, 6);
  expect(() => steppedResonator(1e9, 3e9, 0.9)).toThrow(/out of reach/);
  const frequencies = linspace(1e9, 12e9, 1101);
  const s = frequencies.map((hertz) => {
    const x = 1 / (1 / (2 * Math.PI * hertz * 2e-9) - 2 * Math.PI * hertz * 0.2e-12) / 100;
    return range(2).map(() => range(2).map(() => ({ re: 1 / (1 + x * x), im: -x / (1 + x * x) })));
  });
  const { inductance, capacitance } = fitSlot({ frequencies, impedances: [50, 50], s });
  expect(Math.max(percentOff(inductance, 2e-9), percentOff(capacitance, 0.2e-12))).toBeLessThan(0.1);
});

test('a quarter-wave stepped resonator rings in both bands, and an octave needs a plain line', () => {
  for (const given of [undefined, 3]) {
    const { ratio, inner, outer } = steppedResonator(1, 2.15, given, true);
    for (const times of [1, 2.15]) expect(Math.tan(times * inner) * Math.tan(times * outer)).toBeCloseTo(ratio, 6);
  }
  expect(() => steppedResonator(1, 2, 0.5)).toThrow(/widths must be equal/);
  expect(steppedResonator(1, 2, 1).outer).toBeCloseTo(Math.PI / 4);
});
