import { discard, isDiscard } from '../core/assume.js';
import { Random } from '../core/random.js';
import { Source } from '../core/source.js';
import type { Guard } from './guard.js';
import { replacing } from './outline.js';
import type { Request } from './request.js';
import { Solver } from './solver.js';
import { LENGTH_LIMIT, type Look, type Node, nodesOf, usesCaptures } from './tree.js';
import { acceptedStrings } from './whole-string.js';

export type Write = (source: Source) => string;

/** What a writer makes in some tries, from the plainest record and then from fixed seeds. Discards are left out. */
export function* trials(write: Write, tries: number): Generator<string> {
  const generator = { label: 'trial', build: write };
  for (let seed = 0; seed < tries; seed++) {
    try {
      yield (seed === 0 ? Source.replay(generator, []) : Source.generate(generator, new Random(seed))).value;
    } catch (error) {
      if (!isDiscard(error)) throw error;
    }
  }
}

function refusal({ where, description }: Request, status: Exclude<Solver['status'], 'some'>): RangeError {
  const problems = {
    none: `no string matches ${description}. Correct the pattern, or loosen alphabet, minLength or maxLength.`,
    'too long': `a match of ${description} is longer than the limit of ${LENGTH_LIMIT}. Lower the counts of its repeats.`,
    unknown:
      `no string was found that matches ${description}, and there may be none. ` +
      'Simplify its lookarounds and backreferences, or loosen alphabet, minLength or maxLength.',
  };
  return new RangeError(`${where}: ${problems[status]}`);
}

const TRIES = 100;

/** If this many trials are too costly for the engine, the pattern has few strings that are not. */
const COSTLY_TRIES = 8;

/** How many strings of a looser pattern are looked at before it is given up. */
const LOOSE_TRIES = 300;

/** How often a fresh string is first tried without the lookarounds that forbid a run to recur. */
const SHORTCUT = 0.9;

/** As in `(?!.*(.{3,}).*\1)`. It has very many states, though most strings satisfy it by chance. */
const forbidsRuns = (node: Look) =>
  node.negate && [...nodesOf(node)].some(({ kind, max }) => kind === 'reference' && max > 2);

function guarded(solver: Solver, guard: Guard, allowCostly = false): Write {
  return (source) => {
    const text = solver.write(source);
    const verdict = guard.judge(text);
    return verdict === 'match' || (verdict === 'costly' && allowCostly) ? text : discard();
  };
}

/** The solver's strings, if its trials show that it has any. */
function solved(solver: Solver, guard: Guard, exact: boolean): Write | undefined {
  // A string on which the engine would hang is of no use to a test. It is given only if there seem to be no others.
  let [costly, found] = [0, 0];
  for (const text of trials((source) => solver.write(source), TRIES)) {
    const verdict = guard.judge(text);
    // The plainest string may be the only cheap one, so one is not enough.
    if (verdict === 'match' && ++found === 2) break;
    if (verdict === 'costly' && ++costly === COSTLY_TRIES && exact) return guarded(solver, guard, true);
  }
  return found > 0 ? guarded(solver, guard) : undefined;
}

/** Writes strings that match, or discards. Throws at once if there are none. */
export function matches(request: Request, guard: Guard, lengths = request.lengths): Write {
  const solverOf = (tree: Node) => new Solver(acceptedStrings({ ...request, tree }), request, lengths);
  /** Solves all but some lookarounds, and leaves those to the guard. */
  const loosely = (isWaived: (node: Look) => boolean) => {
    const tree = replacing(request.tree, isWaived);
    const loose = tree && solverOf(tree);
    return loose?.status === 'some' ? guarded(loose, guard) : undefined;
  };

  const solver = solverOf(request.tree);
  if (solver.status === 'none' || solver.status === 'too long') throw refusal(request, solver.status);
  const write = solver.status === 'some' && solved(solver, guard, request.exact);
  if (write) {
    const shortcut = loosely(forbidsRuns);
    if (!shortcut) return write;
    // Both read a record alike, so the shrinker can go over to the solver, which mends what an edit breaks.
    return (source) => source.retry('way', () => (source.boolean(SHORTCUT) ? shortcut : write)(source));
  }
  // The search gave up. Luck may still meet the lookarounds that it could not.
  for (const isWaived of [usesCaptures, () => true]) {
    const lucky = loosely(isWaived);
    if (lucky && !trials(lucky, LOOSE_TRIES).next().done) return (source) => source.retry('luck', () => lucky(source));
  }
  throw refusal(request, 'unknown');
}
