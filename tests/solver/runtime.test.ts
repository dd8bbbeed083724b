import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Engine } from '../../solver/runtime/engine.js';
import { f32, f64, i32, nested, pointer, record, simd } from '../../solver/runtime/record.js';
import { engine } from '../support/boards.js';

test("the kernels' declared arguments are those of the AssemblyScript, in number", () => {
  const text = readFileSync('solver/runtime/calls.ts', 'utf8');
  const count = (list) => list.split(':').length - 1;
  const declared = Object.fromEntries([
    ...[...text.matchAll(/^ {2}(\w+): \[([^\]]*)\];/gm)].map(([, name, list]) => [name, 2 + count(list)]),
    ...[...text.matchAll(/^ {2}(\w+)\(([^)]*)\): /gm)].map(([, name, list]) => [name, count(list)]),
  ]);
  expect(declared).toEqual(
    Object.fromEntries(Object.entries(engine.kernels).map(([name, kernel]) => [name, kernel.length])),
  );
});

test('a record is laid out as C would, and refuses a list that is too long for it', () => {
  const inner = record({ a: i32(), b: f32() });
  const type = record({ flag: i32(), size: f64(), inner: nested(inner), lanes: simd(f32(4)), next: pointer() });
  expect([...Object.values(type.fields).map(({ offset }) => offset), type.bytes]).toEqual([0, 8, 16, 32, 48, 64]);
  engine.heap.borrow(() => {
    const records = engine.heap.records(type, 2);
    records.set(1, { size: 0.1, inner: { b: 3 }, lanes: [1, 2], next: records.at(1) });
    expect([...records.flat('f32').data.subarray(20, 27)]).toEqual([0, 3, 0, 0, 1, 2, 0]);
    expect([records.get(1, 'size'), records.get(1, 'next') - records.address]).toEqual([0.1, 64]);
    expect(() => records.set(0, { lanes: [1, 2, 3, 4, 5] })).toThrow('no room for 5 numbers in lanes');
  });
});

test('views and records outlast the growth of the heap', () => {
  const { heap } = Engine.create(false);
  const [view, records] = [heap.putF64([1, 2, 3]), heap.putRecord(record({ size: f64() }), { size: 4 })];
  const before = heap.memory.buffer;
  heap.reserve('u8', before.byteLength);
  expect(heap.memory.buffer === before).toBe(false);
  expect([...view.part(1).data, records.get(0, 'size')]).toEqual([2, 3, 4]);
});
