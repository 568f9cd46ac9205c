// A kernel that appends leaves the end of its output unwritten, and the test that reads it back ignores that end. This
// tells such a test from one that takes poison for a result, by giving it other bytes in the poison's place.
import { isDeepStrictEqual } from 'node:util';
import type { StandIn } from '../simulator/device/device-run.js';
import type { Inquiry } from './oracle.js';
import type { Returned } from './subject.js';

/** Large and positive, large and negative, and small, as floats and as integers. A comparison drops some of them. */
const WORDS = [0x7149f200, 0xf149f200, 3];

export function hasSameOutputs(one: Returned<unknown>, other: Returned<unknown>): boolean {
  return isDeepStrictEqual(one.outputs(), other.outputs());
}

/** Whether `isSame` holds between the ordinary result and each that comes of replacing some of what the test reads. */
export async function isUnmovedBy<R>(
  replaces: StandIn['replaces'],
  inquiry: Inquiry<R>,
  isSame: (one: Returned<R>, other: Returned<R>) => boolean,
): Promise<boolean> {
  const usual = await inquiry.simulate({});
  for (const word of WORDS) {
    const other = usual && (await inquiry.simulate({ standIn: { replaces, word } }));
    if (!other || !isSame(usual, other)) return false;
  }
  return true;
}
