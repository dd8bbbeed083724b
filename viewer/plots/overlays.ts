// Measurements that are laid over the open project's solve.

import { range } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import { type Network, renormalise } from '../../rf/network.js';
import { make } from '../dom/dom.js';
import { current, keep } from '../state/projects.js';
import { traceColour } from './chart.js';
import type { Overlay } from './figures.js';

/** Those least like the first two traces come first. */
const COLOURS = [6, 9, 7, 8, 5, 4];

const kept = (): Overlay[] => current.overlays as Overlay[];
const converted = new WeakMap<Network, Network>();

/** A network as seen from other ports' impedances, so that two curves can be compared. */
export function seenFrom(network: Network, ports: number[] = []): Network {
  const wanted = network.impedances.map((ohms, n) => ports[n] ?? ohms);
  if (wanted.join() === network.impedances.join()) return network;
  if (converted.get(network)?.impedances.join() !== wanted.join()) converted.set(network, renormalise(network, wanted));
  return converted.get(network) as Network;
}

/** The overlays at the impedances of the solve's ports, or else of the first one's. One that had others says so. */
export const overlaysAt = (ports: number[] | undefined = kept()[0]?.network.impedances): Overlay[] =>
  kept().map((overlay) => {
    const network = seenFrom(overlay.network, ports);
    const ohms = ({ impedances }: Network): string => [...new Set(impedances.map((own) => rounded(own)))].join('/');
    const note = network === overlay.network ? '' : ` (${ohms(overlay.network)} Ω, shown at ${ohms(network)})`;
    return { ...overlay, network, label: overlay.label + note };
  });

export function addOverlay(name: string, network: Network): void {
  const label = range(1, kept().length + 2)
    .map((n) => (n > 1 ? `${name} (${n})` : name))
    .find((own) => kept().every((other) => other.label !== own)) as string;
  const colour = COLOURS.find((own) => kept().every((other) => other.colour !== own)) ?? 4;
  keep({ overlays: [...kept(), { label, network, colour }] });
}

/** Each one's name, which can be edited, and a button that removes it. */
export const overlayKeys = (shown: Overlay[], onChange: () => void): HTMLElement[] =>
  kept().map((overlay, n) => {
    const change = (...next: Overlay[]): void => {
      keep({ overlays: kept().toSpliced(n, 1, ...next) });
      onChange();
    };
    const name = make('span', { contentEditable: 'plaintext-only', title: 'Click to rename' }, overlay.label);
    name.style.color = traceColour(overlay.colour);
    name.addEventListener('keydown', ({ key }) => key === 'Enter' && name.blur());
    name.onblur = () =>
      name.textContent !== overlay.label && change({ ...overlay, label: name.textContent?.trim() || overlay.label });
    return make(
      'span',
      { className: 'overlay' },
      name,
      shown[n].label.slice(overlay.label.length),
      make('button', { className: 'link', ariaLabel: `Remove ${overlay.label}`, onclick: () => change() }, '×'),
    );
  });
