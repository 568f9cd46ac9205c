// How often a repeat goes round in a fresh draw.
import type { Random } from '../../core/random.js';
import type { Lengths } from '../request.js';
import type { Repeat } from '../tree/tree.js';

/**
 * Gives a count from the length of the string so far, and from how much the rest of it must have, and may have, above
 * the least that its pattern needs.
 */
type Counter = (random: Random, written: number, slack?: Lengths) => number;

/** Where a repeat stands. */
export interface Setting {
  /** How many repeats enclose it. */
  readonly depth: number;
  /** True if the pattern has backreferences. */
  readonly echoes: boolean;
  /** True if it is in a group that one of them copies. */
  readonly captured: boolean;
}

/** Repeats take no more than they must once a string is this long, so that nested ones cannot multiply for ever. */
const AMPLE_LENGTH = 1100;

/** A repeat that is in no other goes past that for a greatest count up to this, but seldom. */
const FAR_BOUND = { length: 10_000, chance: 0.02 };

/** With backreferences, the work grows with the square of the length, so strings and captures are kept shorter. */
const WITH_ECHOES = { string: 130, capture: 32 };

/** How likely each of these is for a repeat that is in no other: its least count, its greatest, and a long run. */
const UNUSUAL = 0.125;

/** The most extra rounds of a long run. */
const LONG_RUN = 64;

/** How many rounds a repeat has in a fresh draw: mostly a few, and now and then one of its bounds. */
export function roundCounter({ required, most, body, style }: Repeat, { depth, echoes, captured }: Setting): Counter {
  if (body.min === Infinity || required === most) return () => required;
  if (style === 'padding') return (random) => (random.chance(0.6) ? 0 : 1 + random.geometric(2));
  const width = Math.max(1, body.min);
  const goesFar = depth === 0 && !echoes;
  const damping = 4 ** Math.max(0, depth - 1);

  const extra: Counter = (random, written, slack) => {
    // A missing length is shared out, or the last repeat of the pattern would make up all of it.
    if (slack && slack.min > 0 && random.chance(depth === 0 ? 0.7 : 0.2)) {
      return random.integer(0, Math.ceil((1.5 * slack.min) / width));
    }
    const left = Math.min(
      (echoes ? WITH_ECHOES.string : AMPLE_LENGTH) - written,
      captured ? WITH_ECHOES.capture : Infinity,
    );
    const ample = Math.max(0, Math.ceil(left / damping / width));
    const spare = Math.min(most - required, Math.ceil(Math.max(0, slack?.max ?? Infinity) / width));
    if (spare <= 4) return random.integer(0, Math.min(spare, ample));
    const luck = random.fraction() * (depth + 1);
    if (luck < UNUSUAL) return 0;
    if (luck < 2 * UNUSUAL && spare <= ample) return spare;
    if (luck > 1 - FAR_BOUND.chance && goesFar && left > 0 && spare * width <= FAR_BOUND.length) return spare;
    if (luck < 3 * UNUSUAL && depth === 0) return random.integer(0, Math.min(spare, ample, LONG_RUN));
    return Math.min(ample, random.geometric(4 / (depth + 1)));
  };
  return (random, written, slack) => required + extra(random, written, slack);
}
