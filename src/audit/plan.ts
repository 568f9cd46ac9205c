// Settles what an audit will do, from its options, the environment and the known-findings file.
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
import { type Edition, LATEST_EDITION, readKnown, UPDATE_ADVICE } from './known.js';
import type { Operation } from './operation.js';
import { type AuditOptions, backendName, checkAuditOptions } from './options.js';

/** What an audit will do, with every option and variable settled. */
export interface Plan {
  readonly rows: readonly Operation[];
  /** A name may stand twice, to hold a backend against itself. */
  readonly backends: readonly string[];
  readonly leftOut: readonly Skip[];
  readonly seed: number;
  readonly edition: Edition;
  readonly require?: Requirement;
  /** Findings to run from their inputs first. They count as known, unless they are all that is `replaying`. */
  readonly saved: readonly Saved[];
  readonly replaying: boolean;
  runsOn(backend: string): number;
  timeoutOn(backend: string, row: Operation): number;
}

/** Most cases on a GPU compile shaders, which on a software driver takes tens of milliseconds. WebGL needs several. */
const GPU_RUNS: Readonly<Record<string, number>> = { 'tfjs-webgpu': 25, 'tfjs-webgl': 12 };
const HOST_RUNS = 100;

/** The catalogue's calls take a millisecond on the host. A GPU may compile for seconds, and a user's code is unknown. */
function defaultTimeoutMs(backend: string, { run, module }: Operation): number {
  return (backend === 'tfjs-cpu' || backend === 'tfjs-wasm') && !run && !module ? 2000 : 60_000;
}

/** Those of the plan's backends that `TENSORCHECK_REQUIRE` is about. As in any check, it asks for no others. */
export function gpuBackendsRequired({ require, backends }: Plan): string[] {
  return backends.filter((name) => require && backendNamed('audit', name).requiredBy.includes(require));
}

/** With `updating`, the known-findings file is to be written again, and may be brought to the latest edition. */
export function planAudit(where: string, options: AuditOptions, updating = false): Plan {
  checkAuditOptions(where, options);
  const environment = readEnvironment();
  const all = new Map([...CATALOGUE, ...(options.rows ?? [])].map((row) => [row.op, row]));
  const rowNamed = (name: string) => all.get(checkOneOf(where, 'operation', name, [...all.keys()])) as Operation;
  const rows = options.ops ? [...new Set(options.ops)].map(rowNamed) : [...all.values()];
  const backends: readonly string[] = options.backends?.map((name) => backendName(where, name)) ?? AUDIT_BACKENDS;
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
    return {
      ...common,
      rows: [rowNamed(op)],
      backends: against ? [against, backend] : [backend],
      edition: LATEST_EDITION,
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

  const isListed = (name: string) => options.backends !== undefined || (environment.backends?.includes(name) ?? true);
  const ownRows = rows.filter((_, i) => !shard || i % shard.count === shard.index - 1);
  const isAudited = ({ op, backend }: Saved) =>
    strays.includes(op) || (ownRows.some((row) => row.op === op) && backends.includes(backend) && isListed(backend));
  // An update that leaves part of the file as it is cannot vouch for new cases in that part.
  const edition = !known || (updating && known.findings.every(isAudited)) ? LATEST_EDITION : known.edition;
  const whyLeftOut = (name: string) => {
    if (!isListed(name)) return 'TENSORCHECK_BACKENDS leaves it out.';
    const isNamed = options.backends !== undefined || environment.backends !== undefined;
    const isUnheardOf = name === 'tfjs-webgl' && edition === 1 && !isNamed;
    return isUnheardOf ? `the known findings are from before it could be audited. ${UPDATE_ADVICE}` : undefined;
  };
  return {
    ...common,
    edition,
    rows: ownRows,
    backends: backends.filter((name) => !whyLeftOut(name)),
    leftOut: backends.flatMap((name) => {
      const reason = whyLeftOut(name);
      return reason ? [{ name, reason }] : [];
    }),
    saved: known?.findings ?? [],
    replaying: false,
    runsOn: (backend) => options.runs ?? environment.runs ?? GPU_RUNS[backend] ?? HOST_RUNS,
  };
}
