// How a record is declared, and how TypeScript writes and reads one. records.ts holds the declarations.
import { type I32, type Owner, type Scalar, View } from './view.js';

/** Anything in the heap. Null and undefined stand for none. */
export type Pointer = View | Records | null | undefined;

type FieldType = Exclude<Scalar, 'u8'>;

export interface Field<Value = unknown> {
  type: FieldType;
  /** Its numbers, and the bytes to which its start is aligned. */
  count: number;
  align: number;
  inner?: RecordType;
  /** Never set: it carries the type of what may be written. */
  value?: Value;
}

export interface RecordType<Fields extends Record<string, Field> = Record<string, Field>> {
  fields: { [Name in keyof Fields]: Fields[Name] & { offset: number } };
  /** Each field's place, counted in numbers of its own type, for loops over a flat copy. */
  index: Record<keyof Fields, number>;
  bytes: number;
  /** Its length in numbers of 32 bits. */
  words: number;
  align: number;
}

export type FieldValues<Type extends RecordType> = { [Name in keyof Type['fields']]?: Type['fields'][Name]['value'] };
type FieldName<Type extends RecordType> = keyof Type['fields'] & string;

type Word = Pointer | number;
const wordOf = (value: Word): number => (typeof value === 'number' ? value : (value?.address ?? 0));
const bytesOf = (type: Scalar): number => (type === 'f64' ? 8 : type === 'u8' ? 1 : 4);
const aligned = (bytes: number, align: number): number => align * Math.ceil(bytes / align);

/** Declares one value, or a list with room for `count`. A last list of 0 gets its length when the records are taken. */
type Declare<Value> = { (): Field<Value>; (count: number): Field<ArrayLike<Value>> };
const declarer = <Value>(type: FieldType): Declare<Value> =>
  ((count = 1) => ({ type, count, align: bytesOf(type) })) as Declare<Value>;

export const i32 = declarer<number>('i32');
export const f32 = declarer<number>('f32');
export const f64 = declarer<number>('f64');
export const pointer = declarer<Pointer>('i32');
/** A list of pointers and whole numbers. */
export const mixed = declarer<Word>('i32');
/** The same field, starting on a SIMD vector. */
export const simd = <Value>(field: Field<Value>): Field<Value> => ({ ...field, align: 16 });
/** One record within another. */
export const nested = <Type extends RecordType>(inner: Type): Field<FieldValues<Type>> => ({
  type: 'i32',
  count: inner.words,
  align: inner.align,
  inner,
});

/** Lays the fields out in their order, as C would. */
export function record<Fields extends Record<string, Field>>(declared: Fields): RecordType<Fields> {
  const type: RecordType = { fields: {}, index: {}, bytes: 0, words: 0, align: 4 };
  for (const name in declared) {
    const { type: scalar, count, align, inner } = declared[name];
    const offset = aligned(type.bytes, align);
    type.fields[name] = { type: scalar, count, align, inner, offset };
    type.index[name] = offset / bytesOf(scalar);
    type.bytes = offset + count * bytesOf(scalar);
    type.align = Math.max(type.align, align);
  }
  type.bytes = aligned(type.bytes, type.align);
  type.words = type.bytes / 4;
  return type as RecordType<Fields>;
}

/** The bytes from one record to the next, if a last list of no fixed length holds `extra` numbers. */
export const strideOf = ({ bytes, fields }: RecordType, extra: number): number =>
  extra ? bytes + extra * bytesOf(Object.values(fields).at(-1)?.type as Scalar) : bytes;

/** Records of one type, side by side in a heap. They last until the heap takes its memory back. */
export class Records<Type extends RecordType = RecordType> {
  constructor(
    private readonly heap: Owner,
    readonly type: Type,
    readonly address: number,
    readonly count: number,
    private readonly stride: number,
  ) {}

  /** One of them, to point to or to give to a kernel. */
  at(n: number): Records<Type> {
    return new Records(this.heap, this.type, this.address + n * this.stride, 1, this.stride);
  }

  /** A list, for a kernel, of the records with these numbers. */
  pointersTo(numbers: ArrayLike<number>): I32 {
    return this.heap.pointersAt(this.address, this.stride, numbers);
  }

  /** Writes some fields of record `n`. Those that are left out or undefined stay as they are. */
  set(n: number, values: FieldValues<Type>): this {
    this.write(this.type, this.address + n * this.stride, values);
    return this;
  }

  private write({ fields, bytes }: RecordType, address: number, values: Record<string, unknown>): void {
    const { f32, f64, i32 } = this.heap.arrays;
    for (const name in values) {
      const value = values[name];
      if (value === undefined) continue;
      const { type, count, offset, inner } = fields[name];
      const at = address + offset;
      // Each type has a store of its own, with a whole index: one store for all of them is several times slower.
      if (inner) this.write(inner, at, value as Record<string, unknown>);
      else if (count === 1) {
        if (type === 'f64') f64[at >>> 3] = value as number;
        else if (type === 'f32') f32[at >>> 2] = value as number;
        else i32[at >>> 2] = wordOf(value as Word);
      } else {
        const list = value as ArrayLike<number>;
        const { length } = list;
        if (length > (count || (this.stride - bytes) / bytesOf(type)))
          throw new Error(`a record has no room for ${length} numbers in ${name}.`);
        if (type === 'f64') f64.set(list, at >>> 3);
        else if (type === 'f32') f32.set(list, at >>> 2);
        else for (let i = 0; i < length; i++) i32[(at >>> 2) + i] = wordOf(list[i]);
      }
    }
  }

  /** Writes one number of every record, which is quicker for many small ones. */
  setEach(name: FieldName<Type>, values: ArrayLike<number>): this {
    const { type, offset } = this.type.fields[name];
    const { count, stride } = this;
    const [{ f32, f64, i32 }, at] = [this.heap.arrays, this.address + offset];
    if (type === 'f64') for (let n = 0; n < count; n++) f64[(at + n * stride) >>> 3] = values[n];
    else if (type === 'f32') for (let n = 0; n < count; n++) f32[(at + n * stride) >>> 2] = values[n];
    else for (let n = 0; n < count; n++) i32[(at + n * stride) >>> 2] = values[n];
    return this;
  }

  /** A field of record `n`, or item `i` of it. */
  get(n: number, name: FieldName<Type>, i = 0): number {
    const { type, offset } = this.type.fields[name];
    const { arrays } = this.heap;
    const at = this.address + n * this.stride + offset;
    if (type === 'f64') return arrays.f64[(at >>> 3) + i];
    return type === 'f32' ? arrays.f32[(at >>> 2) + i] : arrays.i32[(at >>> 2) + i];
  }

  /** Makes record `n` a copy of record `m` of `others`. */
  copy(n: number, others: Records<Type>, m: number): this {
    const from = (others.address + m * this.stride) / 4;
    this.heap.arrays.i32.copyWithin((this.address + n * this.stride) / 4, from, from + this.stride / 4);
    return this;
  }

  /** All of them as one flat list, for records whose fields have one type. */
  flat<Own extends Scalar>(type: Own): View<Own> {
    return new View(this.heap, type, this.address, (this.count * this.stride) / bytesOf(type));
  }

  /** WebAssembly calls this on an argument, so a kernel takes the records as they are. */
  valueOf(): number {
    return this.address;
  }
}
