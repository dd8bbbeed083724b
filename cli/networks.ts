// S-parameter files, as the commands read and write them.

import { extname } from 'node:path';
import { Option } from 'commander';
import { InputError } from '../common/errors.js';
import { LIMITS } from '../common/limits.js';
import { range } from '../common/numbers.js';
import { readBytes, writeWhole } from '../node/files.js';
import { type PortPair, toMixedMode } from '../rf/mixed-mode.js';
import { type Network, renormalise } from '../rf/network.js';
import { parseTouchstone } from '../rf/touchstone/read.js';
import { formatTouchstone, networkCsv } from '../rf/touchstone/write.js';
import { note, warn } from './print.js';

/** Refuses a Touchstone name that promises another number of ports. */
export function checkExtension(path: string | undefined, ports: number): void {
  const promised = /^\.s(\d+)p$/i.exec(extname(path ?? ''))?.[1];
  if (promised && Number(promised) !== ports)
    throw new InputError(`the result has ${ports} ports. Name the file .s${ports}p.`, { file: path });
}

export function readNetwork(path: string, ohms?: number): Network {
  const { network, notes } = parseTouchstone(readBytes(path, LIMITS.dataBytes), path);
  for (const line of notes) note(`note: ${line}`);
  return ohms && network.impedances.some((own) => own !== ohms)
    ? renormalise(
        network,
        network.impedances.map(() => ohms),
      )
    : network;
}

/** Reads `1,2:3,4`: the plus and the minus port of each pair. */
export function parsePairs(text: string | boolean | undefined, ports: number): PortPair[] | undefined {
  if (!text) return undefined;
  const pairs =
    text === true
      ? range(ports >> 1).map((n) => [2 * n, 2 * n + 1])
      : text.split(':').map((pair) => pair.split(',').map((port) => Number(port) - 1));
  const all = pairs.flat();
  if (
    !all.length ||
    pairs.some(({ length }) => length !== 2) ||
    new Set(all).size < all.length ||
    !all.every((port) => range(ports).includes(port))
  )
    throw new InputError(
      `--mixed-mode needs pairs of different ports from 1 to ${ports}. Write 1,2:3,4, for instance.`,
    );
  return pairs as PortPair[];
}

export const mixedModeFlag = (): Option =>
  new Option(
    '--mixed-mode [pairs]',
    'write differential and common modes of these pairs of ports; 1,2:3,4 unless given',
  );

/** In the format that the name asks for: CSV, Touchstone 2.0 for .ts or for mixed modes, or else Touchstone 1.1. */
export function writeNetwork(path: string, network: Network, comments: string[], pairs?: PortPair[]): void {
  const mixed = pairs && toMixedMode(network, pairs);
  if (/\.csv$/i.test(path)) {
    writeWhole(path, networkCsv(mixed?.network ?? network, mixed?.order));
    return;
  }
  const version = pairs || /\.ts$/i.test(path) ? 2 : 1;
  writeWhole(path, formatTouchstone(network, { comments, version, pairs }));
  if (version === 1 && new Set(network.impedances).size > 1)
    warn([
      `the ports of ${path} have unequal impedances, which most programs misread in Touchstone 1.1. Name the file .ts for version 2.0, or use convert --impedance 50.`,
    ]);
}
