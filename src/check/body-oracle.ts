// The oracle of a `given`, which is its own body.
import jsTokens from 'js-tokens';
import { messageOf } from '../core/errors.js';
import type { StandIn } from '../simulator/device/device-run.js';
import { diagnostic, DiagnosticError, differenceIn } from '../verdict/diagnostic.js';
import type { Inquiry, Oracle } from '../verdict/oracle.js';
import { holdsStandIn, withSomeStandIn } from '../verdict/stand-ins.js';
import { hasNaN, type Returned, type UndefinedPart } from '../verdict/subject.js';
import type { Heard } from './callback.js';

type Body = (...args: never[]) => unknown;

const PROSE = /Comment$|^StringLiteral$|^RegularExpressionLiteral$|Template/;

/** A function's code, without its comments and strings. */
function codeOf(body: Body): string {
  const tokens = Array.from(jsTokens(String(body)), ({ type, value }) =>
    !PROSE.test(type) ? value : type.endsWith('Comment') ? ' ' : '""',
  );
  return tokens.join('');
}

/** Whether a function's code names NaN, or expects an infinity or an empty list. */
export const namesBlanks = (body: Body) =>
  /\bNaN\b|[,:]\s*(-?Infinity|\[\s*\])\s*[)}]|fill\(-?Infinity/.test(codeOf(body));

/** A wrong number elsewhere in a result is not the fault of a NaN that was expected. */
function isWrongNumber(error: unknown): boolean {
  const difference = error instanceof DiagnosticError ? differenceIn(error.diagnostic) : undefined;
  return difference !== undefined && difference.worst.error < Infinity;
}

const fails = (run: Returned<Heard> | undefined) => !run || run.result.failure !== undefined;

/** Whether an `assertClose` passes with stand-ins on both sides, as when two runs of a shader are compared. */
const comparesWithItself = (replaces: StandIn['replaces'], inquiry: Inquiry<Heard>) =>
  withSomeStandIn(replaces, inquiry, (run) => !fails(run) && holdsStandIn(run?.outputs() ?? []));

/** Whether a body's failure is its own: the poison has no part in it, and the values beside the poison have. */
async function failsRegardless(inquiry: Inquiry<Heard>): Promise<boolean> {
  const outcomeOf = (run: Returned<Heard> | undefined) => run?.result.failure && messageOf(run.result.failure.error);
  const usual = outcomeOf(await inquiry.simulate({}));
  const differs = (run: Returned<Heard> | undefined) => outcomeOf(run) !== usual;
  return !(await withSomeStandIn('poison', inquiry, differs)) && withSomeStandIn('poisoned reads', inquiry, differs);
}

/** `expectsBlanks` says that the body is plainly about values that are not finite. */
export function bodyOracle(body: Body, expectsBlanks: boolean): Oracle<Heard> {
  const looksForNaN = /\b(is)?NaN\b/.test(codeOf(body));

  /** For a body that has passed. Its calls may differ from each other, so only their verdicts are compared. */
  async function meansPoison({ isNonFinite, count, size }: UndefinedPart, { data }: Heard, inquiry: Inquiry<Heard>) {
    // A body that reads an output before it dispatches may be checking that some of it is left alone.
    const knowsPoison = (await inquiry.observe()).undefinedParts.some(({ isInitial }) => isInitial);
    if (!knowsPoison && (await comparesWithItself('poison', inquiry))) return false;
    // Either it asserts that the poison is still there, or it passed only because a comparison with NaN is false.
    if (await withSomeStandIn('poison', inquiry, fails)) return isNonFinite && (looksForNaN || hasNaN(data));
    // A body that would take any values at all has not shown that it means to ignore these.
    if (knowsPoison || (await withSomeStandIn('poisoned reads', inquiry, fails))) return true;
    return count === size && withSomeStandIn('all reads', inquiry, fails);
  }

  return {
    async accepts(part, { result }, inquiry) {
      const { failure, hasOwnExpectation } = result;
      if (!part.hazard) return failure ? failsRegardless(inquiry) : meansPoison(part, result, inquiry);
      if (!part.isNonFinite) return false;
      if (failure) return isWrongNumber(failure.error);
      return expectsBlanks || (hasOwnExpectation && !(await comparesWithItself('hazard', inquiry)));
    },
    judge: ({ result: { failure } }) => failure && diagnostic('thrown', failure),
  };
}
