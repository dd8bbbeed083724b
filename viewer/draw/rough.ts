// As much of a board as can be drawn while its project has a fault.

import { InputError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { range } from '../../common/numbers.js';
import { readEnds, type Via } from '../../geometry/board/vias.js';
import { type Layout, layOut } from '../../geometry/layout/layout.js';
import { merge } from '../../geometry/polygons/booleans.js';
import { along, type Point, placement } from '../../geometry/polygons/polygon.js';
import { withValue } from '../../geometry/project/edits.js';
import { type Project, parseProject } from '../../geometry/project/project.js';
import { Reader, type Value } from '../../geometry/project/reader.js';
import type { Path, ProjectData } from '../../geometry/project/schema.js';
import { drawShapes } from '../../geometry/shapes/shapes.js';

export function unlessFaulty<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The corners of a polygon, or of a path's centre line, where they lie on the board, in the project's unit. */
export function cornersOfShape({ project }: { project: Project }, id?: Path): Point[] {
  const shape = id?.[0] === 'shapes' ? project.data.shapes?.[id[1] as number] : undefined;
  const root = Reader.of(project);
  const pointOf = (given: Value[]): Point => given.map((value) => root.quantity(value).value) as Point;
  const corners = (): Point[] =>
    (shape?.polygon ?? shape?.path ?? [])
      .map(pointOf)
      .map(placement(shape?.mirror, root.number(shape?.turn ?? 0), pointOf(shape?.move ?? [0, 0])));
  return unlessFaulty(corners) ?? [];
}

/** The vias that can be read, each with its entry, whether or not they touch. */
export function viasOf(project: Project, { stack }: Layout): (Via & { id: Path })[] {
  const root = Reader.of(project);
  return (project.data.vias ?? []).flatMap(
    (entry, v) =>
      unlessFaulty(() =>
        range(root.count(entry.count ?? 1, LIMITS.vias)).map((n) => ({
          ...readEnds(root, stack, entry),
          id: ['vias', v],
          name: entry.name?.toString(),
          at: along(root.point(entry.at), root.point(entry.step ?? [0, 0]), n),
          diameter: Math.abs(root.length(entry.diameter)),
        })),
      ) ?? [],
  );
}

/** Each shape and via is read alone, and there are no ports. Nothing if the stack or a parameter is wrong. */
export function roughLayout(project: Project): Layout | undefined {
  const { version, units, parameters, stack, artwork, shapes: entries = [], box: walls } = project.data;
  const sweep = { start: '1 GHz', stop: '1 GHz', points: 1 };
  const bare = (more: object): Layout | undefined =>
    unlessFaulty(() =>
      layOut(
        { ...project, data: { version, units, parameters, stack, sweep, ...more } as ProjectData },
        undefined,
        () => {},
      ),
    );
  const base = bare({ artwork }) ?? bare({});
  if (!base) return undefined;
  const root = Reader.of(project);
  const shapes = entries.flatMap((entry, n) => {
    const id = ['shapes', n];
    const alone = new Reader({ ...project, data: { ...project.data, shapes: [entry] } }, root.scope);
    const outline = cornersOfShape({ project }, id).map((p) => along([0, 0], p, base.unit.metres));
    const drawn =
      unlessFaulty(() => drawShapes(alone)) ?? (outline.length ? [{ layer: entry.layer, rings: [outline] }] : []);
    return drawn.map(({ layer, rings }) => ({
      id,
      rings,
      conductor: Math.max(
        0,
        base.stack.conductors.findIndex(({ name }) => name === String(layer)),
      ),
    }));
  });
  return {
    ...base,
    shapes,
    pieces: base.pieces.map((own, c) =>
      merge([...own.flat(), ...shapes.flatMap(({ conductor, rings }) => (conductor === c ? rings : []))]),
    ),
    vias: [...viasOf(project, base), ...base.vias],
    box: walls && unlessFaulty(() => root.box(walls.rect)),
    notes: [],
  };
}

/** The place that a port's fault advises, as an edit, if the port is then accepted there. */
export function adviceFor(project: Project, fault: InputError): { label: string; text: string } | undefined {
  const [, number, x, y] =
    /port (\d+)\b.*(?:such as|Move it to) \((-?[\d.e-]+), (-?[\d.e-]+)\)/.exec(fault.reason) ?? [];
  if (!number) return undefined;
  const key = fault.reason.startsWith('"minus"') ? 'minus' : 'at';
  const text = withValue(project.text, ['ports', Number(number) - 1, key], [Number(x), Number(y)]);
  let still = false;
  const layout = unlessFaulty(() =>
    layOut(parseProject(text, project.file, project.files), undefined, ({ reason }) => {
      still = new RegExp(`port ${number}\\b`).test(reason);
    }),
  );
  return layout && !still ? { label: `Move port ${number} to (${x}, ${y})`, text } : undefined;
}
