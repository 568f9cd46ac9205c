// Draws a transformer's width and numbers of heads, which must divide one another.
import { discard } from '../core/assume.js';
import type { Source } from '../core/source.js';
import type { TransformerConfig } from './description.js';

export type Heads = Pick<TransformerConfig, 'hiddenSize' | 'heads' | 'keyValueHeads'>;

const MAX_HEADS = 4;
const MAX_HEAD_SIZE = 6;

function divisorsOf(n: number): number[] {
  const small = Array.from({ length: Math.floor(Math.sqrt(n)) }, (_, i) => i + 1).filter((d) => n % d === 0);
  return [...new Set([...small, ...small.toReversed().map((d) => n / d)])];
}

/** Why no transformer has these sizes, if none has. */
export function clashIn({ hiddenSize, heads, keyValueHeads }: Partial<Heads>): string | undefined {
  if (heads && keyValueHeads && heads % keyValueHeads !== 0) {
    return `keyValueHeads (${keyValueHeads}) must divide heads (${heads}).`;
  }
  const fewest = heads ?? keyValueHeads ?? 1;
  if (!hiddenSize || hiddenSize % (2 * fewest) === 0) return undefined;
  const cause = heads ? `each of the ${heads} heads` : keyValueHeads ? `each of ${fewest} or more heads` : 'a head';
  return `hiddenSize (${hiddenSize}) must be a multiple of ${2 * fewest}, since rotary positions need ${cause} to have an even size.`;
}

/** Draws the sizes that are not given, to fit those that are. Discards the case if those clash. */
export function completeHeads(source: Source, given: Partial<Heads>): Heads {
  if (clashIn(given)) discard();
  const fewest = given.keyValueHeads ?? 1;
  const group = () =>
    given.hiddenSize
      ? source.pick(divisorsOf(given.hiddenSize / 2 / fewest))
      : source.integer(1, Math.max(2, Math.floor(MAX_HEADS / fewest)));
  const heads = given.heads ?? fewest * group();
  return {
    hiddenSize: given.hiddenSize ?? heads * 2 * source.integer(1, MAX_HEAD_SIZE / 2),
    heads,
    keyValueHeads: given.keyValueHeads ?? source.pick(divisorsOf(heads)),
  };
}
