import { describe, expect, test } from 'vitest';
import { renormalise } from '../../rf/network.js';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import { formatTouchstone } from '../../rf/touchstone/write.js';
import { worstDifference } from '../support/boards.js';
import { TWO_PORT, VERSION_2 } from '../support/samples.js';

const phasors = (rows) => rows.map((row) => row.map((re) => ({ re, im: 0 })));

describe('Touchstone', () => {
  test.each([
    [
      'a.s2p',
      TWO_PORT,
      [
        [0.1, 0.3],
        [0.2, 0.4],
      ],
    ],
    [
      'a.ts',
      VERSION_2,
      [
        [0.1, 0.2, 0.4],
        [0.2, 0.3, 0.5],
        [0.4, 0.5, 0.6],
      ],
    ],
    ['a.s1p', '# hz z ma r 75\n1 3 0', [[0.5]]],
    ['a.s1p', '# kHz Y DB\n1 0 0', [[0]]],
    ['a.ts', '[Version] 2.0\n# Z RI\n[Number of Ports] 1\n[Reference] 20\n[Network Data]\n1 60 0', [[0.5]]],
    [
      'a.s2p',
      '# H RI R 1\n1 2 0 -1 0 1 0 0 0',
      [
        [0.5, 0.5],
        [0.5, 0.5],
      ],
    ],
    ['a.s1p', '!Data is not renormalized\n# S RI\n1 0 0\n! Port Impedance 150 0', [[0.5]]],
  ])('%s %j is read, and survives writing in both versions', (name, text, wanted) => {
    const { network } = parseTouchstone(text, name);
    expect(worstDifference([network.s[0]], [phasors(wanted)])).toBeLessThan(1e-12);
    for (const version of [1, 2]) {
      const again = parseTouchstone(formatTouchstone(network, { version })).network;
      expect([again.frequencies, again.impedances]).toEqual([network.frequencies, network.impedances]);
      expect(worstDifference(again.s, network.s)).toBeLessThan(1e-9);
    }
  });

  test('a through line between 50 and 150 ohms reflects a half', () => {
    const { s } = renormalise(
      {
        frequencies: [1],
        impedances: [50, 50],
        s: [
          phasors([
            [0, 1],
            [1, 0],
          ]),
        ],
      },
      [50, 150],
    );
    expect(
      worstDifference(s, [
        phasors([
          [0.5, 0.75 ** 0.5],
          [0.75 ** 0.5, -0.5],
        ]),
      ]),
    ).toBeLessThan(1e-12);
  });

  test.each([
    [TWO_PORT.slice(0, 66), /a.s2p:4: .*cut off/],
    [TWO_PORT.replaceAll('.', ','), /:3: .*decimal comma/],
    [TWO_PORT.replace(/#.*/, ''), /unit of frequency/],
  ])('%j is refused', (text, message) => {
    expect(() => parseTouchstone(text, 'a.s2p')).toThrow(message);
  });
});

test('mixed modes are written and read back, and an ideal pair has none of the other kind', () => {
  const entry = (re) => ({ re, im: 0 });
  const s = [
    [0, 0, 0.9, 0.1],
    [0, 0, 0.1, 0.9],
    [0.9, 0.1, 0, 0],
    [0.1, 0.9, 0, 0],
  ].map((row) => row.map(entry));
  const text = formatTouchstone(
    { frequencies: [1e9], impedances: [50, 50, 50, 50], s: [s] },
    {
      pairs: [
        [0, 1],
        [2, 3],
      ],
    },
  );
  expect(text).toContain('[Mixed-Mode Order] D1,2 D3,4 C1,2 C3,4');
  const modes = parseTouchstone(text.replace(/\[Mixed.*/, '')).network.s[0];
  expect([modes[1][0], modes[3][2], modes[3][0]].map(({ re }) => Number(re.toFixed(8)) + 0)).toEqual([0.8, 1, 0]);
  for (const [n, { re }] of parseTouchstone(text).network.s[0].flat().entries())
    expect(re).toBeCloseTo(s.flat()[n].re, 8);
  expect(() => parseTouchstone(text.replace('C3,4', 'C1,2'))).toThrow(/each port once/);
});
