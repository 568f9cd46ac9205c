// The WGSL of one check that we launch ourselves, as for kernels and stencils: its devices, its verdicts and its coverage.
import type { Backend } from '../backend/backend.js';
import { simulator } from '../backend/simulator/backend.js';
import { GpuSession } from '../backend/webgpu/session.js';
import { CheckError } from '../core/errors.js';
import type { CaseContext } from '../core/minimize.js';
import { Launcher } from '../launch/launcher.js';
import { dispatchesOf, type Run, type Work } from '../launch/work.js';
import type { Listing } from '../report/page/listing.js';
import type { HazardKind } from '../simulator/findings.js';
import { diagnostic } from '../verdict/diagnostic.js';
import type { Oracle } from '../verdict/oracle.js';
import { type WorkOutput, WorkSubjects } from '../verdict/work-subject.js';
import type { Sessions } from './sessions.js';
import type { CheckedCase, Verdicts } from './verdicts.js';

export interface LaunchedCase extends Pick<CheckedCase<Run>, 'advise'> {
  readonly work: Work;
  readonly outputs: readonly WorkOutput[];
  readonly oracle: Oracle<Run>;
}

export class Launches {
  private readonly subjects: WorkSubjects;
  /** That of the latest failure, which after shrinking is the one that is reported. */
  private failed: Work | undefined;

  constructor(
    readonly launcher: Launcher,
    readonly verdicts: Verdicts,
    allow?: readonly HazardKind[],
  ) {
    this.subjects = new WorkSubjects(launcher, allow);
  }

  /** On the backend `on`, and on the simulator too if that is a driver. Undefined if neither is there. */
  static async open(where: string, sessions: Sessions, on: Backend, allow?: readonly HazardKind[]) {
    const chosen = await sessions.open(on);
    if (chosen && !(chosen instanceof GpuSession))
      throw new CheckError(`${where}: on must be webgpu() or simulator(), but is ${on.name}.`);
    const isSimulator = chosen?.simulator !== undefined || on.name === 'simulator';
    const beside = (isSimulator ? chosen : await sessions.open(simulator())) as GpuSession | undefined;
    if (!chosen && !beside) return undefined;
    const { verdicts } = sessions;
    if (!chosen) verdicts.note(diagnostic('no-driver', { after: undefined }));
    const launcher = new Launcher(where, {
      simulator: beside,
      driver: isSimulator ? undefined : chosen,
      compileMs: sessions.limits.caseMs,
      onDrop(driver, reason) {
        const hasRun = driver.usage.dispatches > 0;
        if (!hasRun) sessions.setAside(driver, reason);
        verdicts.note(diagnostic('no-driver', { after: hasRun ? reason : undefined }));
      },
    });
    return new Launches(launcher, verdicts, allow);
  }

  /** Throws if the case fails. Otherwise it gives one of its runs, the simulator's if there was one. */
  async decide({ work, outputs, oracle, advise }: LaunchedCase, context: CaseContext) {
    const { subjects, keep } = this.subjects.of(work, outputs, context.turn !== undefined);
    try {
      return await this.verdicts.decide({ subjects, oracleFor: () => oracle, advise, isRepeatable: true }, context);
    } catch (error) {
      this.failed = work;
      keep();
      throw error;
    }
  }

  /** For when every case has passed. */
  noteUnreached(): void {
    for (const { source, lines } of this.launcher.coverage.unreached())
      this.verdicts.note(diagnostic('unreached', { shader: source.origin, lines }));
  }

  /** For the page about a failure. */
  listings(): Listing[] {
    const sources = new Set((this.failed ? dispatchesOf(this.failed) : []).map(({ entry }) => entry.module.source));
    return [...sources].map((source) => ({ source, unreached: this.launcher.coverage.unreachedIn(source) }));
  }
}
