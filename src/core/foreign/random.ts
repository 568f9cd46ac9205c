// What we hand to a fast-check arbitrary in place of its own `Random`.
import type { Arbitrary, Random as FastCheckRandom, Value } from 'fast-check';

/** How often fast-check leans toward its edge values: about one draw in this many. */
export const BIAS = 4;

/** Where the numbers come from: our seeded `Random`, or a record. A clone gives the same numbers again. */
export interface NumberStream {
  integer(min: number, max: number): number;
  bigint(min: bigint, max: bigint): bigint;
  chance(probability: number): boolean;
  fraction(): number;
  clone(): NumberStream;
}

/** The methods of fast-check 4's and 5's `Random` over our own stream, so that a seed means the same under both. */
export class ForeignRandom<S extends NumberStream = NumberStream> {
  constructor(readonly stream: S) {}
  clone = () => new ForeignRandom(this.stream.clone());
  next = (bits: number) => this.stream.integer(0, 2 ** bits - 1);
  nextBoolean = () => this.stream.chance(0.5);
  nextInt = (min = -(2 ** 31), max = 2 ** 31 - 1) => this.stream.integer(min, max);
  nextBigInt = (min: bigint, max: bigint) => this.stream.bigint(min, max);
  nextDouble = () => this.stream.fraction();
  getState = () => undefined;
}

/** fast-check's own way to make a value. With no `bias`, it does not lean toward edge values. */
export function generate<T>(arbitrary: Arbitrary<T>, stream: NumberStream, bias: number | undefined): Value<T> {
  return arbitrary.generate(new ForeignRandom(stream) as unknown as FastCheckRandom, bias);
}
