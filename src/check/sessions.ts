// Opens a check's backends, and decides whether a missing one is a skip or a failure.
import {
  type Backend,
  type DeviceKind,
  isSameBackend,
  type Requirement,
  type Session,
  Unavailable,
} from '../backend/backend.js';
import { strayWork } from '../backend/webgpu/dawn.js';
import { CheckError } from '../core/errors.js';
import { eachOnce, printFinding } from '../report/program-findings.js';
import { type BackendSummary, showBackend, type Skip } from '../report/summary.js';
import type { Environment } from './environment.js';
import { Verdicts } from './verdicts.js';

function summarize({ backend, device, kind, usage }: Session): BackendSummary {
  return { name: backend.name, device, kind, ...usage };
}

export function unmetRequirement(requirement: Requirement, kind: DeviceKind): boolean {
  return requirement === 'hardware' ? kind !== 'hardware' : kind === 'cpu';
}

/** As `webgpu()` and `webgpu({ adapter })` are, on a machine that has only that one. */
function isSameAdapter(one: Session, other: Session): boolean {
  const isFound = ({ backend }: Session) => backend.name.split(':')[0] === 'webgpu' && !backend.ownDevice;
  return isFound(one) && isFound(other) && one.device === other.device;
}

export const LEFT_OUT = 'TENSORCHECK_BACKENDS leaves it out.';

/** `webgpu` covers `webgpu:<adapter>`, and `tfjs` stands for whichever of its own it picks. */
export function isListed(backends: Environment['backends'], name: string): boolean {
  return !backends || backends.some((listed) => listed === name.split(':')[0] || listed.startsWith(`${name}-`));
}

export interface SessionLimits {
  /** How long a device may take over one batch of work. */
  readonly deviceMs: number;
  /** How long a whole case may take, its compiling included. */
  readonly caseMs: number;
}

/** The backends of one run of a check: those that opened, and those that were skipped. */
export class Sessions {
  readonly opened: Session[] = [];
  readonly skipped: Skip[] = [];
  /** Remarks on the choice of backends, for the closing table. */
  readonly notes: string[] = [];
  readonly verdicts = new Verdicts();
  /** Opened, and so to be closed, but left out of the check. */
  private readonly spare = new Set<Session>();
  private readonly known = new Map<Backend, Session | undefined>();

  constructor(
    private readonly environment: Pick<Environment, 'backends' | 'require'>,
    readonly limits: SessionLimits,
    /** Whether to open them on devices that nothing has used. */
    private readonly isFresh = false,
  ) {
    strayWork.listener ??= eachOnce(printFinding);
  }

  /** Gives undefined for a backend that is left out or missing, unless `TENSORCHECK_REQUIRE` needs it. */
  async open<T>(backend: Backend<T>): Promise<Session<T> | undefined> {
    if (!this.known.has(backend)) this.known.set(backend, await this.tryToOpen(backend));
    return this.known.get(backend) as Session<T> | undefined;
  }

  /** Those that are there, as parties to a comparison. A backend that fell back on another of them is left out. */
  async openParties<T>(backends: readonly Backend<T>[]): Promise<Session<T>[]> {
    const parties: Session<T>[] = [];
    for (const backend of backends) {
      const session = await this.open(backend);
      if (!session) continue;
      const { name } = session.backend;
      if (parties.some((other) => isSameBackend(other.backend, session.backend))) {
        if (name === backend.name) this.notes.push(`${name} is named twice, so it was compared with itself.`);
      } else if (parties.some((other) => isSameAdapter(other, session)))
        this.notes.push(`${name} is the same adapter as another of the backends, so it was compared with itself.`);
      if (name === backend.name || !backends.some((other) => other.name === name)) parties.push(session);
      else
        this.setAside(
          session,
          `the best that is present is ${name}, which is among the backends already.`,
          backend.name,
        );
    }
    return parties;
  }

  /** Leaves a backend that has opened out of the check, and counts it as skipped. */
  setAside(session: Session, reason: string, name = session.backend.name): void {
    this.skipped.push({ name, reason });
    this.spare.add(session);
  }

  private async tryToOpen(backend: Backend): Promise<Session | undefined> {
    const { backends, require } = this.environment;
    const allowed = (name: string) => isListed(backends, name);
    const skip = (reason: string) => void this.skipped.push({ name: backend.name, reason });
    if (!allowed(backend.name)) return skip(LEFT_OUT);

    const required = require !== undefined && backend.requiredBy.includes(require);
    const unmet = (problem: string) => new CheckError(`TENSORCHECK_REQUIRE=${require}, but ${problem}`);
    let session: Session;
    try {
      session = await backend.open({ allowed, timeoutMs: this.limits.deviceMs, isFresh: this.isFresh });
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      if (required) throw unmet(`${backend.name} is missing: ${error.message}`);
      return skip(error.message);
    }
    this.opened.push(session);
    if (required && unmetRequirement(require, session.kind)) {
      throw unmet(`there is only ${showBackend(summarize(session))}. Run \`npx tensorcheck doctor\` to see why.`);
    }
    return session;
  }

  summaries(): BackendSummary[] {
    const isSimulator = ({ backend }: Session) => Number(backend.name === 'simulator');
    return this.used()
      .sort((a, b) => isSimulator(a) - isSimulator(b))
      .map(summarize);
  }

  private used(): Session[] {
    return this.opened.filter((session) => !this.spare.has(session));
  }

  /** Closes them all, last first, and then throws the first error that closing met. */
  async close(): Promise<void> {
    const errors: unknown[] = [];
    for (const session of this.opened.toReversed()) await session.close().catch((error) => errors.push(error));
    if (errors.length > 0) throw errors[0];
  }

  /** A GPU that ran none of the code under test has shown nothing about it. A simulator that could not is skipped. */
  assertUsed(): void {
    for (const session of this.used()) {
      const reason = this.verdicts.reasonIdle(session);
      if (reason) this.setAside(session, reason);
    }
    const idle = this.used().find(
      ({ kind, simulator, usage }) => (kind !== 'cpu' || simulator) && usage.dispatches === 0,
    );
    if (!idle) return;
    throw new CheckError(
      `${showBackend(summarize(idle))} dispatched none of the code under test, so this is no check of it. ` +
        'Run a kernel on the tensors that the test is given, or take that backend out.',
    );
  }
}
