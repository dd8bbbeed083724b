// What every study shares: one moving mesh, saved points, shards, and points that fail alone.

import { Cancelled, InputError, messageOf } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { linspace, minBy } from '../../common/numbers.js';
import type { Progress } from '../../common/progress.js';
import type { Layout } from '../../geometry/layout/layout.js';
import type { Mesh } from '../../geometry/mesh/mesh.js';
import { meshLayout } from '../../geometry/mesh/mesher.js';
import { parseQuantity } from '../../geometry/project/expression.js';
import type { Project } from '../../geometry/project/project.js';
import { checkParameter, Reader } from '../../geometry/project/reader.js';
import type { SolverOptions } from '../../solver/analysis/bands.js';

/** Finished points, each under a text that holds everything it depends on. */
export interface PointStore {
  read(identity: string): unknown;
  /** It never throws: a point that cannot be saved is still a result. */
  write(identity: string, value: unknown): void;
  /** Says what could not be saved. */
  warnings?(): string[];
}

export interface StudyOptions {
  store?: PointStore;
  /** Solve only the points whose number, from 0, leaves `index` when divided by `count`. */
  shard?: { index: number; count: number };
  /** Solve nothing: use the store alone. */
  storedOnly?: boolean;
  onProgress?: (progress: Progress) => void;
}

/** A point has a result or an error, or else is left to another shard. */
export interface Outcome<T> {
  result?: T;
  error?: string;
  /** Whether the input was at fault. */
  refused?: boolean;
}

export type Compute<T> = (layout: Layout, mesh: Mesh, options: SolverOptions) => Promise<T>;

export interface Variation {
  name: string;
  values: number[];
}

/** Reads `name=first:last:count` or `name=a,b,c`. */
export function parseVariation(project: Project, text: string): Variation {
  const [, name, list] = /^\s*([^=\s]+)\s*=(.*)$/.exec(text) ?? [];
  if (!name) throw new InputError(`cannot read "${text}". Write name=first:last:count, or name=a,b,c.`);
  checkParameter(project, name);
  const value = (word: string): number => parseQuantity(word, undefined, Reader.of(project).scope.unit);
  const empty = new InputError(
    `the range of "${name}" is empty. Write first:last:count with two different ends, such as ${name}=0.2:2:10.`,
  );
  if (!list.trim()) throw empty;
  if (!list.includes(':')) return { name, values: list.split(',').map(value) };
  const [first, last, count, ...rest] = list.split(':').map(value);
  if (rest.length || !Number.isInteger(count))
    throw new InputError(`cannot read "${text}". Write first:last:count, with a whole count.`);
  if (count < 1 || (first === last) !== (count === 1)) throw empty;
  if (count > LIMITS.studyPoints) throw new InputError(`a study may have ${LIMITS.studyPoints} points, not ${count}.`);
  return { name, values: linspace(first, last, count).map((x) => Number(x.toPrecision(12))) };
}

function attempt<T>(work: () => T): T | InputError {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

export const identityOf = ({ place: _, notes: __, shapes: ___, ports, ...rest }: Layout): object => ({
  ...rest,
  ports: ports.map(({ site, impedance }) => [site, impedance]),
});

/** Of the first, middle and last layouts: the one whose mesh can be moved onto most of the others, then the finest. */
function chooseTemplate(layouts: Layout[]): { layout: Layout; mesh: Mesh } | undefined {
  const spread = (count: number): Layout[] => [
    ...new Set(linspace(0, layouts.length - 1, count).flatMap((n) => layouts[Math.round(n)] ?? [])),
  ];
  const candidates = spread(3).flatMap((layout) => {
    const mesh = attempt(() => meshLayout(layout));
    return mesh instanceof InputError ? [] : [{ layout, mesh }];
  });
  return minBy(candidates, ({ layout: own, mesh }) => {
    const moved = spread(5).filter(
      (layout) => layout === own || (attempt(() => meshLayout(layout, layout.density, mesh)) as Mesh).moved,
    );
    return -moved.length * LIMITS.unknowns - mesh.unknowns;
  });
}

export class Study<T> {
  private readonly layouts: (Layout | InputError)[];
  private readonly template?: { layout: Layout; mesh: Mesh };
  /** The points whose outlines changed too much for the one mesh. */
  readonly remeshed: number[] = [];

  /** With `moving`, every point uses one mesh with its nodes moved, so that curves have no steps. */
  constructor(
    private readonly kind: string,
    makers: (() => Layout)[],
    private readonly compute: Compute<T>,
    private readonly options: StudyOptions,
    moving: boolean | Layout = true,
  ) {
    this.layouts = makers.map(attempt);
    const sound = this.layouts.filter((layout): layout is Layout => !(layout instanceof InputError));
    if (!sound.length) throw this.layouts[0];
    if (moving) this.template = chooseTemplate(moving === true ? sound : [moving]);
  }

  /** One point, from the store if it is there. */
  async point(
    layout: Layout,
    wanted = true,
    onProgress?: StudyOptions['onProgress'],
  ): Promise<{ result: T; moved: boolean } | undefined> {
    const { store } = this.options;
    const identity = JSON.stringify([this.kind, identityOf(layout), this.template && identityOf(this.template.layout)]);
    let saved = store?.read(identity) as { result: T; moved: boolean } | undefined;
    if (saved || !wanted) return saved;
    const { template } = this;
    const mesh =
      layout === template?.layout
        ? { ...template.mesh, moved: true }
        : meshLayout(layout, layout.density, template?.mesh);
    saved = { result: await this.compute(layout, mesh, { onProgress }), moved: mesh.moved };
    store?.write(identity, saved);
    return saved;
  }

  async run(onPoint?: (outcomes: Outcome<T>[]) => void): Promise<Outcome<T>[]> {
    const { shard = { index: 0, count: 1 }, storedOnly, onProgress } = this.options;
    const outcomes: Outcome<T>[] = [];
    const total = this.layouts.length;
    for (const [n, layout] of this.layouts.entries()) {
      const report = ({ done }: Progress): void =>
        onProgress?.({ stage: `point ${n + 1} of ${total}`, done: (n + done) / total });
      try {
        if (layout instanceof InputError) throw layout;
        const found = await this.point(layout, !storedOnly && n % shard.count === shard.index, report);
        if (found && !found.moved && this.template) this.remeshed.push(n);
        outcomes.push({ result: found?.result });
      } catch (error) {
        if (error instanceof Cancelled) throw error;
        outcomes.push({ error: messageOf(error), refused: error instanceof InputError });
      }
      onPoint?.(outcomes);
    }
    return outcomes;
  }

  warnings(): string[] {
    const unsaved = this.options.store?.warnings?.() ?? [];
    if (!this.remeshed.length) return unsaved;
    return [
      ...unsaved,
      `the outline changes too much for one mesh, so ${this.remeshed.length} of the points have their own. Expect small steps in the curve there.`,
    ];
  }
}
