// The seeded random numbers behind every generator. Stored cases hold seeds, so the streams must never change.

/** A bijection on 32-bit words in which every input bit affects every output bit. The fill shader has its twin. */
export function mix32(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  x = Math.imul(x ^ (x >>> 15), 0x735a2d97);
  return x ^ (x >>> 15);
}

const WORD = 2 ** 32;

/** A small, fast, seeded generator (sfc32). The same keys give the same numbers on every platform. */
export class Random {
  private a = 0x243f6a88;
  private b = 0x13198a2e;
  private c = 0x299f31d0;
  private counter = 1;

  /** Each key is a safe integer. Keys that differ anywhere give unrelated streams. */
  constructor(...keys: number[]) {
    for (const key of keys) {
      this.a = mix32(this.a ^ key);
      this.b = mix32(this.b + Math.floor(key / WORD)) ^ this.a;
      this.c = mix32(this.c + this.b);
    }
    for (let i = 0; i < 4; i++) this.word();
  }

  clone(): Random {
    return Object.assign(new Random(), this);
  }

  /** Four 32-bit integers from which `resume` goes on with this stream. */
  state(): number[] {
    return [this.a, this.b, this.c, this.counter];
  }

  static resume([a, b, c, counter]: readonly number[]): Random {
    return Object.assign(new Random(), { a, b, c, counter });
  }

  /** Uniform in [0, 2^32). */
  word(): number {
    const result = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return result >>> 0;
  }

  /** Uniform in [0, 1). */
  fraction(): number {
    return ((this.word() >>> 5) * 2 ** 26 + (this.word() >>> 6)) / 2 ** 53;
  }

  chance(probability: number): boolean {
    return this.word() < probability * WORD;
  }

  /** Uniform in [min, max]. */
  integer(min: number, max: number): number {
    const span = max - min + 1;
    if (span <= 2 ** 16) return min + Math.floor((this.word() / WORD) * span);
    if (span <= 2 ** 40) return min + Math.floor(this.fraction() * span);
    return Number(this.bigint(BigInt(min), BigInt(max)));
  }

  /** Uniform in [min, max]. */
  bigint(min: bigint, max: bigint): bigint {
    const span = max - min + 1n;
    let bits = BigInt(this.word());
    for (let rest = span; rest > 0n; rest >>= 32n) bits = (bits << 32n) | BigInt(this.word());
    return min + (bits % span);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)] as T;
  }

  /** An index, in proportion to its weight. */
  weighted(weights: readonly number[]): number {
    let rest = this.fraction() * weights.reduce((sum, weight) => sum + weight, 0);
    const index = weights.findIndex((weight) => (rest -= weight) < 0);
    return Math.max(index, 0);
  }

  /** A count of 0 or more, geometrically distributed with the given mean. */
  geometric(mean: number): number {
    return mean <= 0 ? 0 : Math.floor(Math.log(1 - this.fraction()) / Math.log(mean / (mean + 1)));
  }
}

/** A seed for a run that was given none. */
export function freshSeed(): number {
  return Math.floor(Math.random() * 2 ** 31);
}
