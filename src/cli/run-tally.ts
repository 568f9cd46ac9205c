// Accounts for all that a program's processes have reported to `tensorcheck run`, and gives its last line and status.
import { printFinding, type ProgramFinding } from '../report/program-findings.js';
import type { LogEntry } from './run-log.js';

const counted = (count: number, one: string, many: string) => `${count} ${count === 1 ? one : many}`;
const dispatches = (count: number) => counted(count, 'dispatch', 'dispatches');

export class Tally {
  private readonly counts = { submitted: 0, simulated: 0, empty: 0, refused: 0 };
  private readonly findings = new Map<string, ProgramFinding>();
  /** The cause of each refusal whose error the program has not read from a scope. */
  private readonly unread = new Map<string, string>();

  add(entry: LogEntry): void {
    const { counts } = this;
    if (entry.kind === 'submitted') counts.submitted += entry.dispatches;
    else if (entry.kind === 'ran') {
      counts.simulated += entry.simulated;
      counts.empty += entry.empty;
    } else if (entry.kind === 'refused') {
      counts.refused += entry.dispatches;
      this.unread.set(entry.id, entry.cause);
    } else if (entry.kind === 'read') this.unread.delete(entry.id);
    else if (!this.findings.has(entry.key)) {
      this.findings.set(entry.key, entry);
      printFinding(entry);
    }
  }

  private count(kind: ProgramFinding['kind']): number {
    return [...this.findings.values()].filter((finding) => finding.kind === kind).length;
  }

  /** Prints the last lines, and gives the exit status. `status` is the program's. */
  conclude(status: number): number {
    const say = (text: string) => console.error(`tensorcheck: ${text}`);
    const { submitted, simulated, empty, refused } = this.counts;
    for (const text of new Set(this.unread.values())) printFinding({ kind: 'refusal', text });
    const abandoned = submitted - simulated - empty - refused;
    const gaps = [
      this.unread.size > 0 && `WebGPU refused ${refused > 0 ? dispatches(refused) : 'a write or a copy'}`,
      abandoned > 0 && `${dispatches(abandoned)} ${abandoned === 1 ? 'was' : 'were'} abandoned`,
      this.count('failure') > 0 && 'some work was not simulated',
    ].filter(Boolean);
    const hazards = this.count('hazard');
    const gap = gaps.join(', and ');
    const read =
      refused > 0 && this.unread.size === 0 ? ` WebGPU refused ${dispatches(refused)}, and the program read why.` : '';

    if (hazards > 0) {
      say(`${counted(hazards, 'hazard', 'hazards')} in ${dispatches(simulated)}${gap && `, and ${gap}`}.${read}`);
      return 1;
    }
    if (gap) {
      say(`not all was checked: ${gap}. ${dispatches(simulated)} ran on the simulator.${read}`);
      return simulated > 0 ? status || 2 : 2;
    }
    if (simulated === 0) {
      const remedy = read || ' The program must get its device from navigator.gpu or from the webgpu package.';
      say(`nothing was dispatched, so nothing was checked.${remedy}`);
      return 2;
    }
    say(`no hazard in ${dispatches(simulated)}.${read}`);
    return status;
  }
}
