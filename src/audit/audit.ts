// Runs a plan: each row on each backend, with the backends side by side in processes of their own.
import { availableParallelism } from 'node:os';
import { Unavailable } from '../backend/backend.js';
import { backendNamed } from '../backend/by-name.js';
import { absenceOf } from '../backend/presence.js';
import { unmetRequirement } from '../check/sessions.js';
import { CheckError } from '../core/errors.js';
import { showBackend, type Skip } from '../report/summary.js';
import { Examiner, type Parties } from './examiner.js';
import type { Finding, Saved } from './finding.js';
import type { Edition } from './known.js';
import type { Operation } from './operation.js';
import { gpuBackendsRequired, type Plan } from './plan.js';
import type { Device } from './protocol.js';
import { Remote } from './remote.js';
import { FaultSearch, type Note } from './search.js';

/** What came of one operation on one backend. */
export interface Result {
  readonly op: string;
  readonly backend: string;
  /** Cases that were compared. */
  readonly cases: number;
  readonly findings: readonly Finding[];
  /** Where it differs from another backend, and nothing says which is right. */
  readonly disagreements: readonly Finding[];
  readonly notes: readonly Note[];
  readonly gone: readonly Saved[];
}

export interface AuditedBackend extends Omit<Device, 'driver' | 'browser'> {
  readonly name: string;
  readonly cases: number;
  readonly dispatches: number;
  /** How far `tf.memory().numTensors` ended above its start. */
  readonly tensorsLeft: number;
}

export interface Audit {
  readonly seed: number;
  readonly edition: Edition;
  readonly backends: readonly AuditedBackend[];
  readonly skipped: readonly Skip[];
  /** In the order of the rows, then of the backends. */
  readonly results: readonly Result[];
}

export interface RunOptions {
  /** Whether a missing backend is an error. Default: only if `TENSORCHECK_REQUIRE` needs it. */
  readonly needsAll?: boolean;
  readonly onProgress?: (result: Result, done: number, total: number) => void;
}

/** A process takes a second or so to start, which a few operations do not repay. */
const ROWS_PER_PROCESS = 16;
const MAX_PROCESSES = 4;
/** The backend that others are held against where nothing is promised. It is quick, and nearly always installed. */
const WITNESS = 'tfjs-cpu';

class Auditor {
  private readonly remotes: Remote[] = [];
  private readonly devices = new Map<string, Device>();
  private readonly skipped: Skip[];
  private readonly results: Result[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly options: RunOptions,
  ) {
    this.skipped = [...plan.leftOut];
  }

  private spawn(name: string): Remote {
    const remote = new Remote(name);
    this.remotes.push(remote);
    return remote;
  }

  private async open(remote: Remote): Promise<Device | Skip> {
    const { name } = remote;
    try {
      return await remote.open();
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      if (this.options.needsAll) throw new CheckError(`${name} is missing: ${error.message}`);
      return { name, reason: error.message };
    }
  }

  /** One GPU backend that meets the requirement is enough: nobody has every kind. */
  private checkRequirement(): void {
    const { require } = this.plan;
    const candidates = gpuBackendsRequired(this.plan);
    if (!require || candidates.length === 0) return;
    if ([...this.devices].some(([name, { kind }]) => candidates.includes(name) && !unmetRequirement(require, kind)))
      return;
    const problems = candidates.map((name) => {
      const device = this.devices.get(name);
      const reason = this.skipped.find((skip) => skip.name === name)?.reason;
      return device ? `there is only ${showBackend({ name, ...device })}.` : `${name} is missing: ${reason}`;
    });
    throw new CheckError(`TENSORCHECK_REQUIRE=${require}, but ${problems.join(' And ')}`);
  }

  /** For rows with no reference: the first backend is the standard for the others, and the second for its errors. */
  private peerOf(name: string): Parties['peer'] {
    const [first, second] = this.plan.backends.filter((each) => this.devices.has(each));
    if (!first || !second) return undefined;
    return name === first
      ? { remote: this.spawn(second), trusted: second === first }
      : { remote: this.spawn(first), trusted: true };
  }

  private partiesTo(audited: Remote): Parties {
    const { edition, replaying } = this.plan;
    const wantsWitness = edition > 1 && !replaying && audited.name !== WITNESS;
    const witness = wantsWitness && !absenceOf(backendNamed('audit', WITNESS)) ? this.spawn(WITNESS) : undefined;
    return { audited, peer: this.peerOf(audited.name), witness };
  }

  private async audit(row: Operation, parties: Parties, device: Device): Promise<Result> {
    const { plan } = this;
    const { audited, peer } = parties;
    const place = { op: row.op, backend: audited.name };
    if (!row.reference && !peer) {
      const message = 'It has no reference, and there is no second backend.';
      const notes: Note[] = [{ ...place, reason: 'not compared', message, cases: 0 }];
      return { ...place, cases: 0, findings: [], disagreements: [], gone: [], notes };
    }
    const timeoutMs = Math.max(...[audited, peer?.remote ?? audited].map(({ name }) => plan.timeoutOn(name, row)));
    const search = new FaultSearch(new Examiner(row, parties, timeoutMs), device, plan.edition);
    const saved = plan.saved.filter(({ op, backend }) => op === row.op && backend === audited.name);
    // Held against another backend than before, a saved input says nothing about whether its fault is gone.
    await search.replay(
      saved.filter(({ against }) => row.reference || against === peer?.remote.name),
      !plan.replaying,
    );
    await search.search(plan.runsOn(audited.name), plan.seed);
    const { cases, notes, gone } = search;
    const findings = search.findings.filter(({ kind }) => kind !== 'disagreement');
    const disagreements = search.findings.filter(({ kind }) => kind === 'disagreement');
    return { ...place, cases, findings, disagreements, notes, gone };
  }

  /** Works through a backend's queue of rows in one process. */
  private async lane(remote: Remote, device: Device, queue: Operation[]): Promise<void> {
    const parties = this.partiesTo(remote);
    for (let row = queue.shift(); row; row = queue.shift()) {
      const result = await this.audit(row, parties, device);
      this.results.push(result);
      this.options.onProgress?.(result, this.results.length, this.plan.rows.length * this.devices.size);
    }
    for (const party of [remote, parties.peer?.remote, parties.witness]) party?.close();
  }

  /** Only GPU backends get several processes. The others are so quick that this one, which makes their cases, sets the pace. */
  private async auditBackend(first: Remote): Promise<void> {
    const device = this.devices.get(first.name);
    if (!device) return;
    const queue = [...this.plan.rows];
    const wanted = /^tfjs-web(gpu|gl)$/.test(first.name) ? Math.ceil(queue.length / ROWS_PER_PROCESS) : 1;
    const more = Array.from({ length: Math.min(wanted, availableParallelism(), MAX_PROCESSES) - 1 }, () =>
      this.spawn(first.name),
    );
    await Promise.all([first, ...more].map((remote) => this.lane(remote, device, queue)));
  }

  private summary(name: string, { device, kind, version }: Device): AuditedBackend {
    const total = (counts: number[]) => counts.reduce((sum, count) => sum + count, 0);
    const remotes = this.remotes.filter((remote) => remote.name === name);
    return {
      name,
      device,
      kind,
      version,
      cases: total(this.results.filter(({ backend }) => backend === name).map(({ cases }) => cases)),
      dispatches: total(remotes.map(({ dispatches }) => dispatches)),
      tensorsLeft: total(remotes.map(({ tensorsLeft }) => tensorsLeft)),
    };
  }

  async run(): Promise<Audit> {
    const { rows, backends, seed, edition } = this.plan;
    try {
      const remotes = [...new Set(backends)].map((name) => this.spawn(name));
      const opening = remotes.map(async (remote) => ({ name: remote.name, opened: await this.open(remote) }));
      for (const { name, opened } of await Promise.all(opening)) {
        if ('reason' in opened) this.skipped.push(opened);
        else this.devices.set(name, opened);
      }
      this.checkRequirement();
      await Promise.all(remotes.map((remote) => this.auditBackend(remote)));
    } finally {
      for (const remote of this.remotes) remote.close();
    }
    const place = ({ op, backend }: Result) =>
      rows.findIndex((row) => row.op === op) * backends.length + backends.indexOf(backend);
    return {
      seed,
      edition,
      backends: [...this.devices].map(([name, device]) => this.summary(name, device)),
      skipped: this.skipped,
      results: this.results.toSorted((a, b) => place(a) - place(b)),
    };
  }
}

/** Runs each row on each backend that is present. Findings are results; it rejects only if it could not run. */
export function runAudit(plan: Plan, options: RunOptions = {}): Promise<Audit> {
  return new Auditor(plan, options).run();
}

/** Why a backend's part in an audit shows nothing about it, if so. */
export function whyIdle({ name, kind, cases, dispatches }: AuditedBackend, { results }: Audit): string | undefined {
  const reason = results.filter(({ backend }) => backend === name).flatMap(({ notes }) => notes)[0]?.message;
  if (cases === 0) return `${name} compared nothing. ${reason ?? 'This shard holds no operation.'}`;
  return (kind !== 'cpu' || name === 'tfjs-webgpu') && dispatches === 0
    ? `${name} ran no shader for these operations, so its GPU was not checked.`
    : undefined;
}
