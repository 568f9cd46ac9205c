// Ties replay tokens to the test that printed them, and runs a token's one case.
import { store } from '../core/choice.js';
import { digest, fingerprint } from '../core/digest.js';
import { CheckError } from '../core/errors.js';
import { type Failure, type Property } from '../core/minimize.js';
import { type Pursuit, tryAlone } from '../core/pursue.js';
import type { Outcome } from '../core/runner.js';
import { type Buildable, Source } from '../core/source.js';
import { withHistory } from '../core/stateful.js';
import { decodeToken, encodeToken, type Token } from '../core/token.js';
import { warn } from '../report/ledger.js';
import { type Framework, reportAtEnd, whenTestsEnd } from './framework.js';
import type { Settings } from './settings.js';

type Replayable<T> = Pick<Failure<T>, 'value' | 'stored' | 'example'>;

const MISFIT = 'The replay token is from another property, or the generators have changed since it was printed.';
const REMEDY = 'Remove it, and run again for a new one.';

/** Whether some check in this process has replayed `TENSORCHECK_REPLAY`. */
let takenUp = false;

/** Makes and reads the replay tokens of one test. */
export class Replays<T> {
  private readonly owner: string;

  constructor(
    private readonly generator: Buildable<T>,
    private readonly settings: Settings<T>,
    private readonly framework: Framework,
    inputs: readonly string[],
  ) {
    this.owner = digest(JSON.stringify([framework.title, inputs]));
  }

  tokenFor({ value, stored, example }: Replayable<T>): string {
    return encodeToken({ owner: this.owner, fingerprint: fingerprint(value), content: stored ?? example ?? [] });
  }

  /** The token's case, if these generators make just the value that it was printed for. */
  private read({ content, fingerprint: expected }: Token): Replayable<T> | undefined {
    const fits = (value: unknown) => fingerprint(value) === expected;
    if (typeof content === 'number') {
      const value = this.settings.examples?.[content];
      return value !== undefined && fits(value) ? { value, example: content } : undefined;
    }
    try {
      const { value, record } = Source.replay(this.generator, content);
      return fits(value) && JSON.stringify(store(record)) === JSON.stringify(content)
        ? { value, stored: content }
        : undefined;
    } catch {
      return undefined;
    }
  }

  /** The one case to run, if the settings or the environment ask for one. The environment's token is for one test only. */
  requested(fromEnvironment: Token | undefined): Replayable<T> | undefined {
    const { replay } = this.settings;
    const { title, hasNamesake } = this.framework;
    const token = replay === undefined ? fromEnvironment : decodeToken('replay', replay);
    if (!token || (replay === undefined && token.owner !== this.owner && title !== undefined)) return undefined;
    const found = this.read(token);
    takenUp ||= found !== undefined && replay === undefined;
    if (found) return found;
    if (replay !== undefined || hasNamesake?.() === false) throw new CheckError(`${MISFIT} ${REMEDY}`);
    // The token may be for another test of this title. With no titles to go by, one script's other checks see it too.
    if (token.owner === this.owner) warn(`${MISFIT} This check runs as usual.`);
    if (title !== undefined && !hasNamesake) whenTestsEnd(() => takenUp || reportAtEnd(`${MISFIT} ${REMEDY}`, true));
    return undefined;
  }

  async run(property: Property<T>, replayed: Replayable<T>, limits: Pursuit<T>): Promise<Outcome<T>> {
    const { stored } = replayed;
    const result = await tryAlone(property, replayed.value, limits);
    if (result.status === 'discarded')
      throw new CheckError('The replayed case was discarded by assume(), so nothing was checked.');
    if (result.status !== 'failed') return { runs: 1, discarded: 0 };
    const value = stored ? withHistory(Source.replay(this.generator, stored).value, replayed.value) : replayed.value;
    const failure = { ...replayed, value, error: result.error, calls: 0 };
    if (!(result.error instanceof CheckError)) return { runs: 1, discarded: 0, failure };
    limits.onFailure?.(() => failure);
    throw result.error;
  }
}
