// Readers of values that go on drawing while the test runs: `fc.gen`, `fc.scheduler`, infinite streams, and any
// arbitrary that has no shrinker. Their records are complete only once the test has run.
import { cloneMethod, stringify, toStringMethod } from 'fast-check';
import type { Stored } from '../choice.js';
import { bigIntChoice, BigIntKind, clampBigInt } from '../integer-choice.js';
import type { Random } from '../random.js';
import { BIAS, generate, type NumberStream } from './random.js';
import type { AnyArbitrary, Reader, Recorder } from './reader.js';

/** Stands in a trace for the draws that the test has yet to make. It is never stored. */
class Undrawn {
  constructor(
    readonly random: Random,
    readonly bias: number | undefined,
  ) {}
}

/** Adds one item to a late list. `trace` gives its record on the first run, when there is only the seeded stream. */
type LateDraw = <T>(trace: (from: Undrawn) => Stored, build: (source: Recorder) => T) => T;

/** Reserves a late list. Each call of the result starts it again. */
function lateList(source: Recorder): () => LateDraw {
  const stored = source.peek();
  const restart = source.later('late draws');
  return () => {
    const late = restart();
    const from = stored instanceof Undrawn ? new Undrawn(stored.random.clone(), stored.bias) : undefined;
    return (trace, build) => late.replayFrom(from && [trace(from)], () => late.span('late draw', () => build(late)));
  };
}

export const gen: Reader = {
  fields: [],
  trace(arbitrary, random, bias) {
    const stored = new Undrawn(random.clone(), bias);
    return { value: generate(arbitrary, random, bias).value, stored };
  },
  build(_, source, parts) {
    const restart = lateList(source);
    const make = (): unknown => {
      const draw = restart();
      const values: unknown[] = [];
      const next = (builder: (...args: unknown[]) => AnyArbitrary, ...args: unknown[]) => {
        const part = builder(...args);
        const value = draw(
          ({ random, bias }) => parts.trace(part, random, bias).stored,
          (late) => parts.build(part, late),
        );
        values.push(value);
        return value;
      };
      const methods = { values: () => [...values], [cloneMethod]: make, [toStringMethod]: () => stringify(values) };
      return Object.assign(next, methods);
    };
    return make();
  },
};

const FRACTIONS = 2 ** 53;

/** Makes each number that an arbitrary asks for a choice. Clones share the numbers, and each has its own place. */
class RecordedStream implements NumberStream {
  constructor(
    private readonly draw: LateDraw,
    private readonly drawn: bigint[] = [],
    private at = 0,
  ) {}

  private next(min: bigint, max: bigint, fresh: (random: Random) => bigint | number): bigint {
    const value = (this.drawn[this.at++] ??= this.draw(
      ({ random }) => bigIntChoice(BigInt(fresh(random))),
      (late) => BigInt(late.choose(new BigIntKind(min, max)).big),
    ));
    return clampBigInt(value, min, max);
  }

  bigint(min: bigint, max: bigint): bigint {
    return this.next(min, max, (random) => random.bigint(min, max));
  }

  integer(min: number, max: number): number {
    return Number(this.next(BigInt(min), BigInt(max), (random) => random.integer(min, max)));
  }

  chance(probability: number): boolean {
    return this.next(0n, 1n, (random) => Number(random.chance(probability))) === 1n;
  }

  fraction(): number {
    return Number(this.next(0n, BigInt(FRACTIONS - 1), (random) => random.fraction() * FRACTIONS)) / FRACTIONS;
  }

  clone(): NumberStream {
    return new RecordedStream(this.draw, this.drawn, this.at);
  }
}

/** Reads an arbitrary of any class, by the numbers that it draws. */
export const byDraws: Reader = {
  fields: [],
  trace(arbitrary, random, bias) {
    const stored = [bias === undefined ? 0 : 1, new Undrawn(random.clone(), bias)];
    return { value: generate(arbitrary, random, bias).value, stored };
  },
  build: (arbitrary, source) =>
    source.span('draws', () => {
      const bias = source.integer(0, 1) === 1 ? BIAS : undefined;
      return generate(arbitrary, new RecordedStream(lateList(source)()), bias).value;
    }),
};
