// What a reader is: the code that knows one class of fast-check arbitrary, and records its values part by part.
import { type Arbitrary, Value } from 'fast-check';
import type { Choice, ChoiceKind, Stored } from '../choice.js';
import type { Random } from '../random.js';
import type { ForeignRandom } from './random.js';

export type AnyArbitrary = Arbitrary<unknown>;

/** What readers use of a `Source`, which describes each method. */
export interface Recorder {
  readonly unsealing: boolean;
  peek(): Stored | undefined;
  choose<C extends Choice>(kind: ChoiceKind<C>): C;
  integer(min: number, max: number): number;
  span<T>(label: string, body: () => T): T;
  branch<T>(label: string, count: number, body: (index: number) => T): T;
  repeat<T>(label: string, options: { min?: number; max?: number }, item: () => T): T[];
  replayFrom<T>(stored: Stored | undefined, body: () => T): T;
  later(label: string): () => Recorder;
  draw<T>(arbitrary: Arbitrary<T>): T;
}

/** A generated value, and the record from which `build` makes the same value. */
export interface Traced {
  readonly value: unknown;
  readonly stored: Stored;
}

/** The three jobs of a reader, for an arbitrary of any class. Readers call them for their arbitrary's parts. */
export interface Parts {
  trace(arbitrary: AnyArbitrary, random: Random, bias: number | undefined): Traced;
  build(arbitrary: AnyArbitrary, source: Recorder): unknown;
  unmap(arbitrary: AnyArbitrary, value: unknown): Stored;
}

/** `Fields` are the private fields of the class, as fast-check 4 and 5 have them. */
export interface Reader<Fields = object> {
  /** An arbitrary that lacks one of these is not what its name suggests, and stays sealed. */
  readonly fields: readonly string[];
  /** Generates just what the arbitrary itself would from this stream, and notes how. */
  trace(arbitrary: AnyArbitrary & Fields, random: Random, bias: number | undefined, parts: Parts): Traced;
  /** Makes a value from exactly one choice or span. Whatever is stored, it is a value that the arbitrary allows. */
  build(arbitrary: AnyArbitrary & Fields, source: Recorder, parts: Parts): unknown;
  /** The record of a value that was not generated, such as a letter of the `'__proto__'` that strings slip in. */
  unmap?(arbitrary: AnyArbitrary & Fields, value: unknown, parts: Parts): Stored;
}

/** The arbitrary with some fields replaced. The user's own object is never changed. */
export function standIn<A extends object>(arbitrary: A, fields: object): A {
  return Object.assign(Object.create(arbitrary) as A, fields);
}

/**
 * Takes the place of a part in a stand-in, so that fast-check's own code decides lengths and branches. The context of
 * each value is its record, which fast-check hands back in the context of the whole.
 */
export function tracer(part: AnyArbitrary, parts: Parts): object {
  return {
    generate({ stream }: ForeignRandom<Random>, bias: number | undefined) {
      const { value, stored } = parts.trace(part, stream, bias);
      return new Value(value, stored);
    },
  };
}
