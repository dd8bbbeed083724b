import { type Command, Option } from 'commander';
import { InputError } from '../common/errors.js';
import { linspace } from '../common/numbers.js';
import { rounded } from '../common/text.js';
import { LAMINATES, laminateNamed } from '../geometry/board/laminates.js';
import { checkOutputs, writeWhole } from '../node/files.js';
import { type FilterSpec, idealResponse, synthesise } from '../rf/filters/synthesis.js';
import { guideWavelength, steppedResonator } from '../rf/lines/lines.js';
import { drawCharts } from '../rf/plots/plot.js';
import { responseCharts } from '../rf/plots/responses.js';
import { formatTouchstone } from '../rf/touchstone/write.js';
import { laminateAt, realLine, realMicrostrip, realWidthFor } from '../studies/solve/real-lines.js';
import { numeric } from './flags.js';
import { checkExtension } from './networks.js';
import { say, sayJson, table } from './print.js';

function synth(flags: FilterSpec & { json?: boolean; out?: string; plot?: string; q?: number }): void {
  const design = synthesise(flags);
  checkOutputs([flags.out, flags.plot]);
  checkExtension(flags.out, 2);
  const { center, bandwidth } = flags;
  const network = idealResponse(
    flags,
    design,
    linspace(Math.max(center / 20, center - 4 * bandwidth), center + 4 * bandwidth, 801),
    flags.q,
  );
  if (flags.out)
    writeWhole(flags.out, formatTouchstone(network, { comments: [`Stackwave: ideal filter of order ${flags.order}`] }));
  if (flags.plot)
    writeWhole(
      flags.plot,
      drawCharts(`Ideal filter of order ${flags.order}`, responseCharts([{ label: 'ideal', network }])),
    );
  if (flags.json) sayJson(design);
  else {
    const short = design.returnLoss < flags.returnLoss - 0.1 && !flags.exact;
    say(
      `g: ${design.g.map((g) => g.toFixed(4)).join(' ')}`,
      `Qe: ${rounded(design.qe)}`,
      ...Object.entries(design.couplings).map(([pair, k]) => `k ${pair}: ${rounded(k)}`),
      `Worst return loss over the band: ${design.returnLoss.toFixed(1)} dB${short ? '. Add --exact for equal ripple.' : ''}`,
    );
  }
}

interface BoardFlags {
  height: number;
  er?: number;
  material?: string;
  copper?: number;
}

/** Checks the board, and gives its permittivity at a frequency. */
function permittivityOf({ er, material, copper, height }: BoardFlags, hertz?: number): number {
  if (copper && copper > height / 2)
    throw new InputError(`--copper: ${copper} mm is over half the height. Give its unit, as in 35um or 1oz.`);
  if (material === undefined && er === undefined) throw new InputError('give the board as --er or --material.');
  return er ?? laminateAt(laminateNamed(material as string), hertz).er;
}

function sayValues(values: Record<string, number | undefined>, units: Record<string, string>, json?: boolean): void {
  if (json) sayJson(values);
  else
    say(table(Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[units[name], value]]))));
}

function line(
  flags: BoardFlags & {
    impedance?: number;
    width?: number;
    frequency?: number;
    stripline?: boolean;
    json?: boolean;
  },
): void {
  const { height, frequency, copper, stripline } = flags;
  const er = permittivityOf(flags, frequency);
  const width = flags.width ?? realWidthFor(flags.impedance ?? 50, height, er, copper, stripline);
  if (width < 0.0099 * height || width > 101 * height)
    throw new InputError('the formulas hold for widths from 0.01 to 100 heights.');
  const found = stripline
    ? realLine(width, height, er, copper, true)
    : realMicrostrip(width, height, er, copper, frequency);
  const wavelength = frequency && 1e3 * guideWavelength(found.effectivePermittivity, frequency);
  sayValues(
    { width, ...found, wavelength },
    { width: 'Width, mm', impedance: 'Z0, Ω', effectivePermittivity: 'ε_eff', wavelength: 'Wavelength, mm' },
    flags.json,
  );
}

function sir(
  flags: BoardFlags & {
    f1: number;
    f2: number;
    z1?: number;
    w1?: number;
    z2?: number;
    w2?: number;
    quarterWave?: boolean;
    json?: boolean;
  },
): void {
  const { height, f1, copper, quarterWave } = flags;
  const er = permittivityOf(flags, f1);
  const impedanceOf = (width?: number): number | undefined => width && realLine(width, height, er, copper).impedance;
  const z1 = impedanceOf(flags.w1) ?? flags.z1;
  if (!z1) throw new InputError('give the middle section as --z1 or --w1.');
  const outer = impedanceOf(flags.w2) ?? flags.z2;
  const { ratio, inner: theta1, outer: theta2 } = steppedResonator(f1, flags.f2, outer && outer / z1, quarterWave);
  const [w1, w2] = [z1, ratio * z1].map((ohms) => realWidthFor(ohms, height, er, copper));
  const lengthOf = (width: number, angle: number): number =>
    (1e3 * guideWavelength(realMicrostrip(width, height, er, copper, f1).effectivePermittivity, f1) * angle) /
    (2 * Math.PI);
  sayValues(
    {
      ratio,
      z1,
      z2: ratio * z1,
      w1,
      w2,
      theta1: (theta1 * 180) / Math.PI,
      theta2: (theta2 * 180) / Math.PI,
      middle: (quarterWave ? 1 : 2) * lengthOf(w1, theta1),
      end: lengthOf(w2, theta2),
    },
    {
      ratio: 'K = Z2/Z1',
      z1: 'Z1, Ω',
      z2: 'Z2, Ω',
      w1: 'W1, mm',
      w2: 'W2, mm',
      theta1: 'θ1, degrees',
      theta2: 'θ2, degrees',
      middle: quarterWave ? 'Grounded section, mm' : 'Whole middle section, mm',
      end: quarterWave ? 'Open section, mm' : 'Each open end, mm',
    },
    flags.json,
  );
  if (Math.abs(ratio - 1) < 1e-3 && !flags.json)
    say('At this ratio of the bands the widths must be equal: it is a plain line.');
}

export function addCalculators(program: Command): void {
  const [frequency, length, resistance] = (['frequency', 'length', 'resistance'] as const).map((dimension) => ({
    dimension,
  }));
  const command = (name: string, description: string, ...options: Option[]): Command =>
    options
      .reduce((made, option) => made.addOption(option), program.command(name).description(description))
      .option('--json', 'print the result as JSON');
  const board = (): Option[] => [
    numeric('--height <length>', "the substrate's thickness; mm unless it has a unit", length).makeOptionMandatory(),
    numeric('--er <number>', 'its permittivity', { least: 1, most: 128 }),
    new Option('--material <name>', `or its laminate: ${Object.keys(LAMINATES).join(', ')}`),
    numeric('--copper <thickness>', 'such as 35um or 1oz; thin unless given', { ...length, least: 0 }),
  ];
  command(
    'synth',
    'prototype values, external Q and couplings of a band-pass filter',
    numeric('--order <count>', 'number of resonators').makeOptionMandatory(),
    numeric('--center <frequency>', 'centre frequency', frequency).makeOptionMandatory(),
    numeric('--bandwidth <frequency>', 'width of the equal-ripple band', frequency).makeOptionMandatory(),
    numeric('--return-loss <dB>', 'least return loss in the band').default(20),
    numeric('--zero <omega>', 'a pair of zeros this many half-bandwidths from the centre'),
    new Option('--exact', 'with zeros: adjust the couplings for equal ripple'),
    numeric('--q <number>', "the resonators' unloaded Q, for the response"),
    new Option('--out <file.s2p>', 'write the ideal response'),
    new Option('--plot <file.svg>', 'draw it'),
  ).action(synth);
  command(
    'line',
    "a line's width for an impedance, or its impedance for a width",
    ...board(),
    numeric('--impedance <ohms>', '50 unless given', resistance),
    numeric('--width <length>', 'in place of the impedance', length).conflicts('impedance'),
    numeric('--frequency <frequency>', 'for dispersion and the wavelength', frequency),
    new Option('--stripline', 'a strip midway between grounds that are --height apart'),
  ).action(line);
  command(
    'sir',
    "a stepped-impedance resonator's widths and lengths for two bands",
    numeric('--f1 <frequency>', 'first resonance', frequency).makeOptionMandatory(),
    numeric('--f2 <frequency>', 'second resonance', frequency).makeOptionMandatory(),
    ...board(),
    numeric('--z1 <ohms>', 'impedance of the middle, or of the grounded section', resistance),
    numeric('--w1 <length>', 'or its width', length).conflicts('z1'),
    numeric('--z2 <ohms>', 'impedance of the ends; left out, the sections are equally long', resistance),
    numeric('--w2 <length>', 'or their width', length).conflicts('z2'),
    new Option('--quarter-wave', 'a resonator that is grounded at one end'),
  ).action(sir);
}
