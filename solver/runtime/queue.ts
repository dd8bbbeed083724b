// Batches of jobs in shared memory. A solve posts hundreds, and a message for each would cost more than the jobs.
import { JOB_NAMES, type JobArguments, type JobName, type Kernels } from './calls.js';

/** Batches that may be under way at once, and the words of each. */
const SLOTS = 4;
const SLOT_WORDS = 20;
const [UNTAKEN, UNFINISHED, COUNT, NAME, ARGUMENT_COUNT, ARGUMENTS] = [0, 1, 2, 3, 4, 5];
/** After the slots: a count of changes, on which idle threads wait, and whether they should stay. */
const [CHANGES, OPEN] = [SLOTS * SLOT_WORDS, SLOTS * SLOT_WORDS + 1];

/** One thread posts, and any may take. A batch is known by the first word of its slot. */
export class Queue {
  private readonly words: Int32Array;
  private readonly posted = new Set<number>();

  constructor(readonly buffer: ArrayBufferLike) {
    this.words = new Int32Array(buffer);
  }

  static create(shared: boolean): Queue {
    return new Queue(new (shared ? SharedArrayBuffer : ArrayBuffer)(4 * (OPEN + 1)));
  }

  get busy(): boolean {
    return this.posted.size > 0;
  }

  private announce(): void {
    Atomics.add(this.words, CHANGES, 1);
    Atomics.notify(this.words, CHANGES);
  }

  /** While it is open, `serve` waits for more. */
  setOpen(open: boolean): void {
    Atomics.store(this.words, OPEN, +open);
    this.announce();
  }

  /** The arguments are whole numbers of 32 bits, or views, which become their addresses. */
  post(name: JobName, count: number, args: JobArguments[JobName]): number {
    let batch = 0;
    while (this.posted.has(batch)) batch += SLOT_WORDS;
    if (batch >= CHANGES || ARGUMENTS + args.length > SLOT_WORDS) throw new Error(`the queue has no room for ${name}.`);
    this.posted.add(batch);
    this.words.set([count, count, JOB_NAMES.indexOf(name), args.length, ...(args as number[])], batch + UNFINISHED);
    Atomics.store(this.words, batch + UNTAKEN, count);
    if (count > 1) this.announce();
    return batch;
  }

  /** Takes a batch's jobs until none is left. */
  workOn(batch: number, kernels: Kernels, scratch: number, onJob?: (share: number) => void): void {
    const { words } = this;
    for (let left = Atomics.load(words, batch + UNTAKEN); left > 0; left = Atomics.load(words, batch + UNTAKEN)) {
      if (Atomics.compareExchange(words, batch + UNTAKEN, left, left - 1) !== left) continue;
      // Only a taken job keeps the slot from being used again, so the rest is read now.
      const count = words[batch + COUNT];
      const args = [count - left, scratch];
      for (let n = 0; n < words[batch + ARGUMENT_COUNT]; n++) args.push(words[batch + ARGUMENTS + n]);
      try {
        Reflect.apply(kernels[JOB_NAMES[words[batch + NAME]]], undefined, args);
      } catch (error) {
        // A helper's job stays unfinished, so that no one takes its batch for done. The poster knows better.
        if (this.posted.has(batch)) Atomics.sub(words, batch + UNFINISHED, 1);
        throw error;
      }
      const unfinished = Atomics.sub(words, batch + UNFINISHED, 1) - 1;
      if (!unfinished) Atomics.notify(words, batch + UNFINISHED);
      onJob?.(1 - unfinished / count);
    }
  }

  /** Works on whatever is posted, until the queue closes. */
  serve(kernels: Kernels, scratch: number): void {
    for (;;) {
      const seen = Atomics.load(this.words, CHANGES);
      if (!Atomics.load(this.words, OPEN)) return;
      for (let batch = 0; batch < CHANGES; batch += SLOT_WORDS) this.workOn(batch, kernels, scratch);
      Atomics.wait(this.words, CHANGES, seen);
    }
  }

  /** Waits a while for the other threads to finish a batch. If they have, it frees the slot and says so. */
  settle(batch: number, milliseconds: number): boolean {
    const unfinished = Atomics.load(this.words, batch + UNFINISHED);
    if (unfinished && milliseconds) Atomics.wait(this.words, batch + UNFINISHED, unfinished, milliseconds);
    if (Atomics.load(this.words, batch + UNFINISHED)) return false;
    this.posted.delete(batch);
    return true;
  }

  /** Drops the jobs that no thread has taken, and returns the batches that must still settle. */
  withdraw(): number[] {
    for (const batch of this.posted)
      Atomics.sub(this.words, batch + UNFINISHED, Atomics.exchange(this.words, batch + UNTAKEN, 0));
    return [...this.posted];
  }
}
