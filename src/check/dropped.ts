// Finds a check that is built outside any test and then let go, as in `describe('a', () => { given(…); })`.
//
// That it never ran proves nothing: its test may be filtered out, skipped, or in another file. So the source decides.
import { framesAbove, isLoaderFrame, isOwnCode, isRunnerFrame, placesAbove, type SourcePlace } from './call-sites.js';
import { resultUseAt } from './result-use.js';

export interface Drop {
  readonly place: SourcePlace;
  /** True for a statement of a file or of a `describe`. A function of the user's may build a check only to try its options. */
  readonly isCertain: boolean;
}

/** Enough to follow a check out through a few helper functions. */
const FRAMES = 10;

/** Above `builder` come `defineCheck`, and then the function that the user called. */
const FIRST_USER_FRAME = 2;

/** Where the check that `builder` is now making will be let go, if the source shows that. */
export function findDrop(builder: (...args: never[]) => unknown): Drop | undefined {
  const frames = framesAbove(builder, FRAMES);
  const places = placesAbove(builder, FRAMES);
  for (let depth = FIRST_USER_FRAME; depth < frames.length; depth++) {
    const place = places[depth];
    const callee = frames[depth - 1]?.getFunctionName();
    const use = place && resultUseAt(place, (name) => name === callee);
    if (!place || use === 'tested' || use === 'unknown') break;
    const caller = frames.slice(depth + 1).find(isOwnCode);
    const isOutermost = isRunnerFrame(caller) || isLoaderFrame(caller);
    if (use !== 'returned') return { place, isCertain: use === 'dropped' && isOutermost };
    // Neither of these keeps what its callback returns, though some runners wait for it, and so run it.
    if (isOutermost || (caller?.getFunctionName() === 'forEach' && !caller.getFileName()))
      return { place, isCertain: false };
  }
  return undefined;
}
