import { fileURLToPath } from 'node:url';
import type { Requirement } from '../backend/backend.js';
import { backendNamed } from '../backend/by-name.js';
import { readEnvironment } from '../check/environment.js';
import { checkOneOf, show } from '../core/options.js';
import { freshSeed } from '../core/random.js';
import { decodeToken } from '../core/token.js';
import { warn } from '../report/ledger.js';
import type { Skip } from '../report/summary.js';
import { CATALOGUE } from './catalogue/index.js';
import { AUDIT_BACKENDS, type Saved, savedIn } from './finding.js';
import { readKnown } from './known.js';
import type { Operation } from './operation.js';
import { type AuditOptions, backendName, checkAuditOptions } from './options.js';

/** What an audit will do, with every option and variable settled. */
export interface Plan {
  readonly rows: readonly Operation[];
  /** A name may stand twice, to hold a backend against itself. */
  readonly backends: readonly string[];
  readonly leftOut: readonly Skip[];
  readonly seed: number;
  readonly require?: Requirement;
  /** Findings to run from their inputs first. They count as known, unless they are all that is `replaying`. */
  readonly saved: readonly Saved[];
  readonly replaying: boolean;
  runsOn(backend: string): number;
  timeoutOn(backend: string, row: Operation): number;
}

/** Most WebGPU cases compile a shader, which on a software driver takes tens of milliseconds. */
const defaultRuns = (backend: string) => (backend === 'tfjs-webgpu' ? 25 : 100);

/** The catalogue's calls take a millisecond on the host. A GPU may compile for seconds, and a user's code is unknown. */
function defaultTimeoutMs(backend: string, { run, module }: Operation): number {
  return (backend === 'tfjs-cpu' || backend === 'tfjs-wasm') && !run && !module ? 2000 : 60_000;
}

/** Those of the plan's backends that `TENSORCHECK_REQUIRE` is about. As in any check, it asks for no others. */
export function gpuBackendsRequired({ require, backends }: Plan): string[] {
  return backends.filter((name) => require && backendNamed('audit', name).requiredBy.includes(require));
}

export function planAudit(where: string, options: AuditOptions): Plan {
  checkAuditOptions(where, options);
  const environment = readEnvironment();
  const all = new Map([...CATALOGUE, ...(options.rows ?? [])].map((row) => [row.op, row]));
  const rowNamed = (name: string) => all.get(checkOneOf(where, 'operation', name, [...all.keys()]))!;
  const rows = options.ops ? [...new Set(options.ops)].map(rowNamed) : [...all.values()];
  const backends = options.backends?.map((name) => backendName(where, name)) ?? AUDIT_BACKENDS;
  const path = options.known instanceof URL ? fileURLToPath(options.known) : options.known;
  const known = path === undefined ? undefined : readKnown(path);
  const { shard, require } = environment;
  const seed = options.seed ?? environment.seed ?? known?.seed ?? (shard ? 0 : freshSeed());
  const common = {
    seed,
    require,
    timeoutOn: (backend: string, row: Operation) => options.timeoutMs ?? defaultTimeoutMs(backend, row),
  };

  const token = options.replay === undefined ? environment.replay : decodeToken(where, options.replay);
  const replayed = token && savedIn(`${where}: replay`, token);
  if (replayed) {
    const { op, backend, against } = replayed;
    const sides = against ? [against, backend] : [backend];
    return {
      ...common,
      rows: [rowNamed(op)],
      backends: sides,
      leftOut: [],
      saved: [replayed],
      replaying: true,
      runsOn: () => 0,
    };
  }

  const strays = [...new Set(known?.findings.map(({ op }) => op))].filter((op) => !all.has(op));
  if (strays.length > 0) {
    warn(
      `${path}: no row is named ${show(strays)}, so those findings are not replayed. Give the rows, or mend the file.`,
    );
  }

  const allowed = (name: string) => options.backends !== undefined || (environment.backends?.includes(name) ?? true);
  return {
    ...common,
    rows: rows.filter((_, i) => !shard || i % shard.count === shard.index - 1),
    backends: backends.filter(allowed),
    leftOut: backends
      .filter((name) => !allowed(name))
      .map((name) => ({ name, reason: 'TENSORCHECK_BACKENDS leaves it out.' })),
    saved: known?.findings ?? [],
    replaying: false,
    runsOn: (backend) => options.runs ?? environment.runs ?? defaultRuns(backend),
  };
}
