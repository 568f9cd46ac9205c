// The oracle of a `given`, which is its own body.
import jsTokens from 'js-tokens';
import { diagnostic, DiagnosticError, differenceIn } from '../verdict/diagnostic.js';
import type { Oracle } from '../verdict/oracle.js';
import type { Returned } from '../verdict/subject.js';
import { hasSameOutputs, isUnmovedBy } from '../verdict/unwritten.js';
import type { Heard } from './callback.js';

const PROSE = /Comment$|^StringLiteral$|^RegularExpressionLiteral$|Template/;

/** Whether a function's code, apart from its comments and strings, names NaN, or expects an infinity or an empty list. */
export function namesBlanks(body: (...args: never[]) => unknown): boolean {
  const tokens = Array.from(jsTokens(String(body)), ({ type, value }) =>
    !PROSE.test(type) ? value : type.endsWith('Comment') ? ' ' : '""',
  );
  return /\bNaN\b|[,:]\s*(-?Infinity|\[\s*\])\s*[)}]|fill\(-?Infinity/.test(tokens.join(''));
}

/** A wrong number elsewhere in a result is not the fault of a NaN that was expected. */
function isWrongNumber(error: unknown): boolean {
  const difference = error instanceof DiagnosticError ? differenceIn(error.diagnostic) : undefined;
  return difference !== undefined && difference.worst.error < Infinity;
}

const isSameVerdict = (one: Returned<Heard>, other: Returned<Heard>) =>
  !one.result.failure === !other.result.failure && hasSameOutputs(one, other);

/** `expectsNaN` says that the body is plainly about values that are not finite. */
export function bodyOracle(expectsNaN: boolean): Oracle<Heard> {
  return {
    async accepts({ hazard, isNonFinite, count, size }, { result: { failure, hasOwnExpectation } }, inquiry) {
      if (hazard) return isNonFinite && (failure ? isWrongNumber(failure.error) : expectsNaN || hasOwnExpectation);
      if (!(await isUnmovedBy('poison', inquiry, isSameVerdict))) return false;
      // A body that would take any values at all has not shown that it means to ignore these.
      return (count === size && !failure) || !(await isUnmovedBy('everything', inquiry, isSameVerdict));
    },
    judge: ({ result: { failure } }) => failure && diagnostic('thrown', failure),
  };
}
