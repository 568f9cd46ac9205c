import { discard, isDiscard } from '../core/assume.js';
import { Random } from '../core/random.js';
import { Source } from '../core/source.js';
import type { Guard } from './guard.js';
import type { Request } from './request.js';
import { Solver } from './solver.js';
import { LENGTH_LIMIT } from './tree.js';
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

function refusal({ where, description }: Request, status: Solver['status']): RangeError {
  const problems = {
    none: `no string matches ${description}. Correct the pattern, or loosen alphabet, minLength or maxLength.`,
    'too long': `a match of ${description} is longer than the limit of ${LENGTH_LIMIT}. Lower the counts of its repeats.`,
    unknown:
      `no string was found that matches ${description}, and there may be none. ` +
      'Simplify its lookarounds and backreferences, or loosen alphabet, minLength or maxLength.',
  };
  return new RangeError(`${where}: ${problems[status === 'some' ? 'unknown' : status]}`);
}

const TRIES = 100;

/** If this many trials are too costly for the engine, the pattern has few strings that are not. */
const COSTLY_TRIES = 8;

/** Writes strings that match, or discards. Throws at once if there are none. */
export function matches(request: Request, guard: Guard, lengths = request.lengths): Write {
  const solver = new Solver(acceptedStrings(request), request, lengths);
  if (solver.status !== 'some') throw refusal(request, solver.status);
  const guarded =
    (allowCostly: boolean): Write =>
    (source) => {
      const text = solver.write(source);
      const verdict = guard.judge(text);
      return verdict === 'match' || (verdict === 'costly' && allowCostly) ? text : discard();
    };

  // A string on which the engine would hang is of no use to a test. It is given only if there seem to be no others.
  let [costly, found] = [0, 0];
  for (const text of trials((source) => solver.write(source), TRIES)) {
    const verdict = guard.judge(text);
    // The plainest string may be the only cheap one, so one is not enough.
    if (verdict === 'match' && ++found === 2) break;
    if (verdict === 'costly' && ++costly === COSTLY_TRIES && request.exact) return guarded(true);
  }
  if (found === 0) throw refusal(request, 'unknown');
  return guarded(false);
}
