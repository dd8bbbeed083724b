import { rounded } from '../../common/text.js';
import { parameterValues } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import { Reader, showParameter } from '../../geometry/project/reader.js';
import { parseMeasure } from '../../rf/quantities/units.js';
import { make } from '../dom/dom.js';

/** A slider and a box for each parameter. One that follows others is shown, and cannot be dragged. */
export class Sliders {
  private rows = new Map<string, { slider: HTMLInputElement; box: HTMLInputElement }>();

  constructor(
    private readonly parent: HTMLElement,
    private readonly onChange: (name: string, value: number) => void,
    /** While a slider is dragged, and when one is about to be. */
    private readonly onSlide: (name: string, value: number) => void,
    private readonly onReach: (name: string) => void,
  ) {}

  /** With `fresh`, the ranges start anew. Otherwise they stay, so that a slider does not run from the pointer. */
  show(project: Project, fresh: boolean): void {
    const values = Object.entries(parameterValues(project));
    if (fresh || values.map(([name]) => name).join() !== [...this.rows.keys()].join()) {
      this.rows = new Map(
        values.map(([name]) => [
          name,
          {
            slider: make('input', { type: 'range', ariaLabel: name, max: '-1' }),
            box: make('input', { type: 'number', step: 'any', ariaLabel: `Value of ${name}` }),
          },
        ]),
      );
      this.parent.replaceChildren(
        ...[...this.rows].flatMap(([name, { slider, box }]) => [make('span', { title: name }, name), slider, box]),
      );
    }
    for (const [name, value] of values) {
      const { slider, box } = this.rows.get(name) as { slider: HTMLInputElement; box: HTMLInputElement };
      const source = String(project.data.parameters?.[name]);
      const derived = values.some(([other]) => source.split(/[^\p{L}\d_]+/u).includes(other));
      if (value < Number(slider.min) || value > Number(slider.max) || slider.max === '-1') {
        const ends =
          project.data.tune?.[name]?.map((end) => Reader.of(project).number(end)) ??
          (value ? [value / 2, 1.5 * value] : [-1, 1]);
        const [low, high] = [Math.min(value, ...ends), Math.max(value, ...ends)];
        const step = 10 ** Math.floor(Math.log10((high - low) / 200));
        Object.assign(slider, {
          min: rounded(step * Math.floor(low / step), 12),
          max: rounded(step * Math.ceil(high / step), 12),
          step,
        });
      }
      // The box is in the unit that the text would have, and the slider in SI.
      const unit = String(showParameter(project, name, value)).split(' ')[1];
      const size = parseMeasure(`1 ${unit}`)?.value ?? 1;
      (slider.previousElementSibling as HTMLElement).textContent = unit ? `${name}, ${unit}` : name;
      for (const control of [slider, box]) {
        if (control !== document.activeElement || control === slider)
          control.value = String(rounded(control === box ? value / size : value, 7));
        Object.assign(control, { disabled: derived, title: derived ? source : '' });
      }
      slider.oninput = () => {
        box.value = String(rounded(slider.valueAsNumber / size, 12));
        this.onSlide(name, slider.valueAsNumber);
      };
      slider.onchange = () => this.onChange(name, slider.valueAsNumber);
      slider.onpointerenter = slider.onfocus = () => this.onReach(name);
      slider.dataset.name = name;
      box.onchange = () =>
        Number.isFinite(box.valueAsNumber) && this.onChange(name, rounded(box.valueAsNumber * size, 15));
    }
  }
}
