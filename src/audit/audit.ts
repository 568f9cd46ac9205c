import { availableParallelism } from 'node:os';
import { Unavailable } from '../backend/backend.js';
import { unmetRequirement } from '../check/sessions.js';
import { CheckError } from '../core/errors.js';
import { showBackend, type Skip } from '../report/summary.js';
import type { Finding, Saved } from './finding.js';
import { Hunt, type Note } from './hunt.js';
import type { Operation } from './operation.js';
import { gpuBackendsRequired, type Plan } from './plan.js';
import type { Device } from './protocol.js';
import { Remote } from './remote.js';
import { type Peer, Subject } from './subject.js';

/** What came of one operation on one backend. */
export interface Result {
  readonly op: string;
  readonly backend: string;
  /** Cases that were compared. */
  readonly cases: number;
  readonly findings: readonly Finding[];
  readonly notes: readonly Note[];
  readonly gone: readonly Saved[];
}

export interface AuditedBackend extends Omit<Device, 'driver'> {
  readonly name: string;
  readonly cases: number;
  readonly dispatches: number;
  /** How far `tf.memory().numTensors` ended above its start. */
  readonly tensorsLeft: number;
}

export interface Audit {
  readonly seed: number;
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
    this.remotes.push(new Remote(name));
    return this.remotes.at(-1)!;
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
    const meets = (name: string) => this.devices.has(name) && !unmetRequirement(require!, this.devices.get(name)!.kind);
    if (candidates.length === 0 || candidates.some(meets)) return;
    const problems = candidates.map((name) => {
      const device = this.devices.get(name);
      const reason = this.skipped.find((skip) => skip.name === name)?.reason;
      return device ? `there is only ${showBackend({ name, ...device })}.` : `${name} is missing: ${reason}`;
    });
    throw new CheckError(`TENSORCHECK_REQUIRE=${require}, but ${problems.join(' And ')}`);
  }

  /** For rows with no reference: the first backend is the standard for the others, and the second for its errors. */
  private peerOf(name: string): Peer | undefined {
    const [first, second] = this.plan.backends.filter((each) => this.devices.has(each));
    if (!first || !second) return undefined;
    return name === first
      ? { remote: this.spawn(second), trusted: second === first }
      : { remote: this.spawn(first), trusted: true };
  }

  private async audit(row: Operation, remote: Remote, peer: Peer | undefined): Promise<Result> {
    const { plan } = this;
    const [op, backend] = [row.op, remote.name];
    if (!row.reference && !peer) {
      const message = 'It has no reference, and there is no second backend.';
      return {
        op,
        backend,
        cases: 0,
        findings: [],
        gone: [],
        notes: [{ op, backend, reason: 'not compared', message, cases: 0 }],
      };
    }
    const subject = new Subject(
      row,
      remote,
      row.reference ? undefined : peer,
      Math.max(...[remote, peer?.remote ?? remote].map(({ name }) => plan.timeoutOn(name, row))),
    );
    const hunt = new Hunt(subject, this.devices.get(backend)!);
    const saved = plan.saved.filter((each) => each.op === op && each.backend === backend);
    // Held against another backend than before, a saved input says nothing about whether its fault is gone.
    await hunt.replay(
      saved.filter(({ against }) => row.reference || against === peer?.remote.name),
      !plan.replaying,
    );
    await hunt.search(plan.runsOn(backend), plan.seed);
    const { cases, findings, notes, gone } = hunt;
    return { op, backend, cases, findings, notes, gone };
  }

  /** Works through a backend's queue of rows in one process. */
  private async lane(remote: Remote, queue: Operation[]): Promise<void> {
    const peer = this.peerOf(remote.name);
    for (let row = queue.shift(); row; row = queue.shift()) {
      const result = await this.audit(row, remote, peer);
      this.results.push(result);
      this.options.onProgress?.(result, this.results.length, this.plan.rows.length * this.devices.size);
    }
    remote.close();
    peer?.remote.close();
  }

  /** Only WebGPU gets several processes. The others are so quick that this one, which makes their cases, sets the pace. */
  private async auditBackend(first: Remote): Promise<void> {
    const queue = [...this.plan.rows];
    const wanted = first.name === 'tfjs-webgpu' ? Math.ceil(queue.length / ROWS_PER_PROCESS) : 1;
    const more = Array.from({ length: Math.min(wanted, availableParallelism(), MAX_PROCESSES) - 1 }, () =>
      this.spawn(first.name),
    );
    await Promise.all([first, ...more].map((remote) => this.lane(remote, queue)));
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
    const { rows, backends, seed } = this.plan;
    try {
      const remotes = [...new Set(backends)].map((name) => this.spawn(name));
      for (const [i, opened] of (await Promise.all(remotes.map((remote) => this.open(remote)))).entries()) {
        if ('reason' in opened) this.skipped.push(opened);
        else this.devices.set(remotes[i]!.name, opened);
      }
      this.checkRequirement();
      await Promise.all(
        remotes.filter(({ name }) => this.devices.has(name)).map((remote) => this.auditBackend(remote)),
      );
    } finally {
      for (const remote of this.remotes) remote.close();
    }
    const place = ({ op, backend }: Result) =>
      rows.findIndex((row) => row.op === op) * backends.length + backends.indexOf(backend);
    return {
      seed,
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
  return kind !== 'cpu' && dispatches === 0
    ? `${name} ran no shader for these operations, so its GPU was not checked.`
    : undefined;
}
