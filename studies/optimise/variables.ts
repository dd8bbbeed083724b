import { TUNING } from '../../common/defaults.js';
import { clamp } from '../../common/numbers.js';
import { rounded } from '../../common/text.js';
import type { Layout } from '../../geometry/layout/layout.js';
import { parameterValues } from '../../geometry/layout/layout.js';
import type { Project } from '../../geometry/project/project.js';
import { checkParameter, Reader } from '../../geometry/project/reader.js';
import type { Settings } from '../solve/solve.js';
import { layoutOf } from '../solve/solve.js';

/** A layout after a small step of one variable. */
export interface Nudge {
  name: string;
  step: number;
  layout: Layout;
}

/** A value to the digits that its range calls for. */
function snap(value: number, span: number): number {
  const grid = 10 ** (Math.floor(Math.log10(span)) - 3);
  return rounded(grid * Math.round(value / grid), 12);
}

/** The parameters under `tune`. A search sees each as a share of its range. */
export class Variables {
  readonly ranges: { name: string; low: number; span: number }[];
  readonly start: number[];

  constructor(
    private readonly project: Project,
    private readonly settings: Settings,
  ) {
    const read = Reader.of(project, settings.set).at('tune');
    this.ranges = Object.entries(project.data.tune ?? {}).map(([name, ends]) => {
      checkParameter(project, name);
      const [low, high] = ends.map((end) => read.at(name).quantity(end).value);
      if (!(high > low)) read.at(name).fail(`the range of "${name}" is empty. Write [low, high].`);
      return { name, low, span: high - low };
    });
    if (!this.ranges.length)
      read.fail('nothing is marked for tuning. Add "tune" with a [low, high] for each parameter to move.');
    const given = parameterValues(project, settings.set);
    this.start = this.ranges.map(({ name, low, span }) => clamp((given[name] - low) / span, 0, 1));
  }

  valuesAt(x: number[]): Record<string, number> {
    return Object.fromEntries(
      this.ranges.map(({ name, low, span }, v) => [
        name,
        clamp(snap(low + span * x[v], span), low, rounded(low + span, 12)),
      ]),
    );
  }

  layoutAt(x: number[]): Layout {
    return layoutOf(this.project, this.settings, this.valuesAt(x));
  }

  nudges(x: number[], frequencies: number[]): Nudge[] {
    return this.ranges.map(({ name, span }, v) => {
      const nudged = x.with(v, x[v] + (x[v] > 1 - TUNING.nudge ? -TUNING.nudge : TUNING.nudge));
      const step = (this.valuesAt(nudged)[name] - this.valuesAt(x)[name]) / span;
      return { name, layout: { ...this.layoutAt(nudged), frequencies }, step };
    });
  }
}

/** The changes that keep within `reach` and inside the ranges. */
export const boundsFrom = (x: number[], reach: number): [number, number][] =>
  x.map((value) => [Math.max(-reach, -value), Math.min(reach, 1 - value)]);
