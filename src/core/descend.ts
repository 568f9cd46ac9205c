// The search for the least whole number at which a case still fails. Integers, sizes and tensor cells all use it.
import type { Attempt, Steps, WholeNumber } from './choice.js';

// Faults in blocked code begin one past a power of two and vanish again at its multiples, where bisection loses them.
const PROBES = [1n, 2n, 3n, 5n, 9n, 17n, 33n, 65n, 129n, 257n, 513n, 1025n];
const LAST_PROBE = 1025n;

/** A number beyond this is no size of a block, so it gets only the first few probes. */
const LARGEST_SIZE = 2n ** 13n;
const FEW_PROBES = [1n, 2n, 3n, 17n];

/** The small values to try first, in a search from `start`. */
export const probesFor = (start: bigint): readonly bigint[] => (start > LARGEST_SIZE ? FEW_PROBES : PROBES);

export const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

/** Halves the count of digits while the two are far apart, and then the distance. */
function between(low: bigint, high: bigint): bigint {
  const mean = low > 0n && high > 8n * low ? Math.sqrt(Number(low)) * Math.sqrt(Number(high)) : Infinity;
  return Number.isFinite(mean) ? BigInt(Math.floor(mean)) : (low + high) / 2n;
}

/** Lowers a whole number toward `floor`, which was already tried, and returns where it ended. */
export function* descendBigInt(start: bigint, floor: bigint, attempt: Attempt<bigint>): Steps<bigint> {
  let passes = floor;
  let fails = start;
  for (const probe of [floor + 1n, ...probesFor(start)]) {
    if (probe <= passes || probe >= fails) continue;
    if (yield* attempt(probe)) fails = probe;
    else passes = probe;
  }
  // The usual answer to "is this already the least?" is yes, and one call gives it.
  if (fails - passes > 2n && !(yield* attempt(fails - 1n))) {
    if (!(yield* attempt(fails - 2n)) && fails - passes <= 16n) return fails;
  }
  while (fails - passes > 1n) {
    const middle = between(passes, fails);
    if (yield* attempt(middle)) fails = middle;
    else passes = middle;
  }
  return fails;
}

/** `descendBigInt` for whole numbers of type number. */
export function* descend(start: number, floor: number, attempt: Attempt<number>): Steps {
  yield* descendBigInt(BigInt(start), BigInt(floor), (value) => attempt(Number(value)));
}

/** Lowers a number in the order 0, 1, -1, 2, -2 and so on, counted from the value that it shrinks toward. */
export function* lowerNumber({ value, toward, min, max }: WholeNumber, attempt: Attempt<bigint>): Steps {
  if (value === toward || (yield* attempt(toward))) return;
  for (let from = value; ;) {
    const mirror = 2n * toward - from;
    if (from < toward && mirror <= max && (yield* attempt(mirror))) from = mirror;
    const sign = from < toward ? -1n : 1n;
    // Sizes are probed as sizes, not as distances from their lower bound.
    const origin = sign > 0n && toward >= 0n && toward < LAST_PROBE ? 0n : toward;
    const at = (distance: bigint) => origin + sign * distance;
    const least = at(yield* descendBigInt(sign * (from - origin), sign * (toward - origin), (to) => attempt(at(to))));
    // The next simpler number lies on the other side.
    from = 2n * toward - least + sign;
    if (from === toward || from < min || from > max || !(yield* attempt(from))) return;
    if (from === toward - sign) return;
  }
}
