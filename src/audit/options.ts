// The options of an audit, as auditSuite and the command take them.
import { checkInteger, checkOneOf, checkOptions, show } from '../core/options.js';
import { decodeToken } from '../core/token.js';
import { AUDIT_BACKENDS, savedIn } from './finding.js';
import { checkRows, type Operation } from './operation.js';

/** A setting given here wins over its environment variable. */
export interface AuditOptions {
  /** Such as `'tfjs-wasm'`. Without a reference, the first is trusted. Default: those of `TENSORCHECK_BACKENDS`, or all. */
  readonly backends?: readonly string[];
  /** The operations to audit, by name. Default: the whole catalogue, and `rows`. */
  readonly ops?: readonly string[];
  /** Rows of your own. One takes the place of the catalogue's row of the same name. Default: none. */
  readonly rows?: readonly Operation[];
  /** Cases for each operation, dtype and backend. Default: `TENSORCHECK_RUNS`, or 100, but 25 on WebGPU and 12 on WebGL. */
  readonly runs?: number;
  /** Default: `TENSORCHECK_SEED`, or the seed in the known-findings file, or a new one each time (0 in a shard). */
  readonly seed?: number;
  /** The known-findings file. Default: none, so that every finding is new. */
  readonly known?: string | URL;
  /** Runs only the finding of this token. Default: `TENSORCHECK_REPLAY`, if that token is an audit's. */
  readonly replay?: string;
  /** How long one call may take before it counts as a hang. Default 60,000, but 2,000 for the catalogue on cpu and wasm. */
  readonly timeoutMs?: number;
}

const OPTIONS = ['backends', 'ops', 'rows', 'runs', 'seed', 'known', 'replay', 'timeoutMs'];

function checkNames(where: string, option: string, names: unknown): void {
  if (Array.isArray(names) && names.length > 0 && names.every((name) => typeof name === 'string' && name)) return;
  throw new TypeError(`${where}: ${option} must be a list of one or more names, but got ${show(names)}.`);
}

/** A backend's name in reports. TensorFlow.js's own name for it will do, since only its backends can be audited. */
export function backendName(where: string, name: string): string {
  const full = AUDIT_BACKENDS.find((each) => each === `tfjs-${name}`);
  return full ?? checkOneOf(where, 'backend', name, AUDIT_BACKENDS);
}

/** Checks all that does not need the catalogue or the disk. */
export function checkAuditOptions(where: string, options: AuditOptions): void {
  checkOptions(where, options, OPTIONS);
  const { backends, ops, rows = [], runs, seed, known, replay, timeoutMs } = options;
  if (backends !== undefined) checkNames(where, 'backends', backends);
  for (const name of backends ?? []) backendName(where, name);
  if (ops !== undefined) checkNames(where, 'ops', ops);
  checkRows(`${where}: rows`, rows);
  if (runs !== undefined) checkInteger(where, 'runs', runs, 1);
  if (seed !== undefined) checkInteger(where, 'seed', seed, -Infinity);
  if (timeoutMs !== undefined) checkInteger(where, 'timeoutMs', timeoutMs, 1, 2 ** 30);
  if (known !== undefined && !(known instanceof URL) && (typeof known !== 'string' || known === '')) {
    throw new TypeError(`${where}: known must be a path or a URL, but got ${show(known)}.`);
  }
  if (replay !== undefined && !savedIn(`${where}: replay`, decodeToken(`${where}: replay`, replay))) {
    throw new TypeError(
      `${where}: the replay token is from another kind of check. Give it to the test that printed it.`,
    );
  }
}
