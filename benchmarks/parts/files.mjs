import { bundled, medianOf, printTable, timed } from '../support.mjs';

export function run() {
  const script = bundled('benchmarks/files.ts');
  const rows = Object.entries({ Touchstone: 2000, project: 1000, Gerber: 1000, DXF: 1000, drills: 10_000 }).map(
    ([format, count]) => {
      const [usual, large] = [count, 10 * count].map((items) =>
        medianOf(3, () => JSON.parse(timed(process.execPath, [script, format, String(items)]).output)),
      );
      return [
        format,
        count,
        usual.seconds,
        large.seconds / usual.seconds,
        usual.bytes / 1e6,
        large.bytes / usual.bytes,
      ];
    },
  );
  printTable('Reading a file, and one of ten times the size', [
    ['Format', 'Items', 'Seconds', 'Tenfold over that', 'MB', 'Tenfold over that'],
    ...rows,
  ]);
}
