// Passes that change several numbers at once, for failures that need them equal, a fixed distance apart, or of a
// fixed sum. Lowered one at a time, such numbers stay where they are, or creep down in thousands of steps.
import { type Edits, isSpan, type RecordNode, type Steps } from '../choice.js';
import { descendBigInt, lowerNumber, magnitude } from '../descend.js';
import { present } from '../present.js';
import {
  type Change,
  editsFor,
  groupBy,
  isLowerable,
  numbersAt,
  numbersOf,
  type PlacedNumber,
} from './placed-numbers.js';
import { reread, setNumbers, sortOf } from './placed-numbers.js';
import { childrenAt, isList, type Pass, removal, type Workbench } from './workbench.js';

const lowerable = (bench: Workbench) => numbersOf(bench).filter(isLowerable);

/** Lowers equal numbers as one. Those of one sort go together too, in case another is equal by chance. */
export const lowerEquals: Pass = function* (bench) {
  for (const equals of groupBy(lowerable(bench), ({ value, scalar }) => `${value} ${scalar}`)) {
    const sorts = groupBy(equals, sortOf);
    for (const group of sorts.length > 1 ? [equals, ...sorts] : sorts) {
      const [first] = group;
      if (!first || group.length < 2 || reread(bench, first)?.value !== first.value) continue;
      const setAll = (value: bigint) => group.map((number): Change => [number, value]);
      yield* lowerNumber(first, (value) => setNumbers(bench, setAll(value)));
    }
  }
};

/** Lowers `leader` as far as it goes, while each follower moves as much, the same way (1) or the other (-1). */
function* shift(bench: Workbench, leader: PlacedNumber, followers: readonly PlacedNumber[], way: bigint): Steps {
  const sign = leader.value < leader.toward ? -1n : 1n;
  const moveTo = (distance: bigint) => {
    const change = leader.toward + sign * distance - leader.value;
    const others = followers.map((number): Change => [number, number.value + way * change]);
    return setNumbers(bench, [[leader, leader.value + change], ...others]);
  };
  const distance = magnitude(leader.value - leader.toward);
  if (!(yield* moveTo(0n)) && distance > 1n && (yield* moveTo(distance - 1n))) {
    yield* descendBigInt(distance - 1n, 0n, moveTo);
  }
}

/** Each number is paired with so many of those after it. In a small record, that is all of them. */
const partnersAmong = (count: number) => (count <= 8 ? count : count <= 24 ? 2 : 1);

/** Lowers a number while a later one falls or rises as much. */
export const shiftPairs: Pass = function* (bench) {
  for (const numbers of groupBy(numbersOf(bench), ({ scalar }) => scalar)) {
    const movable = numbers.filter(isLowerable);
    const reach = partnersAmong(movable.length);
    for (const [i, place] of movable.entries()) {
      // One that is at its simplest can still take up a sum.
      const next = numbers.slice(numbers.indexOf(place) + 1).findLast((other) => sortOf(other) === sortOf(place));
      const partners = new Set([...movable.slice(i + 1, i + 1 + reach), ...(next && reach > 1 ? [next] : [])]);
      for (const partner of partners) {
        for (const way of [1n, -1n]) {
          const leader = reread(bench, place);
          const follower = reread(bench, partner);
          if (leader && follower && isLowerable(leader)) yield* shift(bench, leader, [follower], way);
        }
      }
    }
  }
};

/** Lowers all the numbers of one sort by the same amount. */
export const shiftAll: Pass = function* (bench) {
  const before = bench.nodes;
  for (const [leader, ...followers] of groupBy(lowerable(bench), sortOf)) {
    if (leader && followers.length > 1 && bench.nodes === before) yield* shift(bench, leader, followers, 1n);
  }
};

/** A value brought within a number's bounds as an integer type would overflow. */
function wrapped(value: bigint, { min, max }: PlacedNumber): bigint {
  const count = max - min + 1n;
  return min + ((((value - min) % count) + count) % count);
}

/** The edits that remove an item which is one number, and add it to the nearest other number of its sort. */
function merged(bench: Workbench, item: RecordNode | undefined): Edits | undefined {
  const [leaf, ...more] = item && isSpan(item) ? item.children : [];
  if (!item || !leaf || isSpan(leaf) || more.length > 0) return undefined;
  const { numbers } = leaf.kind;
  if (!numbers?.scalar || !numbers.read(leaf.choice).some(isLowerable)) return undefined;
  bench.checkTime();
  const position = bench.nodes.indexOf(leaf);
  const number = present(numbersAt(bench, position)[0]);
  const isAlike = (at: number) =>
    at !== position && numbersAt(bench, at).some((each) => isLowerable(each) && sortOf(each) === sortOf(number));
  const before = bench.nodes.findLastIndex((_, at) => at < position && isAlike(at));
  const [other] = numbersAt(bench, before >= 0 ? before : bench.nodes.findIndex((_, at) => isAlike(at)));
  return other && new Map([removal(item), ...editsFor(bench, [[other, wrapped(other.value + number.value, other)]])]);
}

/** Shortens a list while keeping its sum. */
export const mergeItems: Pass = function* (bench) {
  for (let at = bench.nodes.length - 1; at > 0; at--) {
    for (let i = childrenAt(bench, at).length - 1; i >= 0; i--) {
      const list = bench.nodes[at];
      if (!isList(list) || list.children.length <= list.minItems) break;
      const edits = merged(bench, list.children[i]);
      if (edits) yield* bench.attempt(edits);
    }
  }
};
