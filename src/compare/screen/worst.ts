import type { Doubt } from '../doubt.js';
import type { Charge } from './charge.js';

/** Where so many of the worst elements have not settled it, the full measurement decides. */
const SAMPLE = 256;

/** An element's error, next to its size. Negative if it plainly passes. */
function badnessOf(doubt: Doubt, charge: Charge): number {
  const error = charge.error(doubt);
  if (error === Infinity) return error;
  const estimate = charge.estimate(doubt);
  if (estimate.passes && charge.allows(estimate)) return -1;
  return doubt.format ? error / (Math.abs(doubt.expected) + estimate.magnitude + doubt.format.minNormal) || 0 : error;
}

/** The worst few hundred in order, found in one pass. Equal elements are one piece of evidence, so each counts once. */
export function worstOf(doubts: readonly Doubt[], charge: Charge): Doubt[] {
  let kept: { doubt: Doubt; rank: number }[] = [];
  let bar = -1;
  const prune = () => {
    kept = kept
      .sort((a, b) => b.rank - a.rank || b.doubt.expected - a.doubt.expected || 0)
      .filter(({ doubt, rank }, i, all) => rank !== all[i - 1]?.rank || doubt.expected !== all[i - 1]?.doubt.expected)
      .slice(0, SAMPLE);
    bar = kept[SAMPLE - 1]?.rank ?? -1;
  };
  for (const doubt of doubts) {
    const rank = badnessOf(doubt, charge);
    if (rank > bar && kept.push({ doubt, rank }) === 2 * SAMPLE) prune();
  }
  prune();
  return kept.map(({ doubt }) => doubt);
}
