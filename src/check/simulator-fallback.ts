// A case that the simulator cannot run is left to the other backends, if there are enough of them to compare.
import type { Session } from '../backend/backend.js';
import { NotSimulated } from '../wgsl/source.js';
import type { Sessions } from './sessions.js';

export class SimulatorFallback {
  /** The backends that are not on the simulator. */
  readonly rest: readonly Session[];
  private readonly reasons = new Set<string>();
  private hasSimulated = false;

  constructor(
    private readonly parties: readonly Session[],
    /** How many backends a comparison needs. */
    private readonly needed: number,
  ) {
    this.rest = parties.filter(({ simulated }) => !simulated);
  }

  async run<R>(withSimulator: () => Promise<R>, without: () => Promise<R>): Promise<R> {
    try {
      const result = await withSimulator();
      this.hasSimulated = true;
      return result;
    } catch (error) {
      if (!(error instanceof NotSimulated) || this.rest.length < this.needed) throw error;
      // Its first line names the construct and its place. The rest quotes the shader.
      this.reasons.add(error.message.replace(/:?\n[^]*/, '.'));
      return without();
    }
  }

  /** Says in the closing table what the simulator did not check. */
  conclude(sessions: Sessions): void {
    const [reason] = this.reasons;
    if (reason === undefined) return;
    if (this.hasSimulated) sessions.notes.push(`Some cases ran without the simulator: ${reason}`);
    else for (const party of this.parties) if (party.simulated) sessions.setAside(party, reason);
  }
}
