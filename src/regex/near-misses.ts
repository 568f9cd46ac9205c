import type { Arbitrary } from 'fast-check';
import { discard } from '../core/assume.js';
import { Gen } from '../core/gen.js';
import type { Source } from '../core/source.js';
import { editChain, Editor } from './edits.js';
import { Guard } from './guard.js';
import { matches, trials, type Write } from './matches.js';
import { readRequest, type RegexOptions, type Request } from './request.js';
import { Solver } from './solver.js';
import { refusedStrings } from './whole-string.js';

const TRIES = 40;

/** A way of making near misses is used if it makes this many in its trials. */
const ENOUGH = 3;

/** How many costly strings one draw may look at. */
const MAX_COSTLY = 2;

function yieldOf(write: Write): number {
  let count = 0;
  for (const results = trials(write, TRIES); count < ENOUGH && !results.next().done;) count++;
  return count;
}

/** The first of the strings that is within the lengths and does not match. */
function firstMiss(texts: Iterable<string>, { lengths }: Request, guard: Guard): string {
  let costly = 0;
  for (const text of texts) {
    if (text.length < lengths.min || text.length > lengths.max) continue;
    const verdict = guard.judge(text);
    if (verdict === 'miss') return text;
    if (verdict === 'costly' && ++costly === MAX_COSTLY) break;
  }
  return discard();
}

/** For a pattern that refuses so little that no blind edit finds it: solves for a miss, and edits a match toward it. */
function bySolving(request: Request, guard: Guard, match: Write): Write {
  const misses = new Solver(refusedStrings(request), request);
  if (misses.status === 'none') {
    throw new RangeError(
      `nearMisses: every string matches ${request.description}, so none is a near miss. ` +
        'Anchor the pattern, set fullMatch, or loosen alphabet, minLength or maxLength.',
    );
  }
  return (source) => {
    if (misses.status !== 'some') discard();
    const from = source.span('match', () => match(source));
    const to = source.span('miss', () => misses.write(source));
    const chain = editChain(from, to);
    let [matching, missing] = [0, chain.length - 1];
    while (missing - matching > 1) {
      const middle = (matching + missing) >> 1;
      if (guard.judge(chain.at(middle)) === 'match') matching = middle;
      else missing = middle;
    }
    return firstMiss([chain.at(missing)], request, guard);
  };
}

/**
 * Strings that a pattern does not match, but would if one character were inserted, deleted or replaced. They test that
 * a validator refuses. The options are those of {@link fromRegex}, and the near miss keeps to the alphabet and lengths.
 *
 * Shrinks toward a small edit at the start of a short, plain match.
 *
 * @throws SyntaxError if the pattern does not compile, and RangeError if it matches nothing, or everything.
 */
export function nearMisses(pattern: RegExp | string, options: RegexOptions = {}): Arbitrary<string> {
  const request = readRequest('nearMisses', pattern, options);
  const guard = new Guard(request);
  const editor = new Editor(request);
  const { min, max } = request.lengths;
  const match = matches(request, guard, { min: Math.max(0, min - 1), max: max + 1 });
  const byEditing = (source: Source) => {
    const text = source.span('match', () => match(source));
    return firstMiss(editor.around(text, source), request, guard);
  };

  let write: Write = byEditing;
  const edited = yieldOf(byEditing);
  if (edited < ENOUGH) {
    const solved = bySolving(request, guard, match);
    if (yieldOf(solved) > edited) write = solved;
    else if (edited === 0) {
      throw new RangeError(
        `nearMisses: no near miss of ${request.description} was found that RegExp can refuse in good time. ` +
          'Anchor the pattern, set fullMatch, or loosen alphabet, minLength or maxLength.',
      );
    }
  }
  return new Gen('nearMisses', (source) => source.retry('near miss', () => write(source)));
}
