// A kernel that appends leaves the end of its output unwritten, and the test that reads it back ignores that end. To tell
// such a test from one that takes undefined bytes for a result, it is run again with other bytes in their place.
import type { StandIn } from '../simulator/device/device-run.js';
import type { Entries } from '../tensor/dtype.js';
import type { Inquiry } from './oracle.js';
import { type Returned, someValueIn } from './subject.js';

/** Large and positive, and large and negative, as floats and as integers. No test comes upon them by chance. */
const RARE_WORDS = [0x7149f200, 0xf149f200];

/** Then a small value and a NaN, since a comparison drops some of them. */
const WORDS = [...RARE_WORDS, 3, 0x7fc07fc0];

/** Whether `holds` is true of any run with stand-ins. It is given undefined for a run that had no result. */
export async function withSomeStandIn<R>(
  replaces: StandIn['replaces'],
  inquiry: Inquiry<R>,
  holds: (returned: Returned<R> | undefined) => boolean,
): Promise<boolean> {
  for (const word of WORDS) if (holds(await inquiry.simulate({ standIn: { replaces, word } }))) return true;
  return false;
}

const RARE = Uint32Array.from(RARE_WORDS);
const RARE_VALUES = new Set<unknown>([...RARE, ...new Int32Array(RARE.buffer), ...new Float32Array(RARE.buffer)]);

export const holdsStandIn = (outputs: readonly Entries[]) => someValueIn(outputs, (value) => RARE_VALUES.has(value));
