// Passes that simplify one choice at a time.
import { type Attempt, isSpan, type Steps } from '../choice.js';
import { descendBigInt, lowerNumber, magnitude, probesFor } from '../descend.js';
import { editsFor, groupBy, isLowerable, numbersAt, numbersOf, type PlacedNumber } from './placed-numbers.js';
import { reread, sortOf } from './placed-numbers.js';
import type { Pass, Workbench } from './workbench.js';

/** How many numbers past a refused one are tried. It halves each time that none will do, so a wide gap stays cheap. */
const REACH = { most: 128, least: 8 };

/**
 * Sets one number. Where the generator refuses a value, as a filter or a unique list does, it takes the next one that
 * is allowed, so that a search does not mistake a gap for the end of the failure.
 */
function setter(bench: Workbench, number: PlacedNumber): Attempt<bigint> {
  let reach = REACH.most;
  return function* (wanted) {
    const current = reread(bench, number)?.value ?? number.value;
    const side = wanted === number.toward ? current : wanted;
    const step = side < number.toward ? -1n : 1n;
    for (let value = wanted, tries = 0; tries <= reach; value += step, tries++) {
      // Nothing is allowed between the two, so the wanted value stands for the present one.
      if (value === current) return tries > 0;
      if (value < number.min || value > number.max) return false;
      const result = yield* bench.tryEdits(new Map(editsFor(bench, [[number, value]])));
      if (result !== 'invalid') return result === 'kept';
    }
    reach = Math.max(REACH.least, reach / 2);
    return false;
  };
}

const stepToward = ({ value, toward }: PlacedNumber) => (value < toward ? 1n : -1n);

const isSimpler = (other: bigint, { value, toward, min, max }: PlacedNumber) =>
  other >= min && other <= max && magnitude(other - toward) < magnitude(value - toward);

/** A search from this near costs no more than the shortcuts that would avoid it. */
const NEAR = 4n;

/** `hint` is where the last number of this sort ended. In a long list, most end at the same place. */
function* lowerScalar(bench: Workbench, start: PlacedNumber, hint: bigint | undefined): Steps {
  const set = setter(bench, start);
  const distanceOf = (value: bigint) => magnitude(value - start.toward);
  if (hint !== undefined && distanceOf(hint) > NEAR && isSimpler(hint, start)) yield* set(hint);
  let number = reread(bench, start) ?? start;
  if (distanceOf(number.value) > NEAR && bench.settled.has(number.value)) {
    const before = bench.nodes;
    yield* set(number.value + stepToward(number));
    if (bench.nodes === before) return;
    number = reread(bench, start) ?? start;
  }
  yield* lowerNumber(number, set);
}

export const simplifyChoices: Pass = function* (bench) {
  const hints = new Map<string, bigint>();
  for (let at = 0; at < bench.nodes.length; at++) {
    const node = bench.nodes[at];
    if (!node || isSpan(node)) continue;
    const [number] = node.kind.numbers?.scalar ? numbersAt(bench, at) : [];
    if (!number) {
      yield* node.kind.simplify(node.choice, (choice) => bench.attempt(new Map([[bench.nodes[at] ?? node, [choice]]])));
    } else if (isLowerable(number)) {
      yield* lowerScalar(bench, number, hints.get(sortOf(number)));
      const ended = reread(bench, number);
      if (!ended || !isLowerable(ended)) continue;
      bench.settled.add(ended.value);
      hints.set(sortOf(number), ended.value);
    }
  }
};

/** A failure that comes back every so many numbers is found up to this period. */
const MAX_STRIDE = 10n;

/** So near its simplest value, a number may be a position among unordered options. Every lower one is tried. */
const ALL_WITHIN = 24n;

/** A larger number is most likely a double's place among all doubles, whose digits mean nothing. */
const LARGEST_WORD = 2n ** 32n;

/** Of many equal numbers in a record, only so many get the long search. */
const MAX_ALIKE = 3;

/** The steps down that a last search tries: small ones, the halvings that fast-check would, and whole digits. */
function* stridesFor(distance: bigint): Generator<bigint> {
  const most = distance <= ALL_WITHIN ? distance - 1n : MAX_STRIDE;
  for (let stride = 1n; stride <= most; stride++) yield stride;
  for (let stride = distance / 2n; stride > MAX_STRIDE; stride /= 2n) yield stride;
  if (distance > LARGEST_WORD) return;
  for (let power = 10n; power < distance; power *= 10n) yield distance - (distance % power);
  for (let bit = 16n; bit < distance; bit *= 2n) if (distance & bit) yield bit;
}

/** Bisection assumes that every number past some point fails. This looks for failures that lie scattered below. */
export const searchScattered: Pass = function* (bench) {
  const scalars = numbersOf(bench).filter((number) => number.scalar && isLowerable(number));
  const alike = groupBy(scalars, (number) => `${number.value} ${sortOf(number)}`);
  for (const { at } of alike.flatMap((group) => group.slice(0, MAX_ALIKE))) {
    const [number] = numbersAt(bench, at);
    if (!number?.scalar) continue;
    const before = bench.nodes;
    const distance = magnitude(number.value - number.toward);
    const set = setter(bench, number);
    const setDistance = (to: bigint) => set(number.toward - stepToward(number) * to);
    const probes = probesFor(distance).map((probe) => -stepToward(number) * probe);
    for (const probe of [number.toward, ...probes])
      if (bench.nodes === before && isSimpler(probe, number)) yield* set(probe);
    for (const stride of stridesFor(distance)) {
      if (bench.nodes !== before) break;
      yield* setDistance(distance - stride);
      if (bench.nodes === before) continue;
      // If one stride down fails too, many may.
      const setStrides = (count: bigint) => setDistance((distance % stride) + count * stride);
      if (!(yield* setStrides(0n))) yield* descendBigInt(distance / stride - 1n, 0n, setStrides);
    }
  }
};
