// Chooses how a pattern's strings are made: by the solver, or by a cheaper way that the guard then filters.
import { discard, isDiscard } from '../../core/assume.js';
import { Random } from '../../core/random.js';
import { Source } from '../../core/source.js';
import type { Guard } from '../verify/guard.js';
import { replacing } from '../tree/outline.js';
import { byPinning } from './pinning.js';
import type { Request } from '../request.js';
import { Solver } from './solver.js';
import { LENGTH_LIMIT } from '../limits.js';
import { type Look, type Node, nodesOf, usesCaptures } from '../tree/tree.js';
import { acceptedStrings } from '../tree/whole-string.js';

export type Write = (source: Source) => string;

/** What a writer makes in some tries, from the plainest record and then from fixed seeds. Discards are left out. */
function* trials(write: Write, tries: number): Generator<string> {
  const generator = { label: 'trial', build: write };
  for (let seed = 0; seed < tries; seed++) {
    try {
      yield (seed === 0 ? Source.replay(generator, []) : Source.generate(generator, new Random(seed))).value;
    } catch (error) {
      if (!isDiscard(error)) throw error;
    }
  }
}

/** How many strings a writer makes in its trials, counted up to `enough`. */
export function yieldOf(write: Write, tries: number, enough: number): number {
  let count = 0;
  for (const results = trials(write, tries); count < enough && !results.next().done;) count++;
  return count;
}

function refusal({ where, description, advice }: Request, status: Exclude<Solver['status'], 'some'>): RangeError {
  const problems = {
    none: `no string matches ${description}. ${advice}`,
    'too long': `a match of ${description} is longer than the limit of ${LENGTH_LIMIT}. Lower the counts of its repeats.`,
    unknown:
      `no string was found that matches ${description}, and there may be none. ` +
      'Simplify its lookarounds and backreferences, or loosen alphabet, minLength or maxLength.',
  };
  return new RangeError(`${where}: ${problems[status]}`);
}

/** How many of the solver's strings are looked at to see whether the guard accepts any. */
const TRIES = 100;

/** If this many trials are too costly for the engine, the pattern has few strings that are not. */
const COSTLY_TRIES = 8;

/** How many strings of a looser pattern are looked at before it is given up. */
const LOOSE_TRIES = 300;

/** How many strings with pinned captures are looked at before that way is given up. */
const PINNED_TRIES = 40;

/** How often a fresh string is first tried by a shortcut, if there is one. */
const SHORTCUT = 0.9;

/** As in `(?!.*(.{3,}).*\1)`. It has very many states, though most strings satisfy it by chance. */
const forbidsRuns = (node: Look) =>
  node.negate && [...nodesOf(node)].some(({ kind, max }) => kind === 'reference' && max > 2);

function guarded(write: Write, guard: Guard, allowCostly = false): Write {
  return (source) => {
    const text = write(source);
    const judgement = guard.judge(text);
    return judgement === 'match' || (judgement === 'costly' && allowCostly) ? text : discard();
  };
}

/** The solver's strings, if its trials show that it has any. */
function solved(solver: Solver, guard: Guard, exact: boolean): Write | undefined {
  // A string on which the engine would hang is of no use to a test. It is given only if there seem to be no others.
  let costly = 0;
  let found = 0;
  for (const text of trials(solver.write, TRIES)) {
    const judgement = guard.judge(text);
    // The plainest string may be the only cheap one, so one is not enough.
    if (judgement === 'match' && ++found === 2) break;
    if (judgement === 'costly' && ++costly === COSTLY_TRIES && exact) return guarded(solver.write, guard, true);
  }
  return found > 0 ? guarded(solver.write, guard) : undefined;
}

/** The writer with retries, if it makes two strings. One might be the plainest, which a fresh draw never finds. */
function ifFruitful(write: Write | undefined, tries: number): Write | undefined {
  return write && yieldOf(write, tries, 2) === 2 ? (source) => source.retry('luck', () => write(source)) : undefined;
}

/** Writes strings that match, or discards. Throws at once if there are none. */
export function matches(request: Request, guard: Guard, lengths = request.lengths): Write {
  const solverOf = (tree: Node) => new Solver(acceptedStrings({ ...request, tree }), request, lengths);
  /** Solves all but some lookarounds, and leaves those to the guard. */
  const loosely = (isWaived: (node: Look) => boolean) => {
    const tree = replacing(request.tree, isWaived);
    const loose = tree && solverOf(tree);
    return loose?.status === 'some' ? guarded(loose.write, guard) : undefined;
  };

  const solver = solverOf(request.tree);
  if (solver.status === 'none' || solver.status === 'too long') throw refusal(request, solver.status);
  const gaveUp = solver.status === 'unknown';
  const pinning =
    request.tree.reads && (gaveUp || !request.exact) ? guarded(byPinning(request, lengths), guard) : undefined;
  const pinned = ifFruitful(pinning, PINNED_TRIES);
  if (pinned && (gaveUp || solver.isLaborious)) return pinned;

  const write = !gaveUp && solved(solver, guard, request.exact);
  if (write) {
    const shortcut = pinned ? pinning : loosely(forbidsRuns);
    if (!shortcut) return write;
    // The shrinker can go over to the solver, which mends what an edit breaks.
    return (source) => source.retry('way', () => (source.boolean(SHORTCUT) ? shortcut : write)(source));
  }
  // The search gave up. Luck may still meet the lookarounds that it could not.
  const byLuck = (isWaived: (node: Look) => boolean) => ifFruitful(loosely(isWaived), LOOSE_TRIES);
  const lucky = pinned ?? byLuck(usesCaptures) ?? byLuck(() => true);
  if (lucky) return lucky;
  throw refusal(request, 'unknown');
}
