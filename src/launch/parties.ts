// The two places where a check runs WGSL, the simulator and a real driver, and which of them are there.
import type { Backend, Session } from '../backend/backend.js';
import { simulator } from '../backend/simulator/backend.js';
import { SimulatorSession } from '../backend/simulator/session.js';
import { GpuSession } from '../backend/webgpu/session.js';
import type { Sessions } from '../check/sessions.js';
import { CheckError } from '../core/errors.js';

/** The table's row for the skipped backend says why. */
const NO_DRIVER = 'No driver ran: only the simulator did.';

/** At least one of the two is there. */
export class Parties {
  /** For the closing table. */
  readonly notes = new Set<string>();
  private readonly unsimulated = new Set<string>();

  private constructor(
    public simulator: SimulatorSession | undefined,
    public driver: GpuSession | undefined,
    private readonly sessions?: Sessions,
  ) {}

  /** Just this session, outside any check. */
  static of(session: Session): Parties {
    if (session instanceof SimulatorSession) return new Parties(session, undefined);
    return new Parties(undefined, session as GpuSession);
  }

  /** The backend `on`, and the simulator too if that is a driver. Undefined if neither is there. */
  static async open(where: string, sessions: Sessions, on: Backend): Promise<Parties | undefined> {
    const chosen = await sessions.open(on);
    if (chosen instanceof SimulatorSession) return new Parties(chosen, undefined, sessions);
    if (chosen && !(chosen instanceof GpuSession))
      throw new CheckError(`${where}: on must be webgpu() or simulator(), but is ${on.name}.`);
    const beside = on.name === 'simulator' ? undefined : await sessions.open(simulator());
    if (!chosen && !beside) return undefined;
    const parties = new Parties(beside instanceof SimulatorSession ? beside : undefined, chosen, sessions);
    if (!chosen) parties.notes.add(NO_DRIVER);
    return parties;
  }

  /** Says that a case was left to the driver. Of reasons that differ only in their numbers, the first is kept. */
  noteUnsimulated(message: string): void {
    const reason = message.split('\n', 1).join().replace(/:$/, '.');
    const kind = reason.replace(/\d+/g, '');
    if (!this.unsimulated.has(kind))
      this.notes.add(`The driver ran some cases alone, with no search for hazards: ${reason}`);
    this.unsimulated.add(kind);
  }

  /** Goes on with the simulator alone, since the adapter cannot run the shader. */
  dropDriver(reason: string): void {
    const { driver } = this;
    if (!driver) return;
    this.driver = undefined;
    if (driver.usage.dispatches > 0) return void this.notes.add(`No driver ran the later cases, since ${reason}`);
    this.sessions?.setAside(driver, reason);
    this.notes.add(NO_DRIVER);
  }
}
