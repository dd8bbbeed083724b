// A part's own S-parameters, from its maker's Touchstone file.
import { complex } from '../../common/complex.js';
import { formatHertz } from '../../common/text.js';
import { type Network, renormalise } from '../../rf/network.js';
import { parseTouchstone } from '../../rf/touchstone/read.js';
import type { Reader } from '../project/reader.js';

/** The reference of every part's data, in ohms. */
export const PART_OHMS = 50;

/** The one-port of a part that was measured in series: its impedance is the B of the chain matrix. */
function inSeries(network: Network, read: Reader, file: string): Network {
  const s = network.s.map((rows, n) => {
    const [s11, s12, s21, s22] = rows.flat().map(({ re, im }) => complex(re, im));
    // A lone series element has S11 + S21 = 1. Its pads' capacitance moves that only a little at low frequency.
    if (!n && s11.add(s21).plus(-1).abs() > 0.3)
      read.fail(
        `${file} is not a part that was measured in series. Use the maker's series file, or give "places", with one for each of its ports.`,
      );
    const twice = s11.plus(1).mul(s22.plus(1)).sub(s12.mul(s21));
    const { re, im } = twice.sub(s21.scale(2)).div(twice.add(s21.scale(2)));
    return [[{ re, im }]];
  });
  return { frequencies: network.frequencies, impedances: [PART_OHMS], s };
}

/** With one port for each of `places`. */
export function readPartData(read: Reader, file: string, places: number, sweep: number[]): Network {
  const { files } = read.project;
  const key = [file, file.replace(/.*[\\/]/, '')].find((name) => Object.hasOwn(files, name));
  const source = key ? files[key] : read.fail(`the file ${file} is not loaded. Open it with the project.`);
  const given = parseTouchstone(source, file).network;
  const ports = given.impedances.length;
  if (ports !== places && !(ports === 2 && places === 1))
    read.fail(
      `${file} has ${ports} port${ports > 1 ? 's' : ''}, and the part has ${places}. Give "places" one for each port.`,
    );
  const [known, wanted] = [given.frequencies, sweep].map((all) => [all[0], all[all.length - 1]]);
  if (wanted[0] < known[0] * (1 - 1e-9) || wanted[1] > known[1] * (1 + 1e-9)) {
    const [has, needs] = [known, wanted].map((ends) => ends.map((hertz) => formatHertz(hertz)).join(' to '));
    read.fail(`${file} runs from ${has}, and the sweep from ${needs}. Narrow the sweep, or use a wider file.`);
  }
  const network = given.impedances.every((ohms) => ohms === PART_OHMS)
    ? given
    : renormalise(given, Array(ports).fill(PART_OHMS));
  return ports === places ? network : inSeries(network, read, file);
}
