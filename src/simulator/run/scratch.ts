/** 32 MiB. A larger request gets fresh memory, whose pages cost nothing until they are touched. */
const MAX_POOL_WORDS = 2 ** 23;

let pool = new Int32Array(0);

/**
 * Zeroed memory for one run. Clearing used memory is several times faster than getting new, so all runs share one
 * pool. That is safe because a run is synchronous: only the newest `Scratch` is ever in use.
 */
export class Scratch {
  private used = 0;

  take(words: number): Int32Array {
    if (this.used + words > MAX_POOL_WORDS) return new Int32Array(words);
    if (this.used + words > pool.length) pool = new Int32Array(Math.min(MAX_POOL_WORDS, 2 * (this.used + words)));
    this.used += words;
    return pool.subarray(this.used - words, this.used).fill(0);
  }
}
