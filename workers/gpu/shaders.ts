// Kernels for gpu.js, as text so that no minifier touches them. They mirror the far-pair sums of the WebAssembly ones.
import { POINT, SOURCE } from '../../solver/runtime/records.js';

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

/**
 * One lane of one matrix entry. A row or column is two cells, each with the place in a point of the weight to use.
 * The last column is a sentinel, which a lost context would leave at zero.
 */
export const FILL_SHADER = `function (rows, columns, orders, cells, rules, pairs, tables, origin, intervals, planes, sheets, cellCount, width, first) {
  const lanes = 4 * planes;
  const column = Math.floor((this.thread.x + 0.5) / lanes);
  const lane = this.thread.x - column * lanes;
  const plane = Math.floor((lane + 0.5) / 4);
  let total = 0;
  if (column >= width) total = 1;
  else if (column <= first + this.thread.y) {
    for (let m = 0; m < 2; m++) {
      for (let n = 0; n < 2; n++) {
        const a = rows[4 * this.thread.y + 2 * m];
        const b = columns[4 * column + 2 * n];
        let code = -1;
        if (a >= 0 && b >= 0) code = orders[(2 * this.thread.y + m) * cellCount + b] - 1;
        if (code >= 0) {
          const own = rows[4 * this.thread.y + 2 * m + 1];
          const other = columns[4 * column + 2 * n + 1];
          const digit1 = Math.floor((code + 0.5) / 3);
          const digit2 = Math.floor((code + 0.5) / 9);
          const digit3 = Math.floor((code + 0.5) / 27);
          const au = Math.floor(Math.pow(2, code - 3 * digit1) + 0.5);
          const av = Math.floor(Math.pow(2, digit1 - 3 * digit2) + 0.5);
          const bu = Math.floor(Math.pow(2, digit2 - 3 * digit3) + 0.5);
          const bv = Math.floor(Math.pow(2, digit3) + 0.5);
          const ruleA = cells[4 * a + 3] + ${POINT.words} * (7 * (au - 1) + au * (av - 1));
          const ruleB = cells[4 * b + 3] + ${POINT.words} * (7 * (bu - 1) + bu * (bv - 1));
          const pair = 4 * (cells[4 * a + 2] * sheets + cells[4 * b + 2]);
          const table = pairs[pair] + 20 * plane + lane;
          const slotFirst = pairs[pair + 1];
          const slotSecond = pairs[pair + 2];
          const dx = cells[4 * a] - cells[4 * b];
          const dy = cells[4 * a + 1] - cells[4 * b + 1];
          let sum = 0;
          for (let i = 0; i < au * av; i++) {
            const p = ruleA + ${POINT.words} * i;
            for (let j = 0; j < bu * bv; j++) {
              const q = ruleB + ${POINT.words} * j;
              const x = dx + rules[p] - rules[q];
              const y = dy + rules[p + 1] - rules[q + 1];
              ${LOCATE}
              const scalar = ${valueAt('12')};
              if (own < ${POINT.index.currents}) sum += (1 - slotFirst - slotSecond) * scalar * rules[p + ${POINT.index.charge}] * rules[q + ${POINT.index.charge}];
              else {
                const vector = ${valueAt('0')};
                sum += (1 - slotFirst - slotSecond) * vector * (rules[p + own] * rules[q + other] + rules[p + own + 1] * rules[q + other + 1]);
                sum += slotFirst * vector * rules[p + ${POINT.index.charge}] * (rules[q + other + 1] * x - rules[q + other] * y);
                sum -= slotSecond * vector * rules[q + ${POINT.index.charge}] * (rules[p + own + 1] * x - rules[p + own] * y);
                sum -= slotFirst * scalar * rules[q + ${POINT.index.charge}] * (rules[p + own] * x + rules[p + own + 1] * y);
                sum += slotSecond * scalar * rules[p + ${POINT.index.charge}] * (rules[q + other] * x + rules[q + other + 1] * y);
              }
            }
          }
          if (m === n) total += sum;
          else total -= sum;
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
