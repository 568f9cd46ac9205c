import type { Span } from '../core/choice.js';
import { digest } from '../core/digest.js';
import { CheckError, messageOf } from '../core/errors.js';
import { firstValid, Gen } from '../core/gen.js';
import { show } from '../core/options.js';
import { Random } from '../core/random.js';
import { covers, type Finding, type Identity, type Kind, type Saved } from './finding.js';
import { type Isolated, Isolator } from './isolate.js';
import { type AuditDType, dtypesOf, type Operation } from './operation.js';
import { calleeOf, type Device } from './protocol.js';
import { scriptFor } from './script.js';
import type { Remark, Subject, Verdict } from './subject.js';

/** A remark, and how many cases it was made of. */
export interface Note extends Remark {
  readonly op: string;
  readonly backend: string;
  cases: number;
}

/** After so many, the rest of a dtype's cases are given up: each costs a new process, and a hang the time limit too. */
const PATIENCE = { crashed: 4, hung: 2 };
const UNSTABLE_TRIES = 10;

function generatorOf(row: Operation, dtype: AuditDType): Gen<readonly unknown[]> {
  const arbitrary = row.args(dtype);
  return new Gen(row.op, (source) => {
    const args = source.draw(arbitrary);
    if (Array.isArray(args)) return args as unknown[];
    throw new TypeError(`expected a list of arguments, but got ${show(args)}. Use fc.tuple().`);
  });
}

/** The search for faults of one operation on one backend. It goes on after each, so that none hides the next. */
export class Hunt {
  cases = 0;
  readonly findings: Finding[] = [];
  readonly notes: Note[] = [];
  /** Saved findings that no longer reproduce. */
  readonly gone: Saved[] = [];
  private readonly op: string;
  private readonly backend: string;
  /** For each case, its message if both sides threw. */
  private readonly refusals: (string | undefined)[] = [];

  constructor(
    private readonly subject: Subject,
    private readonly device: Device,
  ) {
    this.op = subject.row.op;
    this.backend = subject.remote.name;
  }

  private note(remark: Remark): void {
    const note = this.notes.find(({ reason }) => reason === remark.reason);
    if (note) note.cases++;
    else this.notes.push({ op: this.op, backend: this.backend, ...remark, cases: 1 });
  }

  private count(verdict: Verdict): Verdict {
    if (verdict.compared) this.cases++;
    if (verdict.remark) this.note(verdict.remark);
    this.refusals.push(verdict.refusal);
    return verdict;
  }

  private identity(dtype: AuditDType, kind: Kind, { inputs }: Pick<Verdict, 'inputs'>): Identity {
    return { op: this.op, backend: this.backend, dtype, kind, inputs };
  }

  private isFound(identity: Identity): boolean {
    return this.findings.some((finding) => covers(finding, identity));
  }

  private add(identity: Identity, { calls, verdict }: Omit<Isolated, 'unstable'>, known: boolean): void {
    const { row, peer, timeoutMs } = this.subject;
    const fault = verdict.faults.find(({ kind }) => kind === identity.kind) ?? verdict.faults[0]!;
    const saved = { ...identity, against: peer?.remote.name, calls };
    const script = scriptFor(
      { ...saved, message: fault.message },
      { verdict, callee: calleeOf(row), timeoutMs, ...this.device },
    );
    this.findings.push({ ...saved, message: fault.message, known, script });
  }

  /** Runs saved findings from their inputs. Any that still fails stands for later failures of its kind. */
  async replay(saved: readonly Saved[], known: boolean): Promise<void> {
    for (const each of saved) {
      const { calls, dtype, kind } = each;
      let verdict = this.count(await this.subject.examine(calls, true));
      for (let i = 0; kind === 'unstable' && verdict.faults.length === 0 && i < UNSTABLE_TRIES; i++) {
        verdict = await this.subject.examine(calls);
      }
      const kinds = verdict.faults.map((fault) => (kind === 'unstable' ? kind : fault.kind));
      if (kinds.includes(kind)) this.add(this.identity(dtype, kind, each), { calls, verdict }, known);
      else this.gone.push(each);
      for (const other of new Set(kinds)) {
        const identity = this.identity(dtype, other, verdict);
        const expected = other === kind || saved.some((entry) => covers(entry, identity));
        if (!expected && !this.isFound(identity)) this.add(identity, { calls, verdict }, false);
      }
    }
  }

  private async investigate(isolator: Isolator, identity: Identity, record: Span, earlier: readonly Span[]) {
    const alone = await isolator.confirm([record]);
    if (!alone && this.isFound({ ...identity, kind: 'unstable' })) return;
    const isolated = await (alone ? isolator.shrink([record], alone) : isolator.withCause(record, earlier));
    if (!isolated) {
      const message = `A ${identity.dtype} case failed (${identity.kind}), but not again on a fresh backend.`;
      return this.note({ reason: 'not repeated', message });
    }
    const shrunk = this.identity(identity.dtype, isolated.unstable ? 'unstable' : identity.kind, isolated.verdict);
    if (!this.isFound(shrunk)) this.add(shrunk, isolated, false);
  }

  private async searchDType(dtype: AuditDType, runs: number, seed: number): Promise<void> {
    const blame = <T>(make: () => T): T => {
      try {
        return make();
      } catch (cause) {
        throw new CheckError(`The args of ${this.op} failed for ${dtype}: ${messageOf(cause)}`, { cause });
      }
    };
    const generator = blame(() => generatorOf(this.subject.row, dtype));
    // The cases depend on nothing else, so --ops and --backends pick from the very cases of a whole audit.
    const stream = parseInt(digest(`${this.op} ${dtype}`), 16);
    const patience = { ...PATIENCE };
    const passed: Span[] = [];
    for (let run = 0; run < runs; run++) {
      const { value, record } = blame(() => firstValid(generator, (attempt) => new Random(seed, stream, run, attempt)));
      const verdict = this.count(await this.subject.examine([value]));
      const { faults, inputs, status } = verdict;
      if (faults.length === 0) passed.push(record);
      for (const { kind } of faults) {
        const identity = this.identity(dtype, kind, verdict);
        if (this.isFound(identity)) continue;
        await this.investigate(
          new Isolator(this.subject, generator, { kind, inputs, status }),
          identity,
          record,
          passed,
        );
      }
      if ((status === 'crashed' || status === 'hung') && --patience[status] === 0) {
        return this.note({
          reason: 'cut short',
          message: `It ${status}, so ${runs - run - 1} ${dtype} cases were not run.`,
        });
      }
    }
  }

  async search(runs: number, seed: number): Promise<void> {
    for (const dtype of dtypesOf(this.subject.row)) await this.searchDType(dtype, runs, seed);
    if (runs === 0 || this.refusals.includes(undefined)) return;
    throw new CheckError(
      `The row for ${this.op} cannot run: it has no reference, and both backends refused every case (${this.refusals[0]}). Make its args valid.`,
    );
  }
}
