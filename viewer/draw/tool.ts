// A tool shows a ghost while it works, and ends in one edit of the text.

import type { Point } from '../../geometry/polygons/polygon.js';
import type { Path } from '../../geometry/project/schema.js';
import type { Ghost } from './sheet.js';
import type { Sketch } from './sketch.js';

export interface ToolContext {
  sketch: Sketch;
  /** The layer that is drawn on. */
  layer: number;
  selected?: Path;
  /** How near the pointer must come to something, in the project's unit. */
  reach: number;
  grid: number;
  /** The tool's own setting: a width, a diameter or a part. */
  option: string;
  snap(p: Point, except?: Path): Point;
  select(id?: Path): void;
  pan(by: Point): void;
  apply(text: string): void;
  /** Adds an item to a list of the project, and selects it. */
  add(list: 'shapes' | 'vias' | 'ports', item: object): void;
}

export interface Tool {
  hint: string;
  down?(context: ToolContext, p: Point): void;
  move(context: ToolContext, p: Point): Ghost;
  up?(context: ToolContext, p: Point): void;
  /** On Enter or a double click. */
  finish?(context: ToolContext): void;
  /** Takes back the last step of something unfinished, and says whether there was one. */
  undo?(): boolean;
}

export const brief = (x: number): number => Number(x.toFixed(4));
