// A failure may depend on what ran before it, as with a cache of pipelines whose key leaves something out. Its replay
// token would then pass. Such state is nearly always kept for each device, so a fresh device shows whether there is any.
import type { Session } from '../backend/backend.js';
import { CheckError } from '../core/errors.js';
import type { Failure, Property } from '../core/minimize.js';
import { tryAlone } from '../core/pursue.js';
import { type RunPlan, runProperty } from '../core/runner.js';
import { Source } from '../core/source.js';
import type { History } from '../report/falsified.js';

/** Opens the check again on fresh devices, for as long as `use` takes. Undefined if it cannot be opened. */
export type Afresh<T> = <R>(use: (property: Property<T>) => Promise<R>) => Promise<R | undefined>;

/** What a failure needs to have run before it. Undefined if nothing suggests that it needs anything. */
export async function historyOf<T>(
  failure: Failure<T>,
  sessions: readonly Session[],
  plan: RunPlan<T>,
  afresh: Afresh<T>,
): Promise<History | undefined> {
  if (failure.unstable) return 'unknown';
  if (!sessions.some(({ isRenewable }) => isRenewable))
    return sessions.some(({ backend }) => backend.ownDevice) ? 'unknown' : undefined;
  const { runs, seed, shard, examples, timeoutMs } = plan;
  const limits = { timeoutMs, shrinkTimeMs: 0 };
  try {
    const alone = await afresh((property) => {
      const value = failure.stored ? Source.replay(property.generator, failure.stored).value : failure.value;
      return tryAlone(property, value, limits);
    });
    // The device refuses an object that the test has kept from the other one.
    if (alone?.status === 'failed') return alone.error instanceof CheckError ? 'unknown' : undefined;
    if (alone?.status !== 'passed') return 'unknown';
    const all = await afresh((property) => runProperty(property, { ...limits, runs, seed, shard, examples }));
    return all?.failure ? 'cases' : 'tests';
  } catch (error) {
    if (error instanceof CheckError) return 'unknown';
    throw error;
  }
}
