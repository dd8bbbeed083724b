// The side panes: their widths, and whether they are folded away.

import { clamp } from '../../common/numbers.js';
import { byId, recall, remember } from '../dom/dom.js';

type Pane = { width?: number; folded?: boolean };

export function wirePanes(): void {
  const panes = recall<Record<string, Pane>>('panes') ?? {};
  for (const [name, sign] of [
    ['source', 1],
    ['plots', -1],
  ] as const) {
    const [section, handle, button] = [name, `${name}-handle`, `fold-${name}`].map((id) => byId(id));
    const change = (own: Pane): void => {
      const { width, folded = false } = Object.assign(panes, { [name]: { ...panes[name], ...own } })[name];
      section.hidden = handle.hidden = folded;
      button.ariaPressed = String(!folded);
      if (folded || width) document.body.style.setProperty(`--${name}`, `${folded ? 0 : width}px`);
      else document.body.style.removeProperty(`--${name}`);
      remember('panes', panes);
    };
    const widen = (by: number): void =>
      change({ width: clamp(section.offsetWidth + sign * by, 220, 0.6 * innerWidth) });
    handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId);
    handle.onpointermove = ({ buttons, clientX }) =>
      buttons && widen(clientX - section.getBoundingClientRect()[sign > 0 ? 'right' : 'left']);
    handle.onkeydown = ({ key }) => widen({ ArrowLeft: -20, ArrowRight: 20 }[key] ?? 0);
    button.onclick = () => change({ folded: !section.hidden });
    change({});
  }
}
