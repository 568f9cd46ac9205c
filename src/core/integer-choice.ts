import type { Attempt, ChoiceKind, Steps } from './choice.js';
import type { Random } from './random.js';

export interface IntegerHints {
  /** What the choice shrinks toward. Default: the value nearest to zero. */
  readonly toward?: number;
  /** How a fresh value is drawn; it is clamped to the bounds. Replay and shrinking never call it. Default: uniform. */
  readonly sample?: (random: Random) => number;
}

// Faults in blocked code begin one past a power of two and vanish again at its multiples, where bisection loses them.
const PROBES = [1, 2, 3, 5, 9, 17, 33, 65, 129, 257, 513, 1025];

/** Lowers a whole number toward `floor`, which was already tried, and returns where it ended. */
export function* descend(start: number, floor: number, attempt: Attempt<number>): Steps<number> {
  let [passes, fails] = [floor, start];
  for (const probe of new Set([floor + 1, ...PROBES])) {
    if (probe <= floor || probe >= fails) continue;
    if (yield* attempt(probe)) fails = probe;
    else passes = probe;
  }
  // The usual answer to "is this already the least?" is yes, and one call gives it.
  if (fails - passes > 2 && !(yield* attempt(fails - 1))) {
    if (!(yield* attempt(fails - 2)) && fails - passes <= 16) return fails;
  }
  while (fails - passes > 1) {
    const far = passes > 0 && fails > 8 * passes;
    const middle = Math.floor(far ? Math.sqrt(passes) * Math.sqrt(fails) : passes + (fails - passes) / 2);
    if (middle <= passes || middle >= fails) break;
    if (yield* attempt(middle)) fails = middle;
    else passes = middle;
  }
  return fails;
}

/** A safe integer within closed bounds. */
export class IntegerKind implements ChoiceKind<number> {
  private readonly toward: number;

  constructor(
    private readonly min: number,
    private readonly max: number,
    private readonly hints?: IntegerHints,
  ) {
    if (!(min <= max)) throw new RangeError(`No integer lies between ${min} and ${max}.`);
    this.toward = this.clamp(hints?.toward ?? 0);
  }

  private clamp(value: number): number {
    return Math.min(this.max, Math.max(this.min, value)) + 0;
  }

  random(random: Random): number {
    const sample = this.hints?.sample;
    return sample ? this.clamp(sample(random)) : random.integer(this.min, this.max);
  }

  simplest(): number {
    return this.toward;
  }

  restore(stored: unknown): number | undefined {
    return Number.isInteger(stored) ? this.clamp(stored as number) : undefined;
  }

  complexity(choice: number): number[] {
    return [Math.abs(choice - this.toward), choice < this.toward ? 1 : 0];
  }

  *simplify(choice: number, attempt: Attempt<number>): Steps {
    const { toward } = this;
    if (choice === toward || (yield* attempt(toward))) return;
    const mirror = 2 * toward - choice;
    const value = choice < toward && mirror <= this.max && (yield* attempt(mirror)) ? mirror : choice;
    const sign = value < toward ? -1 : 1;
    // Sizes are probed as sizes, not as distances from their lower bound.
    const origin = sign > 0 && toward >= 0 && toward < PROBES.at(-1)! ? 0 : toward;
    yield* descend(sign * (value - origin), sign * (toward - origin), (distance) => attempt(origin + sign * distance));
  }
}
