// The problems of the Shrinking Challenge (github.com/jlink/shrinking-challenge), written from their descriptions with
// fast-check's own arbitraries.
import { isDeepStrictEqual } from 'node:util';
import * as fc from 'fast-check';

export interface Problem<T = unknown> {
  readonly name: string;
  readonly arbitrary: fc.Arbitrary<T>;
  fails(value: T): boolean | Promise<boolean>;
  isLeast(value: T): boolean;
  /** The mean count of calls while shrinking that the challenge reports for Hypothesis. */
  readonly hypothesis?: number;
}

/** `least` is the smallest failing value, or a test for it where several are equally small. */
export function problem<T>(
  name: string,
  arbitrary: fc.Arbitrary<T>,
  fails: (value: T) => boolean | Promise<boolean>,
  least: NoInfer<T> | ((value: T) => boolean),
  hypothesis?: number,
): Problem {
  const isLeast = (value: T) =>
    typeof least === 'function'
      ? (least as (value: T) => boolean)(value)
      : isDeepStrictEqual(structuredClone(value), least);
  return { name, arbitrary, fails, isLeast, hypothesis };
}

const sum16 = (values: number[]) => values.reduce((sum, value) => ((sum + value) << 16) >> 16, 0);
const boundedList = fc.array(fc.integer({ min: -32768, max: 32767 })).filter((list) => sum16(list) < 256);

type Expression = number | ['+' | '/', Expression, Expression];

const { expression } = fc.letrec<{ expression: Expression }>((tie) => ({
  expression: fc.oneof(
    fc.integer(),
    fc.tuple(fc.constant('+' as const), tie('expression'), tie('expression')),
    fc.tuple(fc.constant('/' as const), tie('expression'), tie('expression')),
  ),
}));

function hasLiteralZeroDivisor(term: Expression): boolean {
  if (typeof term === 'number') return false;
  const [operator, left, right] = term;
  return (operator === '/' && right === 0) || hasLiteralZeroDivisor(left) || hasLiteralZeroDivisor(right);
}

/** NaN if it divides by zero. */
function evaluate(term: Expression): number {
  if (typeof term === 'number') return term;
  const left = evaluate(term[1]);
  const right = evaluate(term[2]);
  return term[0] === '+' ? left + right : right === 0 ? NaN : Math.floor(left / right);
}

type Heap = null | [key: number, left: Heap, right: Heap];

function heaps(least: number, depth: number): fc.Arbitrary<Heap> {
  if (depth === 0) return fc.constant(null);
  const below = (key: number) => fc.tuple(fc.constant(key), heaps(key, depth - 1), heaps(key, depth - 1));
  return fc.option(fc.integer({ min: least }).chain(below), { freq: 3 });
}

function merge(a: Heap, b: Heap): Heap {
  if (!a || !b) return a ?? b;
  return a[0] <= b[0] ? [a[0], merge(a[2], b), a[1]] : [b[0], merge(b[2], a), b[1]];
}

const keysOf = (heap: Heap): number[] => (heap ? [heap[0], ...keysOf(heap[2]), ...keysOf(heap[1])] : []);

/** Wrong: it merges once, and then reads the rest in the order of the tree. */
const toSortedList = (heap: Heap) => (heap ? [heap[0], ...keysOf(merge(heap[1], heap[2]))] : []);

const isUnsorted = (list: number[]) => list.some((value, i) => value < (list[i - 1] ?? value));

const positives = fc.tuple(fc.integer({ min: 1 }), fc.integer({ min: 1 }));

const differBy =
  (min: number, max: number) =>
  ([a, b]: [number, number]) =>
    a >= 10 && Math.abs(a - b) >= min && Math.abs(a - b) <= max;

export const CHALLENGE: readonly Problem[] = [
  problem(
    'bound5',
    fc.tuple(boundedList, boundedList, boundedList, boundedList, boundedList),
    (lists) => sum16(lists.flat()) >= 5 * 256,
    [[], [], [], [-1], [-32768]],
    137,
  ),
  problem(
    'calculator',
    expression,
    (term) => !hasLiteralZeroDivisor(term) && Number.isNaN(evaluate(term)),
    ['/', 0, ['+', 0, 0]],
    341,
  ),
  problem(
    'large union list',
    fc.array(fc.array(fc.integer())),
    (lists) => new Set(lists.flat()).size > 4,
    [[0, 1, -1, 2, -2]],
    341,
  ),
  problem(
    'length list',
    fc.integer({ min: 1, max: 100 }).chain((n) => fc.array(fc.nat(1000), { minLength: n, maxLength: n })),
    (list) => Math.max(...list) >= 900,
    [900],
    85,
  ),
  problem('reverse', fc.array(fc.integer()), (list) => !isDeepStrictEqual(list, list.toReversed()), [0, 1], 46),
  problem('binary heap', heaps(0, 5), (heap) => isUnsorted(toSortedList(heap)), [
    0,
    null,
    [0, [0, null, null], [1, null, null]],
  ]),
  problem(
    'coupling',
    fc.array(fc.nat(10)).filter((list) => list.every((index) => index < list.length)),
    (list) => list.some((j, i) => j !== i && list[j] === i),
    [1, 0],
  ),
  problem(
    'deletion',
    fc.array(fc.integer(), { minLength: 1 }).chain((list) => fc.tuple(fc.constant(list), fc.constantFrom(...list))),
    ([list, item]) => list.toSpliced(list.indexOf(item), 1).includes(item),
    [[0, 0], 0],
  ),
  problem('difference, not zero', positives, differBy(0, 0), [10, 10]),
  problem('difference, not small', positives, differBy(1, 4), [10, 6]),
  problem('difference, not one', positives, differBy(1, 1), [10, 9]),
  problem('distinct', fc.array(fc.integer()), (list) => new Set(list).size >= 3, [0, 1, -1]),
  problem('nested lists', fc.array(fc.array(fc.integer())), (lists) => lists.flat().length > 10, [
    Array<number>(11).fill(0),
  ]),
];
