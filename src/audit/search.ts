// The search for faults of one operation on one backend. It goes on after each, so that none hides the next.
import { CheckError } from '../core/errors.js';
import { type Args, type DrawnCase, forEachCase, forEachExample, seriesOf } from './cases.js';
import type { Complaint, Examination, Examiner, Remark } from './examiner.js';
import { covers, type Finding, type Identity, type Kind, type Saved } from './finding.js';
import { type Isolated, Isolator } from './isolate.js';
import type { Edition } from './known.js';
import { type AuditDType, dtypesOf } from './operation.js';
import { calleeOf, type Device } from './protocol.js';
import { scriptFor } from './script/script.js';
import { traitReader } from './traits.js';

/** A remark, and how many cases it was made of. */
export interface Note extends Remark {
  readonly op: string;
  readonly backend: string;
  cases: number;
}

/** An identity, with the traits of the case that showed it. */
type Sighting = Identity & Pick<Finding, 'traits'>;

/** A finding explains any failure of its kind whose case has all that the finding needs. */
const explains = (finding: Sighting, other: Sighting) =>
  covers(finding, other) && finding.traits.every((trait) => other.traits.includes(trait));

/** After so many, the rest of a dtype's cases are given up: each costs a new process, and a hang the time limit too. */
const PATIENCE = { crashed: 4, hung: 2 };
/** How often a saved unstable finding is tried before it counts as gone. */
const UNSTABLE_TRIES = 10;

export class FaultSearch {
  cases = 0;
  /** Disagreements are among them. */
  findings: Finding[] = [];
  readonly notes: Note[] = [];
  /** Saved findings that no longer reproduce. */
  readonly gone: Saved[] = [];
  private readonly op: string;
  private readonly backend: string;
  /** For each case, its message if both backends threw. */
  private readonly refusals: (string | undefined)[] = [];
  private readonly traitReaders = new Map<AuditDType, (args: Args) => string[]>();

  constructor(
    private readonly examiner: Examiner,
    private readonly device: Device,
    private readonly edition: Edition,
  ) {
    this.op = examiner.row.op;
    this.backend = examiner.backend;
  }

  private note(remark: Remark): void {
    const note = this.notes.find(({ reason }) => reason === remark.reason);
    if (note) note.cases++;
    else this.notes.push({ op: this.op, backend: this.backend, ...remark, cases: 1 });
  }

  private count(examination: Examination): Examination {
    if (examination.compared) this.cases++;
    if (examination.remark) this.note(examination.remark);
    this.refusals.push(examination.refusal);
    return examination;
  }

  private traitsOf(dtype: AuditDType, args: Args): string[] {
    const read = this.traitReaders.get(dtype) ?? traitReader(this.examiner.row, dtype, this.edition);
    this.traitReaders.set(dtype, read);
    return read(args);
  }

  private sighting(
    dtype: AuditDType,
    kind: Kind,
    { inputs }: Pick<Identity, 'inputs'>,
    calls: readonly Args[],
  ): Sighting {
    return {
      op: this.op,
      backend: this.backend,
      dtype,
      kind,
      inputs,
      traits: this.traitsOf(dtype, calls.at(-1) ?? []),
    };
  }

  private isExplained(sighting: Sighting): boolean {
    return this.findings.some((finding) => explains(finding, sighting));
  }

  private add(sighting: Sighting, { calls, examination, complaint }: Omit<Isolated, 'unstable'>, known: boolean): void {
    const { row, timeoutMs } = this.examiner;
    const { status, kernels } = examination;
    const { against, message, values, thrown, hazard } = complaint;
    const found = { ...sighting, against, calls, message, values, thrown, hazard };
    const script = scriptFor(found, { status, complaint, callee: calleeOf(row), timeoutMs, ...this.device });
    this.findings.push({ ...found, kernels, known, script });
  }

  private async replayOne(each: Saved, all: readonly Saved[], known: boolean): Promise<void> {
    const { calls, dtype, kind } = each;
    const faultsIn = ({ complaints }: Examination) => complaints.filter((fault) => fault.kind !== 'disagreement');
    let examination = this.count(await this.examiner.examine(calls, 'confirm'));
    for (let i = 0; kind === 'unstable' && faultsIn(examination).length === 0 && i < UNSTABLE_TRIES; i++) {
      examination = await this.examiner.examine(calls, 'search');
    }
    const faults = faultsIn(examination);
    const same = faults.find((fault) => kind === 'unstable' || fault.kind === kind);
    if (same) this.add(this.sighting(dtype, kind, each, calls), { calls, examination, complaint: same }, known);
    else this.gone.push(each);
    if (kind === 'unstable') return;
    // The same input may now fail in another way too.
    for (const complaint of faults.filter((fault) => fault !== same)) {
      const other = this.sighting(dtype, complaint.kind, examination, calls);
      if (all.some((entry) => covers(entry, other)) || this.isExplained(other)) continue;
      this.add(other, { calls, examination, complaint }, false);
    }
  }

  /** Runs saved findings from their inputs. Any that still fails stands for later failures of its kind. */
  replay(saved: readonly Saved[], known: boolean): Promise<void> {
    return forEachExample(saved, (each) => this.replayOne(each, saved, known));
  }

  private async investigate(
    dtype: AuditDType,
    drawn: DrawnCase,
    { kind, examination }: Pick<Complaint, 'kind'> & { examination: Examination },
    passed: readonly DrawnCase[],
  ): Promise<void> {
    const first = this.sighting(dtype, kind, examination, [drawn.args]);
    if (this.isExplained(first)) return;
    // A candidate that gained a trait could slip into another fault, and the finding would not explain this case.
    const allows = (args: Args) => this.traitsOf(dtype, args).every((trait) => first.traits.includes(trait));
    const isolator = new Isolator(this.examiner, { kind, status: examination.status, inputs: first.inputs, allows });
    const alone = await isolator.reproduce([drawn.args]);
    if (!alone && (kind === 'disagreement' || this.isExplained({ ...first, kind: 'unstable' }))) return;
    const isolated = await (alone ? isolator.shrink(drawn, alone) : isolator.withCause(drawn, passed));
    if (!isolated) {
      const message = `A ${dtype} case failed (${kind}), but not again on a fresh backend.`;
      return this.note({ reason: 'not repeated', message });
    }
    const shrunkKind = isolated.unstable && kind !== 'disagreement' ? 'unstable' : isolated.complaint.kind;
    const shrunk = this.sighting(dtype, shrunkKind, isolated.examination, isolated.calls);
    if (this.isExplained(shrunk)) return;
    // An earlier finding may have kept a trait that this one shows to be beside the point.
    this.findings = this.findings.filter((old) => old.known || old.inputs !== shrunk.inputs || !explains(shrunk, old));
    this.add(shrunk, isolated, false);
  }

  private async searchDType(dtype: AuditDType, runs: number, seed: number): Promise<void> {
    const patience = { ...PATIENCE };
    const passed: DrawnCase[] = [];
    let left = runs;
    const visit = async (drawn: DrawnCase) => {
      if (left-- <= 0) return;
      const examination = this.count(await this.examiner.examine([drawn.args], 'search'));
      const { complaints, status } = examination;
      if (complaints.length === 0) passed.push(drawn);
      for (const { kind } of complaints) await this.investigate(dtype, drawn, { kind, examination }, passed);
      if ((status === 'crashed' || status === 'hung') && --patience[status] === 0) {
        this.note({ reason: 'cut short', message: `It ${status}, so ${left} ${dtype} cases were not run.` });
        left = 0;
      }
    };
    for (const series of seriesOf(this.examiner.row, dtype, runs, seed, this.edition)) await forEachCase(series, visit);
  }

  async search(runs: number, seed: number): Promise<void> {
    if (runs === 0) return;
    for (const dtype of dtypesOf(this.examiner.row)) await this.searchDType(dtype, runs, seed);
    if (this.refusals.includes(undefined)) return;
    throw new CheckError(
      `The row for ${this.op} cannot run: it has no reference, and both backends refused every case (${this.refusals[0]}). Make its args valid.`,
    );
  }
}
