import { fstatSync, writeFileSync } from 'node:fs';
import type { Progress } from '../common/progress.js';
import { oneLine, rounded } from '../common/text.js';
import { piecesByLayer } from '../geometry/board/board.js';
import type { Layout } from '../geometry/layout/layout.js';
import { causeOf } from '../node/files.js';

export type TableRow = (string | number | null | undefined)[];

let showing = false;

export function clearProgress(): void {
  if (showing) process.stderr.write('\r\x1b[K');
  showing = false;
}

export function say(...lines: string[]): void {
  clearProgress();
  const text = `${lines.join('\n')}\n`;
  try {
    // Node's own stream to a file ignores a short write.
    if (fstatSync(1).isFile()) writeFileSync(1, text);
    else process.stdout.write(text);
  } catch (error) {
    throw new Error(`cannot write the output: ${causeOf(error)}.`);
  }
}

export function note(line: string): void {
  clearProgress();
  process.stderr.write(`${oneLine(line)}\n`);
}

export function warn(warnings: string[]): void {
  for (const warning of warnings) note(`warning: ${warning}`);
}

export const sayJson = (value: unknown): void => say(JSON.stringify(value));

/** Columns with their numbers to the right. */
export function table(rows: TableRow[], digits = 5): string {
  const cells = rows.map((row) =>
    row.map((cell) =>
      typeof cell === 'string' ? oneLine(cell) : Number.isFinite(cell) ? String(rounded(cell as number, digits)) : '–',
    ),
  );
  const widths = cells[0].map((_, c) => cells.reduce((most, row) => Math.max(most, row[c]?.length ?? 0), 0));
  const isText = (c: number): boolean => rows.slice(1).every((row) => typeof row[c] === 'string');
  return cells
    .map((row) =>
      row
        .map((cell, c) => (isText(c) ? cell.padEnd(widths[c]) : cell.padStart(widths[c])))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export const duration = (seconds: number): string =>
  seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;

/** A bar with the time left on a terminal. Elsewhere, with `log`, a line for each new stage. */
export function showProgress(log = false): (progress: Progress) => void {
  let [last, lastStage] = [0, ''];
  let first: { time: number; done: number } | undefined;
  return ({ stage, done }) => {
    const now = performance.now();
    first ??= { time: now, done };
    if (!process.stderr.isTTY) {
      if (log && stage !== lastStage) note(stage);
    } else if (now - last > 100) {
      const gained = done - first.done;
      const left = gained > 0.03 ? `, ${duration((((now - first.time) / 1000) * (1 - done)) / gained)} left` : '';
      process.stderr.write(`\r\x1b[K[${'#'.repeat(Math.round(20 * done)).padEnd(20, '.')}] ${stage}${left}`);
      [last, showing] = [now, true];
    }
    lastStage = stage;
  };
}

export const describePieces = (layout: Layout): string =>
  `Separate pieces: ${
    Object.entries(piecesByLayer(layout))
      .map(([name, count]) => `${count} on ${oneLine(name)}`)
      .join(', ') || 'none'
  }`;
