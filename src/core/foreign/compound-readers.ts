// Readers of the fast-check arbitraries that have several parts. Records, strings, sets, options, JSON and nearly all
// the rest are maps of these. A span's label says what may take its place, so it tells a little of the parts.
import { constant, Value } from 'fast-check';
import { discard, isDiscard } from '../assume.js';
import type { Stored } from '../choice.js';
import { bigIntChoice, BigIntKind } from '../integer-choice.js';
import { Random } from '../random.js';
import { generate } from './random.js';
import { type AnyArbitrary, type Reader, standIn, tracer } from './reader.js';

export const tuple: Reader<{ arbs: readonly AnyArbitrary[] }> = {
  fields: ['arbs'],
  trace({ arbs }, random, bias, parts) {
    const items = arbs.map((item) => parts.trace(item, random, bias));
    return { value: items.map(({ value }) => value), stored: items.map(({ stored }) => stored) };
  },
  build: ({ arbs }, source, parts) =>
    source.span(`tuple of ${arbs.length}`, () => arbs.map((item) => parts.build(item, source))),
  unmap: ({ arbs }, value, parts) => arbs.map((item, i) => parts.unmap(item, (value as unknown[])[i])),
};

export const chain: Reader<{ arb: AnyArbitrary; chainer(value: unknown): AnyArbitrary }> = {
  fields: ['arb', 'chainer'],
  trace({ arb, chainer }, random, bias, parts) {
    const first = parts.trace(arb, random, bias);
    const { value, stored } = parts.trace(chainer(first.value), random, bias);
    return { value, stored: [first.stored, stored] };
  },
  build: ({ arb, chainer }, source, parts) =>
    source.span('chain', () => parts.build(chainer(parts.build(arb, source)), source)),
};

interface ArrayFields {
  arb: AnyArbitrary;
  minLength: number;
  maxLength: number;
  /** Present for `fc.uniqueArray`. */
  setBuilder?(): { tryAdd(item: Value<unknown>): boolean };
}

export const array: Reader<ArrayFields> = {
  fields: ['arb', 'minLength', 'maxLength', 'setBuilder'],
  trace(arbitrary, random, bias, parts) {
    const { value, context } = generate(standIn(arbitrary, { arb: tracer(arbitrary.arb, parts) }), random, bias);
    const { itemsContexts } = context as { itemsContexts: (Stored | undefined)[] };
    const stored = (value as unknown[]).map((item, i) => [itemsContexts[i] ?? parts.unmap(arbitrary.arb, item)]);
    return { value, stored };
  },
  build({ arb, minLength, maxLength, setBuilder }, source, parts) {
    const seen = setBuilder?.();
    return source.repeat(arb.constructor.name, { min: minLength, max: maxLength }, () => {
      const item = parts.build(arb, source);
      return !seen || seen.tryAdd(new Value(item, undefined)) ? item : discard();
    });
  },
  unmap: ({ arb }, value, parts) => (value as unknown[]).map((item) => [parts.unmap(arb, item)]),
};

interface OneOfFields {
  warbs: readonly { arbitrary: AnyArbitrary; weight: number }[];
  constraints: { maxDepth: number };
  /** Shared by all the arbitraries that have the same `depthIdentifier`. */
  context: { depth: number };
}

/** The branches that may be taken at the present depth. The record holds a position among these. */
function openBranches({ warbs, constraints, context }: OneOfFields) {
  return context.depth >= constraints.maxDepth ? warbs.slice(0, 1) : warbs.filter(({ weight }) => weight > 0);
}

/** The arbitraries for which a value is being made up from nothing. One that meets itself again would never end. */
const inventing = new Set<AnyArbitrary>();

/** The value of the first branch whose simplest value is finite and passes its filters. */
function invent(arbitrary: AnyArbitrary, count: number, buildBranch: (index: number) => unknown): unknown {
  if (inventing.has(arbitrary)) discard();
  inventing.add(arbitrary);
  try {
    for (let index = 0; index < count; index++) {
      try {
        return buildBranch(index);
      } catch (error) {
        if (!isDiscard(error)) throw error;
      }
    }
    return discard();
  } finally {
    inventing.delete(arbitrary);
  }
}

/** `fc.oneof` and `fc.option`. */
export const oneOf: Reader<OneOfFields> = {
  fields: ['warbs', 'constraints', 'context'],
  trace(arbitrary, random, bias, parts) {
    const warbs = arbitrary.warbs.map((branch) => ({ ...branch, arbitrary: tracer(branch.arbitrary, parts) }));
    const { value, context } = generate(standIn(arbitrary, { warbs }), random, bias);
    const { selectedIndex, originalContext } = context as { selectedIndex: number; originalContext: Stored };
    const position = arbitrary.warbs.slice(0, selectedIndex).filter(({ weight }) => weight > 0).length;
    return { value, stored: [position, originalContext] };
  },
  build(arbitrary, source, parts) {
    const branches = openBranches(arbitrary);
    const build = () =>
      source.branch(`one of ${arbitrary.warbs.length}`, branches.length, (index) => {
        arbitrary.context.depth++;
        try {
          return parts.build((branches[index] ?? discard()).arbitrary, source);
        } finally {
          arbitrary.context.depth--;
        }
      });
    const stored = source.peek();
    if (Array.isArray(stored) && stored.length > 0) return build();
    return invent(arbitrary, branches.length, (index) => source.replayFrom([index], build));
  },
  unmap(arbitrary, value, parts) {
    const branches = openBranches(arbitrary).map((branch) => branch.arbitrary);
    const index = branches.findIndex((branch) => branch.canShrinkWithoutContext(value));
    return [index, parts.unmap(branches[index] ?? discard(), value)];
  },
};

interface SubarrayFields {
  originalArray: readonly unknown[];
  isOrdered: boolean;
  minLength: number;
  maxLength: number;
}

/** `fc.subarray` and `fc.shuffledSubarray`, as a list of distinct positions. */
export const subarray: Reader<SubarrayFields> = {
  fields: ['originalArray', 'isOrdered', 'minLength', 'maxLength'],
  trace(arbitrary, random, bias) {
    const { originalArray } = arbitrary;
    const { value } = generate(standIn(arbitrary, { originalArray: [...originalArray.keys()] }), random, bias);
    const positions = value as number[];
    return { value: positions.map((at) => originalArray[at]), stored: positions.map((at) => [at]) };
  },
  build({ originalArray, isOrdered, minLength, maxLength }, source) {
    const taken = new Set<number>();
    const positions = source.repeat('position', { min: minLength, max: maxLength }, () => {
      let free = 0;
      while (taken.has(free)) free++;
      const at = source.integer(free, originalArray.length - 1);
      if (taken.has(at)) discard();
      taken.add(at);
      return at;
    });
    return (isOrdered ? positions.sort((a, b) => a - b) : positions).map((at) => originalArray[at]);
  },
};

/** `fc.mixedCase`, as a string and then a bigint whose bits say which letters change case. */
export const mixedCase: Reader<{ stringArb: AnyArbitrary }> = {
  fields: ['stringArb', 'toggleCase'],
  trace(arbitrary, random, bias, parts) {
    const stringArb = tracer(arbitrary.stringArb, parts);
    const { value, context } = generate(standIn(arbitrary, { stringArb }), random, bias);
    const { rawStringContext, flags } = context as { rawStringContext: Stored; flags: bigint };
    return { value, stored: [rawStringContext, bigIntChoice(flags)] };
  },
  build: (arbitrary, source, parts) =>
    source.span('mixed case', () => {
      const stringArb = constant(parts.build(arbitrary.stringArb, source));
      const bigint = (min: bigint, max: bigint) => BigInt(source.choose(new BigIntKind(min, max)).big);
      return generate(standIn(arbitrary, { stringArb }), standIn(new Random(), { bigint }), undefined).value;
    }),
};

interface CommandsFields {
  oneCommandArb: AnyArbitrary;
  lengthArb: { max?: number; shrinkerArbitrary?: { max: number } };
  buildValueFor(items: Value<unknown>[], shrunkOnce: boolean): Value<unknown>;
}

export const commands: Reader<CommandsFields> = {
  fields: ['oneCommandArb', 'lengthArb', 'buildValueFor'],
  trace(arbitrary, random, bias, parts) {
    const oneCommandArb = tracer(arbitrary.oneCommandArb, parts);
    const { value, context } = generate(standIn(arbitrary, { oneCommandArb }), random, bias);
    return { value, stored: (context as { items: Value<unknown>[] }).items.map((item) => [item.context as Stored]) };
  },
  build(arbitrary, source, parts) {
    const { oneCommandArb, lengthArb } = arbitrary;
    const max = lengthArb.shrinkerArbitrary?.max ?? lengthArb.max;
    const items = source.repeat('command', { max }, () => new Value(parts.build(oneCommandArb, source), undefined));
    // fast-check's replay path describes its own shrinking, so printing one would mislead.
    return standIn(arbitrary, { disableReplayLog: true }).buildValueFor(items, false).value;
  },
};
