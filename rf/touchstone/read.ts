// Reads Touchstone 1.0, 1.1, 2.0 and 2.1.

import { type Complex, complex, ONE, polar, ZERO } from '../../common/complex.js';
import { InputError, messageOf } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { Matrix } from '../../common/matrix.js';
import { range } from '../../common/numbers.js';
import { decodeText } from '../../common/text.js';
import { modeImpedances, toSingleEnded } from '../mixed-mode.js';
import { type Network, type Phasor, scatteringOf, toPhasors } from '../network.js';

const HERTZ: Record<string, number> = { HZ: 1, KHZ: 1e3, MHZ: 1e6, GHZ: 1e9, THZ: 1e12 };
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ED][+-]?\d+)?$/;
const MOST_PORTS = 256;

interface Row {
  line: number;
  values: number[];
}

/** All that a file says, before it is made sense of. */
class Contents {
  unit = 1e9;
  kind = 'S';
  format = 'MA';
  references: number[] = [50];
  hasOptions = false;
  readonly keywords = new Map<string, string>();
  readonly rows: Row[] = [];
  readonly listed: number[] = [];
  noise = 0;
  /** Ansys writes each point's own references in comments. */
  readonly portImpedances: number[][] = [];
  lastLine = 1;
  private section = 'data';
  private inImpedances = false;

  constructor(private readonly file: string) {}

  fail(reason: string, line = this.lastLine): never {
    throw new InputError(reason, { file: this.file, line });
  }

  private numbers(text: string): number[] {
    if (/\d,\d/.test(text) && !text.includes('.'))
      this.fail('these numbers have decimal commas. Save the file with decimal points.');
    return text
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map((word) => {
        const value =
          word === '-INF' && this.format === 'DB'
            ? -400
            : NUMBER.test(word)
              ? Number(word.replace('D', 'E'))
              : Number.NaN;
        return Number.isFinite(value)
          ? value
          : this.fail(`"${word.slice(0, 30)}" is not a number. A comment starts with "!".`);
      });
  }

  private options(text: string): void {
    const [words, ohms] = [
      text.replace(/\bR\s*[\d.+][\d.,E+\-\s]*/, ' '),
      /\bR\s*([\d.+][\d.,E+\-\s]*)/.exec(text)?.[1],
    ];
    for (const word of words.split(/\s+/).filter(Boolean)) {
      if (Object.hasOwn(HERTZ, word)) this.unit = HERTZ[word];
      else if (/^[SYZHG]$/.test(word)) this.kind = word;
      else if (/^(MA|DB|RI)$/.test(word)) this.format = word;
      else if (!/^OHMS?$/.test(word))
        this.fail(`unknown option "${word.slice(0, 30)}". Write a line such as "# GHz S MA R 50".`);
    }
    if (ohms) this.references = this.numbers(ohms);
    this.hasOptions = true;
  }

  private keyword(name: string, rest: string): void {
    const sections: Record<string, string> = {
      REFERENCE: 'reference',
      MIXEDMODEORDER: 'modes',
      NETWORKDATA: 'data',
      NOISEDATA: 'noise',
      BEGININFORMATION: 'information',
      ENDINFORMATION: 'data',
      END: 'end',
    };

    if (
      !Object.hasOwn(sections, name) &&
      !/^(VERSION|NUMBEROF(PORTS|(NOISE)?FREQUENCIES)|TWOPORTDATAORDER|MATRIXFORMAT)$/.test(name)
    ) {
      this.fail(`unknown keyword [${name.slice(0, 40)}].`);
    }
    this.keywords.set(name, rest.trim());
    this.section = sections[name] ?? 'data';
    if (name === 'REFERENCE') for (const ohms of this.numbers(rest)) this.listed.push(ohms);
  }

  read(raw: string, line: number): void {
    const [code, ...remarks] = raw.toUpperCase().split('!');
    const [text, remark] = [code.trim(), remarks.join(' ')];
    const own = /^\s*PORT IMPEDANCE(.*)/.exec(remark)?.[1];
    const words = (own ?? remark).trim().split(/\s+/);
    const numeric = words.every((word) => NUMBER.test(word));
    if (own !== undefined && numeric) this.portImpedances.push([]);
    this.inImpedances = numeric && (own !== undefined || this.inImpedances);
    if (this.inImpedances)
      for (const word of words) this.portImpedances[this.portImpedances.length - 1].push(Number(word));
    if (!text || this.section === 'end') return;
    this.lastLine = line;
    const [, name, rest] = /^\[([^\]]*)\](.*)/.exec(text) ?? [];
    const key = name?.replace(/[\s_-]/g, '');
    if (this.section === 'information' && key !== 'ENDINFORMATION') return;
    if (key !== undefined) this.keyword(key, rest);
    else if (text.startsWith('#')) {
      if (!this.hasOptions) this.options(text.slice(1));
    } else if (this.section === 'reference') for (const ohms of this.numbers(text)) this.listed.push(ohms);
    else if (this.section === 'modes')
      this.keywords.set('MIXEDMODEORDER', `${this.keywords.get('MIXEDMODEORDER')} ${text}`);
    else if (!this.hasOptions)
      this.fail(
        'the option line is missing, so the unit of frequency is not known. Add a line such as "# GHz S MA R 50" above the data.',
      );
    else if (this.section === 'noise') this.noise++;
    else this.rows.push({ line, values: this.numbers(text) });
  }
}

function portCount(contents: Contents, file: string): number {
  const { rows, keywords } = contents;
  // Without a hint: only the first line of a point has an odd count of numbers.
  const next = rows.findIndex((row, n) => n > 0 && row.values.length % 2 === 1);
  const first = rows.slice(0, next < 0 ? undefined : next).reduce((count, { values }) => count + values.length, 0);
  const ports = Number(
    keywords.get('NUMBEROFPORTS') ?? /\.[syzhg](\d+)p$/i.exec(file)?.[1] ?? Math.sqrt((first - 1) / 2),
  );
  if (!Number.isInteger(ports) || ports < 1 || ports > MOST_PORTS)
    contents.fail(
      `cannot tell the number of ports, from 1 to ${MOST_PORTS}. Name the file .s2p or the like.`,
      rows[0].line,
    );
  return ports;
}

/** The numbers of each frequency. A frequency starts a line, and in a two-port a step back starts the noise data. */
function pointsOf(contents: Contents, ports: number, size: number): Row[] {
  const points: Row[] = [];
  for (const [n, { line, values }] of contents.rows.entries()) {
    const last = points.at(-1);
    if (last && last.values.length < size) for (const value of values) last.values.push(value);
    else if (
      ports === 2 &&
      last &&
      values.length === 5 &&
      values[0] <= last.values[0] &&
      !contents.keywords.has('VERSION')
    ) {
      const odd = contents.rows.slice(n).find((row) => row.values.length !== 5);
      if (odd) contents.fail('a line of noise data has five numbers. The file may be cut off.', odd.line);
      contents.noise = contents.rows.length - n;
      break;
    } else {
      if (values[0] < 0 || (last && values[0] < last.values[0]))
        contents.fail('frequencies must rise from zero or above. Sort the data, or check the number of ports.', line);
      points.push({ line, values: [...values] });
    }
    if (points[points.length - 1].values.length > size)
      contents.fail(
        `too many numbers: a frequency of a ${ports}-port has ${size}. Check the file's ending, and its decimal marks.`,
        line,
      );
  }
  // A short line that rises like a frequency, where a wrapped one would hold pairs of numbers.
  if (
    ports === 2 &&
    points.length < contents.rows.length &&
    contents.rows.every(({ values }, n, all) => values.length === 3 && !(values[0] <= all[n - 1]?.values[0]))
  )
    contents.fail(
      'each line holds one frequency of a one-port, but the file is named for two. Name it .s1p.',
      contents.rows[0].line,
    );
  if (points[points.length - 1].values.length < size)
    contents.fail(`the file is cut off: its last frequency lacks some of its ${size} numbers.`);
  return points;
}

/** S from any kind of matrix. In each of its states, one port's given quantity is 1 and the others' are 0. */
function toScattering(
  matrix: Matrix,
  kind: string,
  impedances: number[],
  normalised: boolean,
  own?: number[],
  power = false,
): Phasor[][] {
  const n = matrix.rows;
  const unit = (i: number, j: number): Complex => (i === j ? ONE : ZERO);
  if (kind === 'S') {
    if (!own || range(n).every((i) => own[2 * i] === impedances[i] && own[2 * i + 1] === 0)) return toPhasors(matrix);
    // Travelling waves on a line of each port's own impedance, or else Kurokawa's power waves.
    const z = (i: number): Complex => complex(own[2 * i], own[2 * i + 1]);
    const root = (i: number): Complex => (power ? complex(z(i).re) : z(i)).sqrt();
    const voltages = Matrix.from(n, n, (i, j) =>
      unit(i, j)
        .mul(power ? z(i).conj() : z(i))
        .add(matrix.get(i, j).mul(z(i)))
        .div(root(i)),
    );
    return scatteringOf(
      voltages,
      Matrix.from(n, n, (i, j) => unit(i, j).sub(matrix.get(i, j)).div(root(i))),
      impedances,
    );
  }
  const byCurrent = (i: number): boolean => kind === 'Z' || (kind === 'H' && i === 0) || (kind === 'G' && i === 1);
  const [voltages, currents] = [true, false].map((voltage) =>
    Matrix.from(n, n, (i, j) => (byCurrent(i) === voltage ? matrix.get(i, j) : unit(i, j))),
  );
  return scatteringOf(voltages, currents, normalised ? impedances.map(() => 1) : impedances);
}

/** A file's network as S-parameters, and notes on whatever was converted or left out. */
export function parseTouchstone(
  source: Uint8Array | string,
  file = 'touchstone',
): { network: Network; notes: string[] } {
  const contents: Contents = new Contents(file);
  const text = decodeText(source, LIMITS.dataBytes, file);
  for (const [n, line] of text.split('\n').entries()) contents.read(line, n + 1);
  const { keywords, kind, format, rows, portImpedances } = contents;
  if (!rows.length) contents.fail('the file holds no data. It may be cut off.');
  const ports = portCount(contents, file);
  if (/[HG]/.test(kind) && ports !== 2) contents.fail(`${kind} parameters belong to two-ports.`, rows[0].line);
  const shape = keywords.get('MATRIXFORMAT') ?? 'FULL';
  if (!/^(FULL|LOWER|UPPER)$/.test(shape)) contents.fail('[Matrix Format] is Full, Lower or Upper.', rows[0].line);
  const byColumns = ports === 2 && !keywords.get('TWOPORTDATAORDER')?.startsWith('12');
  const places = range(ports).flatMap((i) =>
    range(ports).flatMap((j) =>
      (shape === 'LOWER' ? j > i : shape === 'UPPER' && j < i) ? [] : [byColumns ? [j, i] : [i, j]],
    ),
  );
  const points = pointsOf(contents, ports, 1 + 2 * places.length);
  const promised = Number(keywords.get('NUMBEROFFREQUENCIES') ?? points.length);
  if (promised !== points.length)
    contents.fail(`the file promises ${promised} frequencies and holds ${points.length}. It may be cut off.`);
  const given = contents.listed.length ? contents.listed : contents.references;
  const impedances = given.length === 1 ? range(ports).map(() => given[0]) : given;
  if (impedances.length !== ports || impedances.some((ohms) => ohms <= 0))
    contents.fail(`each of the ${ports} ports needs a reference impedance above zero.`, rows[0].line);

  const unnormalised = /not\s+renormali[sz]ed/i.test(text) && kind === 'S';
  const owned =
    unnormalised &&
    portImpedances.length === points.length &&
    portImpedances.every(({ length }) => length === 2 * ports);
  if (unnormalised && !owned)
    contents.fail(
      'the data is not renormalised, and some port impedances are missing. Export it renormalised to 50 ohms.',
    );
  const order = keywords
    .get('MIXEDMODEORDER')
    ?.trim()
    .replace(/\s*,\s*/g, ',')
    .split(/\s+/);
  if (order && order.length !== ports) contents.fail(`[Mixed-Mode Order] must list ${ports} modes.`, rows[0].line);
  const power = owned && /power (wave )?definition/i.test(text);
  const s = points.map(({ line, values }, n) => {
    const matrix = new Matrix(ports, ports);
    places.forEach(([i, j], k) => {
      const [a, b] = [values[1 + 2 * k], values[2 + 2 * k]];
      matrix.set(
        i,
        j,
        format === 'RI' ? complex(a, b) : polar(format === 'DB' ? 10 ** (a / 20) : a, (b * Math.PI) / 180),
      );
      if (shape !== 'FULL') matrix.set(j, i, matrix.get(i, j));
    });
    const converted = toScattering(
      matrix,
      kind,
      order ? modeImpedances(order, impedances) : impedances,
      !(Number(keywords.get('VERSION')) >= 2),
      owned ? portImpedances[n] : undefined,
      power,
    );
    return converted.flat().every(({ re, im }) => Number.isFinite(re + im))
      ? converted
      : contents.fail('these values have no finite S-parameters.', line);
  });
  const notes = [
    ...(order ? [`${file}: its mixed-mode data is turned into single-ended S-parameters.`] : []),
    ...(owned ? [`${file}: its ports have their own impedances, and are renormalised to ${impedances[0]} Ω.`] : []),
    ...(contents.noise ? [`${file}: ${contents.noise} lines of noise data are left out.`] : []),
  ];
  const frequencies = points.map(({ values }) => Number((values[0] * contents.unit).toPrecision(15)));
  const network = { frequencies, impedances, s };
  try {
    return { network: order ? toSingleEnded(network, order) : network, notes };
  } catch (error) {
    return contents.fail(messageOf(error), rows[0].line);
  }
}
