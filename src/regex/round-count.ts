import type { Random } from '../core/random.js';
import type { Lengths } from './guide.js';
import type { Repeat } from './tree.js';

export interface Surroundings {
  /** How many repeats enclose this one. */
  readonly depth: number;
  /** The length of the string so far. */
  readonly written: number;
  /** How much the rest of the string must have, and may have, above the least that its pattern needs. */
  readonly slack?: Lengths;
}

/** Repeats take no more than they must once a string is this long, so that nested ones cannot multiply for ever. */
const AMPLE_LENGTH = 1100;

const AT_BOUND = 0.125;

/** How many rounds a repeat is to have in a fresh draw: mostly a few, and now and then one of its bounds. */
export function roundCount(random: Random, node: Repeat, { depth, written, slack }: Surroundings): number {
  const { required, most, body, style } = node;
  if (body.min === Infinity) return 0;
  const rounds = (length: number) => Math.ceil(length / Math.max(1, body.min));
  if (style === 'padding') return random.chance(0.6) ? 0 : 1 + random.geometric(2);
  // A missing length is shared out, or the last repeat of the pattern would make up all of it.
  if (slack && slack.min > 0 && random.chance(depth === 0 ? 0.7 : 0.2)) {
    return required + random.integer(0, rounds(slack.min * 1.5));
  }
  const ample = Math.max(0, rounds((AMPLE_LENGTH - written) / 4 ** Math.max(0, depth - 1)));
  const spare = Math.min(most - required, rounds(slack?.max ?? Infinity));
  if (spare <= 4) return required + random.integer(0, Math.max(0, Math.min(spare, ample)));

  const luck = random.fraction() * (depth + 1);
  if (luck < AT_BOUND) return required;
  if (luck < 2 * AT_BOUND && spare <= ample) return required + spare;
  if (luck < 3 * AT_BOUND && depth === 0) return required + random.integer(0, Math.min(spare, ample, 64));
  return required + Math.min(ample, random.geometric(4 / (depth + 1)));
}
