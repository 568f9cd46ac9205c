// Answers the `requiredLimits` of `requestDevice`. Dawn judges every limit that its null device has, and we judge only
// the part of a request that goes past those.
import { show } from '../../core/options.js';
import { DEFAULT_LIMITS, LIMIT_NAMES, type Limits, SIMULATOR_LIMITS } from '../limits.js';

type LimitRequest = Readonly<Record<string, number>>;

/** WebIDL's `[EnforceRange] unsigned long long`. Dawn's own conversion refuses what a browser takes, such as `'4'`. */
function sizeOf(name: string, value: unknown): number {
  const size = typeof value === 'bigint' || typeof value === 'symbol' ? NaN : Math.trunc(Number(value));
  if (Number.isSafeInteger(size) && size >= 0) return Math.abs(size);
  throw new TypeError(
    `requestDevice: requiredLimits.${name} is ${show(value)}, but a limit must be a number from 0 to 2^53 - 1. ` +
      'Leave it out to get the default.',
  );
}

/** Converts `requiredLimits` as a browser does, and refuses more than the simulator's adapter offers. */
export function readRequest(requiredLimits: unknown = {}): LimitRequest {
  if (typeof requiredLimits !== 'object' || requiredLimits === null)
    throw new TypeError(`requestDevice: requiredLimits must be a record by name, but got ${show(requiredLimits)}.`);
  const given = Object.entries(requiredLimits).filter(([, value]) => value !== undefined);
  const request = Object.fromEntries(given.map(([name, value]) => [name, sizeOf(name, value)]));
  const past = LIMIT_NAMES.find((name) => (request[name] ?? 0) > SIMULATOR_LIMITS[name]);
  if (!past) return request;
  const problem = `${past} is ${request[past]}, but the simulator's adapter offers at most ${SIMULATOR_LIMITS[past]}.`;
  throw new DOMException(`requestDevice: ${problem} Ask for no more than adapter.limits has.`, 'OperationError');
}

/** As much of a request as the null adapter has. In compatibility mode a device starts with less, and must ask too. */
export function dawnsShare(request: LimitRequest): LimitRequest {
  const capped = LIMIT_NAMES.map((name) => [name, Math.min(request[name] ?? 0, DEFAULT_LIMITS[name])] as const);
  return { ...request, ...Object.fromEntries(capped) };
}

/** What a device has: the better of what was asked for and what Dawn gave it. */
export function grantedLimits(request: LimitRequest, dawns: Limits): Limits {
  const granted = { ...DEFAULT_LIMITS };
  for (const name of LIMIT_NAMES) granted[name] = Math.max(dawns[name], request[name] ?? 0);
  return granted;
}
