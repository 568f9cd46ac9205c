// Makes strings that are one edit from a match: by editing matches, or by solving for a miss where that fails.
import type { Arbitrary } from 'fast-check';
import { discard } from '../core/assume.js';
import { Gen } from '../core/gen.js';
import { memo } from '../core/memo.js';
import type { Source } from '../core/source.js';
import { editChain, Editor } from './write/edits.js';
import { Guard, type Judgement } from './verify/guard.js';
import { matches, type Write, yieldOf } from './write/matches.js';
import { type Lengths, readRequest, type RegexOptions, type Request } from './request.js';
import { Solver } from './write/solver.js';
import { type Node, nodesOf } from './tree/tree.js';
import { breaking, refusedStrings } from './tree/whole-string.js';

/** How many trials each way of making near misses gets. */
const TRIES = 40;

/** A way of making near misses is used if it makes this many in its trials. */
const ENOUGH = 3;

/** How many costly strings one draw may look at. */
const MAX_COSTLY = 2;

/** The share of near misses that are aimed at a lookaround, and the bounds on the work that goes into them. */
const AIMED = { share: 0.2, tries: 8, patience: 0.05 };

/** The first of the strings that gets the judgement, and is within the lengths if there are any. */
function firstJudged(wanted: Judgement, texts: Iterable<string>, guard: Guard, lengths?: Lengths): string {
  let costly = 0;
  for (const text of texts) {
    if (lengths && (text.length < lengths.min || text.length > lengths.max)) continue;
    const judgement = guard.judge(text);
    if (judgement === wanted) return text;
    if (judgement === 'costly' && ++costly === MAX_COSTLY) break;
  }
  return discard();
}

const firstMiss = (texts: Iterable<string>, { lengths }: Request, guard: Guard) =>
  firstJudged('miss', texts, guard, lengths);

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
    let matching = 0;
    let missing = chain.length - 1;
    while (missing - matching > 1) {
      const middle = (matching + missing) >> 1;
      if (guard.judge(chain.at(middle)) === 'match') matching = middle;
      else missing = middle;
    }
    return firstMiss([chain.at(missing)], request, guard);
  };
}

/**
 * For each lookaround, a writer of misses that break it alone. No blind edit of a match of `^(?!admin$)\w+$` gives
 * `admin`, so this goes the other way: it solves for the miss, and looks for an edit that mends it.
 */
function byAiming(request: Request, guard: Guard, editor: Editor): Write[] {
  function* mendings(miss: string, source: Source): Generator<string> {
    for (let i = 0; i < AIMED.tries; i++) yield* editor.around(miss, source);
  }
  const writerOf = (tree: Node): Write => {
    const misses = new Solver(tree, request, request.lengths, AIMED.patience);
    const write: Write = (source) => {
      const miss = firstMiss([source.span('miss', () => misses.write(source))], request, guard);
      source.span('mend', () => firstJudged('match', mendings(miss, source), guard));
      return miss;
    };
    return misses.status === 'some' && yieldOf(write, AIMED.tries, 1) > 0 ? write : discard;
  };
  const trees = [...nodesOf(request.tree)].flatMap((node) => (node.kind === 'look' && breaking(request, node)) || []);
  // Each takes a search of its own, so it waits until it is wanted.
  const writers = new Map<Node, Write>();
  return trees.map((tree) => (source) => memo(writers, tree, () => writerOf(tree))(source));
}

/**
 * Strings that a pattern does not match, but would if one character were inserted, deleted or replaced. They test that
 * a validator refuses. The options are those of {@link fromRegex}, and the near miss keeps to the alphabet and lengths.
 *
 * Shrinks toward a small edit at the start of a short, plain match.
 *
 * @throws SyntaxError if the pattern does not compile, and RangeError if it matches nothing, or everything.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { nearMisses } from 'tensorcheck/regex';
 *
 * console.log(sample(nearMisses(/^\d{5}$/)));
 * ```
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
  const edited = yieldOf(byEditing, TRIES, ENOUGH);
  if (edited < ENOUGH) {
    const solved = bySolving(request, guard, match);
    if (yieldOf(solved, TRIES, ENOUGH) > edited) write = solved;
    else if (edited === 0) {
      throw new RangeError(
        `nearMisses: no near miss of ${request.description} was found that RegExp can refuse in good time. ` +
          'Anchor the pattern, set fullMatch, or loosen alphabet, minLength or maxLength.',
      );
    }
  }
  const aimed = byAiming(request, guard, editor);
  const ways = [write, ...aimed];
  const weights = [1 - AIMED.share, ...aimed.map(() => AIMED.share / aimed.length)];
  const build: Write = aimed.length > 0 ? (source) => source.pick(ways, weights)(source) : write;
  return new Gen('nearMisses', (source) => source.retry('near miss', () => build(source)));
}
