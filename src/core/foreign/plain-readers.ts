// Readers of fast-check's numbers and constants, and of the arbitraries that wrap one other.
import { cloneIfNeeded } from 'fast-check';
import { discard, isDiscard } from '../assume.js';
import type { Stored } from '../choice.js';
import { bigIntChoice, BigIntKind } from '../integer-choice.js';
import { memo } from '../memo.js';
import { Random } from '../random.js';
import { generate } from './random.js';
import type { AnyArbitrary, Parts, Reader } from './reader.js';

export const integer: Reader<{ min: number; max: number }> = {
  fields: ['min', 'max'],
  trace(arbitrary, random, bias) {
    const { value } = generate(arbitrary, random, bias);
    return { value, stored: value as number };
  },
  build: ({ min, max }, source) => source.integer(min, max),
  unmap: (_, value) => value as number,
};

/** Floats and doubles are read through this or `integer`: fast-check maps them from their place among all floats. */
export const bigInt: Reader<{ min: bigint; max: bigint }> = {
  fields: ['min', 'max'],
  trace(arbitrary, random, bias) {
    const { value } = generate(arbitrary, random, bias);
    return { value, stored: bigIntChoice(value as bigint) };
  },
  build: ({ min, max }, source) => BigInt(source.choose(new BigIntKind(min, max)).big),
  unmap: (_, value) => bigIntChoice(value as bigint),
};

export const constant: Reader<{ values: readonly unknown[] }> = {
  fields: ['values'],
  trace(arbitrary, random, bias) {
    const { value, context } = generate(arbitrary, random, bias);
    return { value, stored: context as number };
  },
  build: ({ values }, source) => cloneIfNeeded(values[source.integer(0, values.length - 1)]),
  unmap: ({ values }, value) => values.indexOf(value),
};

export const map: Reader<{ arb: AnyArbitrary; mapper(value: unknown): unknown; unmapper?(value: unknown): unknown }> = {
  fields: ['arb', 'mapper'],
  trace({ arb, mapper }, random, bias, parts) {
    const { value, stored } = parts.trace(arb, random, bias);
    return { value: mapper(value), stored };
  },
  build: ({ arb, mapper }, source, parts) => mapper(parts.build(arb, source)),
  unmap: ({ arb, unmapper }, value, parts) => (unmapper ? parts.unmap(arb, unmapper(value)) : discard()),
};

/** fast-check tries for ever, but an edit can leave a filter that nothing passes. */
const FILTER_TRIES = 2000;

/** How many values are generated to find a short one that passes a filter. */
const SPARE_SEEDS = [0, 1, 2, 3];

const spares = new WeakMap<AnyArbitrary, Stored>();

function spareFor(filtered: AnyArbitrary, parts: Parts): Stored {
  const shorter = (a: Stored, b: Stored) => (JSON.stringify(b).length < JSON.stringify(a).length ? b : a);
  const recordOf = (seed: number) => parts.trace(filtered, new Random(seed), 2).stored;
  return memo(spares, filtered, () => SPARE_SEEDS.map(recordOf).reduce(shorter));
}

export const filter: Reader<{ arb: AnyArbitrary; refinement(value: unknown): boolean }> = {
  fields: ['arb', 'refinement'],
  trace({ arb, refinement }, random, bias, parts) {
    for (let tries = 0; tries < FILTER_TRIES; tries++) {
      const traced = parts.trace(arb, random, bias);
      if (refinement(traced.value)) return traced;
    }
    return discard();
  },
  build(arbitrary, source, parts) {
    const accepted = () => {
      const value = parts.build(arbitrary.arb, source);
      return arbitrary.refinement(value) ? value : discard();
    };
    if (source.peek() !== undefined) return accepted();
    // Nothing is stored, so any value will do, and the simplest may not pass.
    try {
      return source.replayFrom(undefined, accepted);
    } catch (error) {
      if (!isDiscard(error)) throw error;
      return source.replayFrom(spareFor(arbitrary, parts), accepted);
    }
  },
  unmap: ({ arb }, value, parts) => parts.unmap(arb, value),
};

export const noBias: Reader<{ arb: AnyArbitrary }> = {
  fields: ['arb'],
  trace: ({ arb }, random, _, parts) => parts.trace(arb, random, undefined),
  build: ({ arb }, source, parts) => parts.build(arb, source),
  unmap: ({ arb }, value, parts) => parts.unmap(arb, value),
};

/** What `tie` gives in `fc.letrec`. */
export const lazy: Reader<{ underlying: AnyArbitrary }> = {
  fields: ['underlying'],
  trace: ({ underlying }, random, bias, parts) => parts.trace(underlying, random, bias),
  build: ({ underlying }, source, parts) => parts.build(underlying, source),
  unmap: ({ underlying }, value, parts) => parts.unmap(underlying, value),
};

/** A `map` by another name, inside `fc.domain` and `fc.emailAddress`. */
export const adapter: Reader<{
  sourceArb: AnyArbitrary;
  adapter(value: unknown): { value: unknown; adapted: boolean };
}> = {
  fields: ['sourceArb', 'adapter'],
  trace(arbitrary, random, bias, parts) {
    const { value, stored } = parts.trace(arbitrary.sourceArb, random, bias);
    return { value: arbitrary.adapter(value).value, stored };
  },
  build: (arbitrary, source, parts) => arbitrary.adapter(parts.build(arbitrary.sourceArb, source)).value,
};

/** An integer that may shrink within wider bounds than it is generated in, inside `fc.sparseArray`. */
export const widerShrinks: Reader<{ generatorArbitrary: AnyArbitrary; shrinkerArbitrary: AnyArbitrary }> = {
  fields: ['generatorArbitrary', 'shrinkerArbitrary'],
  trace: ({ generatorArbitrary }, random, bias, parts) => parts.trace(generatorArbitrary, random, bias),
  build: ({ shrinkerArbitrary }, source, parts) => parts.build(shrinkerArbitrary, source),
};
