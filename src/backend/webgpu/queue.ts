// Gathers the jobs of cases that run at once into batches, since a submit costs more than a small kernel.
import type { Usage } from '../backend.js';
import { Batch, type Workshop } from './batch.js';

/** Records work in a batch, and returns how to decode its reads. The decoder must copy what it keeps. */
export type Job<T> = (batch: Batch) => (bytes: ArrayBuffer) => T;

interface Waiting {
  readonly job: Job<unknown>;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
}

/** A batch takes no more jobs once it reads back this much. */
const FULL_BYTES = 16 * 2 ** 20;

/** How many callers of `turn` go on together, and so share a submit. */
const TURN = 16;

/** A nap lasts a share of the wait so far, so that it adds little to any wait. */
const NAP = { afterMs: 0.5, share: 1 / 4, mostMs: 2, on: new Int32Array(new SharedArrayBuffer(4)) };

/** Adds to `total` what `source` gains from now until the returned function is called. */
export function meter(source: Usage, total: Usage): () => void {
  const before = { ...source };
  return () => {
    total.dispatches += source.dispatches - before.dispatches;
    total.bytesUploaded += source.bytesUploaded - before.bytesUploaded;
  };
}

/** Runs jobs on a device. Those that arrive together share one submit and one read-back. */
export class JobQueue {
  private readonly waiting: Waiting[] = [];
  private readonly turns: (() => void)[] = [];
  private running = 0;
  private napping = false;
  private lastProgress = 0;

  constructor(
    private readonly shop: Workshop,
    private readonly usage: Usage,
    private readonly timeoutMs: number,
  ) {}

  run<T>(job: Job<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ job, resolve: resolve as Waiting['resolve'], reject }) === 1)
        setImmediate(() => this.flush());
    });
  }

  /**
   * For a case to await before it prepares its jobs. Cases go on a few at a time, so that the device works on the
   * first while the host prepares the next.
   */
  turn(): Promise<void> {
    const release = () => {
      this.flush();
      for (const resolve of this.turns.splice(0, TURN)) resolve();
      if (this.turns.length > 0) setImmediate(release);
    };
    return new Promise((resolve) => this.turns.push(resolve) === 1 && setImmediate(release));
  }

  /** Dawn polls without rest while it waits, which takes a whole core from a software driver. This makes it rest. */
  private nap(): void {
    this.napping = this.running > 0;
    if (!this.napping) return;
    const waited = performance.now() - this.lastProgress;
    const idle = this.turns.length + this.waiting.length === 0 && waited > NAP.afterMs;
    // With more batches queued, the device has work for as long as the host oversleeps.
    if (idle) Atomics.wait(NAP.on, 0, 0, Math.min(NAP.mostMs, this.running > 1 ? waited : NAP.share * waited));
    setImmediate(() => this.nap());
  }

  /** Submits what is waiting now, so that the device works while the caller computes something else. */
  flush(): void {
    while (this.waiting.length > 0) void this.runBatch();
  }

  private async runBatch(): Promise<void> {
    const { gpu } = this.shop;
    const batch = new Batch(this.shop);
    const taken = this.waiting.splice(0, 1);
    const finishers: ((bytes: ArrayBuffer) => void)[] = [];
    const record = () => {
      const stop = meter(gpu.usage, this.usage);
      for (const { job, resolve } of taken) {
        const decode = job(batch);
        finishers.push((bytes) => resolve(decode(bytes)));
        if (batch.readBytes < FULL_BYTES) taken.push(...this.waiting.splice(0, 1));
      }
      batch.submit();
      stop();
    };
    this.running++;
    try {
      const submitted = gpu.guard(record, this.timeoutMs);
      this.lastProgress = performance.now();
      if (!this.napping) this.nap();
      await submitted;
      await batch.collect((bytes) => finishers.forEach((finish) => finish(bytes)), this.timeoutMs);
      batch.release(true);
    } catch (error) {
      batch.release(false);
      for (const { reject } of taken) reject(error);
    }
    this.running--;
  }
}
