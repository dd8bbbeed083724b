import { formatCsv, oneLine } from '../../common/text.js';
import { type PortPair, toMixedMode } from '../mixed-mode.js';
import { decibels, degrees, type Entry, entriesOf, entryName, type Network, type Phasor } from '../network.js';

const pair = ({ re, im }: Phasor): string => [re, im].map((x) => x.toExponential(9).padStart(16)).join(' ');

function dataLines({ frequencies, s }: Network): string[] {
  return frequencies.flatMap((hertz, n) => {
    const matrix = s[n];
    // Two-ports alone go by columns. Others go by rows, four entries to a line.
    const rows = matrix.length === 2 ? [[matrix[0][0], matrix[1][0], matrix[0][1], matrix[1][1]]] : matrix;
    const lines = rows.flatMap((row) =>
      row.flatMap((_, i) =>
        i % 4
          ? []
          : row
              .slice(i, i + 4)
              .map(pair)
              .join(' '),
      ),
    );
    const lead = String(Number((hertz / 1e9).toPrecision(14))).padEnd(12);
    return lines.map((line, i) => `${i ? ' '.repeat(lead.length) : lead} ${line}`);
  });
}

/**
 * Touchstone text, in GHz and real and imaginary parts. In version 1.1, ports whose references differ have them all
 * on the option line. With `pairs`, it is version 2.0 and holds their differential and common modes.
 */
export function formatTouchstone(
  network: Network,
  { comments = [], version = 1, pairs }: { comments?: string[]; version?: 1 | 2; pairs?: PortPair[] } = {},
): string {
  const { impedances, frequencies } = network;
  const mixed = pairs && toMixedMode(network, pairs);
  const listed = version === 1 && !mixed && impedances.some((ohms) => ohms !== impedances[0]);
  const options = `# GHz S RI R ${listed ? impedances.join(' ') : impedances[0]}`;
  const heading = comments.map((comment) => `! ${oneLine(comment).replace(/[^ -~]/g, '?')}`);
  const lines =
    version === 1 && !mixed
      ? [...heading, options, ...dataLines(network)]
      : [
          ...heading,
          '[Version] 2.0',
          options,
          `[Number of Ports] ${impedances.length}`,
          ...(impedances.length === 2 ? ['[Two-Port Data Order] 21_12'] : []),
          `[Number of Frequencies] ${frequencies.length}`,
          `[Reference] ${impedances.join(' ')}`,
          ...(mixed ? [`[Mixed-Mode Order] ${mixed.order.join(' ')}`] : []),
          '[Network Data]',
          ...dataLines(mixed?.network ?? network),
          '[End]',
        ];
  return `${lines.join('\n')}\n`;
}

/** `modes` names the ports of a mixed-mode network. */
export function networkCsv({ frequencies, impedances, s }: Network, modes?: string[]): string {
  const nameOf = (entry: Entry): string =>
    modes ? `S(${entry.map((port) => modes[port]).join('; ')})` : entryName(entry);
  const entries = entriesOf(impedances.length);
  return formatCsv([
    [
      'frequency Hz',
      ...entries.flatMap((entry) => ['re', 'im', 'dB', 'deg'].map((part) => `${nameOf(entry)} ${part}`)),
    ],
    ...frequencies.map((hertz, n) => [
      hertz,
      ...entries
        .map(([to, from]) => s[n][to][from])
        .flatMap((value) => [value.re, value.im, decibels(value), degrees(value)]),
    ]),
  ]);
}
