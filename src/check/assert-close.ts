import { toHost } from '../backend/read.js';
import { compareResults } from '../compare/compare.js';
import { checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { placeOf } from '../core/errors.js';

/** A comparison that knows whether anyone has asked for its outcome. */
class Assertion extends Promise<void> {
  static override readonly [Symbol.species] = Promise;
  heeded = false;

  override then<A, B>(...handlers: Parameters<typeof Promise.prototype.then<A, B>>): Promise<A | B> {
    this.heeded = true;
    return super.then(...handlers);
  }
}

/** For each body that is running, the comparisons that it has begun. */
const running: Assertion[][] = [];

/** Runs a body, and then waits for each `assertClose` that it forgot to await, which would otherwise pass unseen. */
export async function awaitingAssertions<R>(body: () => R): Promise<Awaited<R>> {
  const mine: Assertion[] = [];
  running.push(mine);
  try {
    const result = await body();
    for (const assertion of mine) if (!assertion.heeded) await assertion;
    return result;
  } finally {
    running.splice(running.indexOf(mine), 1);
  }
}

/**
 * Rejects unless two results agree in shape, dtype, element count and values. Each may be any backend's tensor, a
 * number, a plain or typed array, or a list or record of those. NaN and each infinity equal only themselves.
 *
 * @param tolerance Default: PyTorch's `rtol` and `atol` for the dtype; exact for integers.
 */
export function assertClose(actual: unknown, expected: unknown, tolerance: Tolerance = 'auto'): Promise<void> {
  const call = new Error();
  const compare = async () => {
    const checked = checkTolerance('assertClose', tolerance);
    const [got, wanted] = await Promise.all([toHost(actual), toHost(expected)]);
    // Two calls in one body are two different failures. Finding the place costs time, so it waits for one.
    const sides = {
      heading: 'assertClose',
      reference: false,
      get kind() {
        return placeOf(call);
      },
    };
    try {
      compareResults(got, wanted, checked, sides);
    } catch (error) {
      if (error instanceof Error) error.stack = `${String(error)}\n${call.stack?.split('\n').slice(2).join('\n')}`;
      throw error;
    }
  };
  const assertion = new Assertion((resolve) => resolve(compare()));
  const begun = running.at(-1);
  if (begun) {
    begun.push(assertion);
    // The body's runner answers for it, so Node need not report it as unhandled.
    void Promise.prototype.then.call(assertion, undefined, () => {});
  }
  return assertion;
}
