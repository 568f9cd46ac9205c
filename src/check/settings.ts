// The settings that every kind of check takes.
import { checkInteger, isPlainObject, show } from '../core/options.js';
import { decodeToken } from '../core/token.js';
import { readEnvironment } from './environment.js';

/** What every check takes. A setting given here wins over its environment variable. */
export interface Settings<Inputs = Record<string, unknown>> {
  /** How many cases to generate. Default: `TENSORCHECK_RUNS`, or 100. */
  readonly runs?: number;
  /** Default: `TENSORCHECK_SEED`, or a new one each time. Shards must agree, so there the default is 0. */
  readonly seed?: number;
  /** Runs only the case of this token. Default: `TENSORCHECK_REPLAY`, if that token is this test's. */
  readonly replay?: string;
  /** Inputs to try before any are generated. They are not shrunk. Default: none. */
  readonly examples?: readonly Inputs[];
  /** The folder in which failures are saved, to be tried first next time, or false. Default `'.tensorcheck'`. */
  readonly database?: string | false;
  /** How long shrinking may take before it reports the best case so far. Default 30,000. */
  readonly shrinkTimeMs?: number;
  /** How long one case may take. Default: 60,000 of waiting for a device or a promise, and no limit on simulating. */
  readonly timeoutMs?: number;
  /** A folder for an HTML page about a failure, and its tensors as .npy files. Default: `TENSORCHECK_REPORT`, or false. */
  readonly report?: string | false;
}

export const SETTINGS = ['runs', 'seed', 'replay', 'examples', 'database', 'shrinkTimeMs', 'timeoutMs', 'report'];

/** Timers overflow past this. */
export const MAX_TIMEOUT = 2 ** 30;

/** Checks the values, and the environment too. `inputs` are the names that each example must have. */
export function checkSettings(where: string, settings: Settings<unknown>, inputs?: readonly string[]): void {
  const { runs, seed, replay, examples = [], database = false, report = false, shrinkTimeMs, timeoutMs } = settings;
  if (!Array.isArray(examples)) throw new TypeError(`${where}: examples must be a list, but got ${show(examples)}.`);
  if (runs !== undefined) checkInteger(where, 'runs', runs, examples.length > 0 ? 0 : 1);
  if (seed !== undefined) checkInteger(where, 'seed', seed, -Infinity);
  if (shrinkTimeMs !== undefined && shrinkTimeMs !== Infinity) checkInteger(where, 'shrinkTimeMs', shrinkTimeMs);
  if (timeoutMs !== undefined) checkInteger(where, 'timeoutMs', timeoutMs, 1, MAX_TIMEOUT);
  if (replay !== undefined) decodeToken(`${where}: replay`, replay);
  for (const [name, folder] of Object.entries({ database, report })) {
    if (folder === false || (typeof folder === 'string' && folder !== '')) continue;
    throw new TypeError(`${where}: ${name} must be a folder or false, but got ${show(folder)}.`);
  }
  const sorted = (names: readonly string[]) => JSON.stringify(names.toSorted());
  for (const [i, example] of examples.entries()) {
    if (!inputs || (isPlainObject(example) && sorted(Object.keys(example)) === sorted(inputs))) continue;
    throw new TypeError(`${where}: examples[${i}] must be a record of ${show(inputs)}, but got ${show(example)}.`);
  }
  readEnvironment();
}
