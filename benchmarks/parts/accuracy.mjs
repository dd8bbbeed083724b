// The reference cases' errors on two meshes, as docs/accuracy.md lists them.
import { readFileSync } from 'node:fs';
import { parseTouchstone } from '../../dist/index.js';
import { mismatch, passBands } from '../../tests/support/mismatch.mjs';
import { printTable, reference, stackwave } from '../support.mjs';

const worstOff = (found, wanted) => Math.max(...wanted.map((value, n) => 100 * Math.abs(found[n] / value - 1)));
const onMeshes = (command, name) =>
  ['normal', 'fine'].map((mesh) => stackwave([command, reference(`${name}.yaml`), '--mesh', mesh], 1));
const couplingsOf = (f) => [0, 2].map((n) => (f[n + 1] ** 2 - f[n] ** 2) / (f[n + 1] ** 2 + f[n] ** 2));

function networkRows(name) {
  const wanted = parseTouchstone(readFileSync(reference(`${name}.s2p`))).network;
  const results = onMeshes('solve', name);
  const bands = (network, key) => passBands(network).map((band) => band[key]);
  return [
    [name, 'ΔS', ...results.map((own) => mismatch(own, wanted))],
    ...(/four-pole|dual-band/.test(name) ? ['centre', 'width'] : []).map((key) => [
      name,
      `Band ${key}, %`,
      ...results.map((own) => worstOff(bands(own, key), bands(wanted, key))),
    ]),
  ];
}

function modeRows(name) {
  const wanted = JSON.parse(readFileSync(reference(`${name}.json`))).frequencies;
  const results = onMeshes('modes', name).map(({ modes }) => modes.map(({ frequency }) => frequency));
  return [
    [name, 'Frequency, %', ...results.map((own) => worstOff(own, wanted))],
    ...(wanted.length === 4
      ? [[name, 'k, %', ...results.map((own) => worstOff(couplingsOf(own), couplingsOf(wanted)))]]
      : []),
  ];
}

export function run() {
  const stripline = onMeshes('solve', 'stripline').map(({ s: [[[s11], [s21]]] }) => {
    return 100 * Math.hypot(s11.re, s11.im) + worstOff([Math.atan2(s21.im, s21.re)], [-Math.PI / 2]);
  });
  printTable('Against the reference cases', [
    ['Case', 'Figure', 'Normal', 'Fine'],
    ['stripline', 'Error, %', ...stripline],
    ...[
      'sheen-lowpass',
      'dumbbell-dgs',
      'u-dgs',
      'slot-transition',
      'via-shunt',
      'via-through',
      'via-four-layer',
      'post-filter',
      'four-pole',
      'dual-band',
    ].flatMap(networkRows),
    ...['sir', 'pair-electric', 'pair-magnetic', 'pair-aperture', 'boxed-strip'].flatMap(modeRows),
  ]);
}
