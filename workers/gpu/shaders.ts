// Kernels for gpu.js, as text so that no minifier touches them. They mirror the far-pair sums of the WebAssembly ones.
import { FAR_CELL } from '../../solver/assembly/backend.js';
import { LIKE, NONE, POINT, SLOT_FIRST, SOURCE, VERTICAL } from '../../solver/runtime/records.js';

/** Sets `at` and `t` to the table's interval, and the place in it, for a distance of (x, y). */
const LOCATE = `
  const shifted = Math.sqrt(x * x + y * y) / origin + 1;
  const octave = Math.floor(Math.log2(shifted));
  const steps = (shifted / Math.floor(Math.pow(2, octave) + 0.5) - 1) * intervals;
  const interval = Math.min(intervals - 1, Math.max(0, Math.floor(steps)));
  const t = steps - interval;
  const at = table + (octave * intervals + interval) * 24 * planes;`;

const valueAt = (offset: string): string =>
  `(tables[at + ${offset}] + t * (tables[at + ${offset} + 4] + t * tables[at + ${offset} + 8]))`;

/** One of a cell's numbers, in either language. */
export const of = (cell: string, key: (typeof FAR_CELL)[number]): string =>
  `cells[${FAR_CELL.length} * ${cell} + ${FAR_CELL.indexOf(key)}]`;

/** Sets the points along u and v, as `ordersOf` does in the kernels. */
const orders = (cell: string): string => `
  let ${cell}u = 4;
  let ${cell}v = 4;
  if (${of(cell, 'ring')} < 0.5) {
    if (gap > 1.63 * ${of(cell, 'sizeU')}) ${cell}u = 2;
    if (gap > 21.3 * ${of(cell, 'sizeU')}) ${cell}u = 1;
    if (gap > 1.63 * ${of(cell, 'sizeV')}) ${cell}v = 2;
    if (gap > 21.3 * ${of(cell, 'sizeV')}) ${cell}v = 1;
  }`;

const [CHARGE, CURRENTS] = [POINT.index.charge, POINT.index.currents];

/** One lane of one entry of a `FarBlock`. The last column is a sentinel, which a lost context would leave at zero. */
export const FILL_SHADER = `function (rows, columns, cells, rules, pairs, tables, origin, intervals, planes, sheets, paired, range, charges, width, first) {
  const lanes = 4 * planes;
  const column = Math.floor((this.thread.x + 0.5) / lanes);
  const lane = this.thread.x - column * lanes;
  const plane = Math.floor((lane + 0.5) / 4);
  let total = 0;
  if (column >= width) total = 1;
  else if (column <= first + this.thread.y) {
    for (let m = 0; m < 4; m++) {
      for (let n = 0; n < 4; n++) {
        const down = rows[4 * this.thread.y + m];
        const across = columns[4 * column + n];
        if (down * across !== 0) {
          const a = Math.floor((Math.abs(down) - 0.5) / 4);
          const b = Math.floor((Math.abs(across) - 0.5) / 4);
          let c = a;
          let d = b;
          if (a < paired && b >= paired && b < 2 * paired) {
            c = Math.max(a, b - paired);
            d = Math.min(a, b - paired) + paired;
          }
          const apart = Math.max(Math.abs(${of('c', 'gridX')} - ${of('d', 'gridX')}), Math.abs(${of('c', 'gridY')} - ${of('d', 'gridY')}));
          const pair = 3 * (${of('a', 'sheet')} * sheets + ${of('b', 'sheet')});
          const kind = pairs[pair + 1];
          if (apart > ${of('c', 'reach')} + ${of('d', 'reach')} && kind !== ${NONE} && (charges < 0.5 || kind === ${LIKE})) {
            const own = ${CURRENTS} + 2 * (Math.abs(down) - 1 - 4 * a);
            const other = ${CURRENTS} + 2 * (Math.abs(across) - 1 - 4 * b);
            const dx = ${of('a', 'x')} - ${of('b', 'x')};
            const dy = ${of('a', 'y')} - ${of('b', 'y')};
            const beside = Math.sqrt(dx * dx + dy * dy) - ${of('a', 'radius')} - ${of('b', 'radius')};
            const gap = Math.sqrt(beside * beside + pairs[pair + 2] * pairs[pair + 2]);
            ${orders('a')}
            ${orders('b')}
            const ruleA = ${of('a', 'rules')} + ${POINT.words} * (7 * (au - 1) + au * (av - 1));
            const ruleB = ${of('b', 'rules')} + ${POINT.words} * (7 * (bu - 1) + bu * (bv - 1));
            const table = 4 * pairs[pair] + 20 * plane + lane;
            let sum = 0;
            for (let i = 0; i < au * av && beside <= range; i++) {
              const p = ruleA + ${POINT.words} * i;
              for (let j = 0; j < bu * bv; j++) {
                const q = ruleB + ${POINT.words} * j;
                const x = dx + rules[p] - rules[q];
                const y = dy + rules[p + 1] - rules[q + 1];
                ${LOCATE}
                const scalar = ${valueAt('12')};
                const vector = ${valueAt('0')};
                if (charges > 0.5 || kind === ${VERTICAL}) sum += scalar * rules[p + ${CHARGE}] * rules[q + ${CHARGE}];
                else if (kind === ${LIKE}) sum += vector * (rules[p + own] * rules[q + other] + rules[p + own + 1] * rules[q + other + 1]);
                else if (kind === ${SLOT_FIRST}) {
                  sum += vector * rules[p + ${CHARGE}] * (rules[q + other + 1] * x - rules[q + other] * y);
                  sum -= scalar * rules[q + ${CHARGE}] * (rules[p + own] * x + rules[p + own + 1] * y);
                } else {
                  sum -= vector * rules[q + ${CHARGE}] * (rules[p + own + 1] * x - rules[p + own] * y);
                  sum += scalar * rules[p + ${CHARGE}] * (rules[q + other] * x + rules[q + other + 1] * y);
                }
              }
            }
            if (down * across > 0) total += sum;
            else total -= sum;
          }
        }
      }
    }
  }
  return total;
}`;

/** One of the four numbers of the ground's current at one point. A last column is the sentinel. */
export const GROUND_SHADER = `function (points, cells, sources, tables, origin, intervals, planes, cellCount) {
  let total = 0;
  if (this.thread.x > 3) total = 1;
  else {
    const axis = Math.floor((this.thread.x + 0.5) / 2);
    const imaginary = this.thread.x - 2 * axis;
    for (let n = 0; n < cellCount; n++) {
      const source = ${SOURCE.words} * n;
      const table = cells[4 * n + 2];
      const dx = cells[4 * n] - points[2 * this.thread.y];
      const dy = cells[4 * n + 1] - points[2 * this.thread.y + 1];
      const beside = Math.max(0, Math.sqrt(dx * dx + dy * dy) - sources[source + ${SOURCE.index.radius}]);
      const gap = Math.sqrt(beside * beside + cells[4 * n + 3] * cells[4 * n + 3]) / sources[source + ${SOURCE.index.size}];
      if (table >= 0 && gap >= 0.6) {
        const turned = sources[source + ${SOURCE.index.turned}];
        const part = Math.abs(axis - turned);
        let first = 5;
        if (gap > 10) first = 0;
        else if (gap > 1.6) first = 1;
        for (let i = 0; i < 3 * first + 1; i++) {
          const point = source + ${SOURCE.index.points} + 8 * (first + i);
          const x = dx + sources[point];
          const y = dy + sources[point + 1];
          ${LOCATE}
          const lever = x + part * (y - x);
          const sign = 2 * imaginary - 1;
          const current = point + 4 + 2 * part;
          const vector = ${valueAt('0')} * sources[current + imaginary] + sign * ${valueAt('1')} * sources[current + 1 - imaginary];
          const scalar = ${valueAt('12')} * sources[point + 2 + imaginary] + sign * ${valueAt('13')} * sources[point + 3 - imaginary];
          total += (vector + lever * scalar) * (1 - 2 * turned * (1 - axis));
        }
      }
    }
  }
  return total;
}`;
