// Makes one operation's calls on one backend, and says what is wrong with the result.
import { copyTensors } from '../tensor/traverse.js';
import type { Args } from './cases.js';
import type { Inputs } from './finding.js';
import { compareOutputs, type Discrepancy, referenceTargets, type Target, targetOf } from './judge.js';
import type { Operation } from './operation.js';
import { promisedOf } from './promises.js';
import { type Answer, type Callee, calleeOf, type Plain } from './protocol.js';
import type { Remote } from './remote.js';
import { classify } from './traits.js';
import { tamed, withoutCellsThatDiffer, witnessTarget } from './witness.js';

/** Something worth knowing that is no fault of the operation. */
export interface Remark {
  readonly reason: 'unsupported' | 'open' | 'needs a browser' | 'not compared' | 'not repeated' | 'cut short';
  readonly message: string;
}

/** A discrepancy, with what the result was held against. */
export interface Complaint extends Discrepancy {
  /** Absent if the other party gave no result. */
  readonly targets?: readonly Target[];
  /** The backend that gave the targets, if no reference did. */
  readonly against?: string;
}

/** How one case went. */
export interface Examination {
  readonly status: Answer['status'];
  /** Whether there were two parties. */
  readonly compared: boolean;
  readonly complaints: readonly Complaint[];
  readonly inputs: Inputs;
  /** The kernels of TensorFlow.js that the last call ran. */
  readonly kernels: readonly string[];
  readonly remark?: Remark;
  /** The message, if both backends threw. */
  readonly refusal?: string;
}

/** The backends that take part in the audit of one. */
export interface Parties {
  readonly audited: Remote;
  /** Stands in for the reference of a row that has none. If it is not `trusted`, it shows only that a call is valid. */
  readonly peer?: { readonly remote: Remote; readonly trusted: boolean };
  /** Is asked where nothing is promised, to see whether the backends agree. */
  readonly witness?: Remote;
}

/** To confirm, the backend is started anew and run just as a user would run it. The other two are quicker. */
export type Purpose = 'search' | 'shrink' | 'confirm';

const HASTE = { search: 'transfers', shrink: 'all', confirm: 'none' } as const;

type Judgement = Pick<Examination, 'compared' | 'complaints' | 'remark' | 'refusal'>;
type Failed = Exclude<Answer, { status: 'returned' }>;

const UNSUPPORTED =
  /not registered for backend|not (yet |currently )?(been )?(support|implement)|unsupported|only supports?\b|supports? only|only .* supported/i;
/** How TensorFlow itself says that it has no kernel for a dtype or an attribute. */
const NO_KERNEL = /Could not find device for node|is not in the list of allowed values/;

function excuse({ status, message }: Failed): Remark | undefined {
  if (status !== 'threw') return undefined;
  if (message.includes('OffscreenCanvas')) {
    return { reason: 'needs a browser', message: 'It reads a tensor from the GPU at once, which takes a canvas.' };
  }
  return UNSUPPORTED.test(message) || NO_KERNEL.test(message)
    ? { reason: 'unsupported', message: brief(message) }
    : undefined;
}

function brief(message: string): string {
  const line = message.replace(/^WebGPU reported an error on .*\n/, '').replace(/\s+/g, ' ');
  return line.length > 200 ? `${line.slice(0, 199)}…` : line;
}

export class Examiner {
  private readonly callee: Callee;
  private readonly peer: Parties['peer'];
  private started = false;
  /** Once the operation has shown that it can damage memory, no case may follow another on the same backend. */
  private harmful = false;

  constructor(
    readonly row: Operation,
    private readonly parties: Parties,
    readonly timeoutMs: number,
  ) {
    this.callee = calleeOf(row);
    this.peer = row.reference ? undefined : parties.peer;
  }

  get backend(): string {
    return this.parties.audited.name;
  }

  private async targets(args: Args, fresh: boolean): Promise<Target[] | undefined> {
    if (!this.peer) return referenceTargets(this.row, copyTensors(args));
    const answer = await this.peer.remote.call(this.callee, args, { fresh, timeoutMs: this.timeoutMs });
    return answer.status === 'returned' ? answer.outputs.map((output) => targetOf(this.row, output)) : undefined;
  }

  private uncompared(refusal?: string): Judgement {
    const message = `It has no reference, and ${this.peer?.remote.name} gave no result.`;
    return { compared: false, complaints: [], remark: { reason: 'not compared', message }, refusal };
  }

  private judgeFailure(answer: Failed, targets?: readonly Target[]): Judgement {
    const remark = excuse(answer);
    if (remark) return { compared: false, complaints: [], remark };
    // Nothing says that arguments which both backends refuse are valid, but no arguments excuse a crash.
    if (!targets && answer.status === 'threw') return this.uncompared(brief(answer.message));
    const message = `${answer.status}: ${brief(answer.message)}`;
    const thrown = answer.status === 'threw' ? brief(answer.message) : undefined;
    return {
      compared: true,
      complaints: [{ kind: 'throws', message, thrown, targets, against: this.peer?.remote.name }],
    };
  }

  private async outputsOn(remote: Remote, args: Args): Promise<readonly Plain[] | undefined> {
    const answer = await remote.call(this.callee, args, { haste: 'all', timeoutMs: this.timeoutMs });
    return answer.status === 'returned' ? answer.outputs : undefined;
  }

  /** How the witness's values differ from these, if they do by more than rounding and for no ordinary fault. */
  private async disagreement(args: Args, outputs: readonly Plain[], right: readonly Target[]): Promise<Complaint[]> {
    const { audited, witness } = this.parties;
    const theirs = witness && (await this.outputsOn(witness, args));
    // Where the witness has the wrong shape, its values say nothing.
    if (!theirs || compareOutputs(theirs, right).some(({ kind }) => kind !== 'value')) return [];
    let targets = theirs.map((output, i) => witnessTarget(output, right[i]));
    const differences = () => compareOutputs(outputs, targets).filter(({ kind }) => kind === 'value');
    // A cell in which the two differ on tame values too shows a fault of one of them, which is a finding of its own.
    for (const tame of classify(args, right) === 'non-finite' ? tamed(args) : []) {
      if (differences().length === 0) break;
      const [ours, others] = await Promise.all([audited, witness].map((remote) => this.outputsOn(remote, tame)));
      targets = targets.map((target, i) => withoutCellsThatDiffer(target, ours?.[i], others?.[i]));
    }
    return differences().map((each) => ({ ...each, kind: 'disagreement', targets, against: witness.name }));
  }

  private async judgeOutputs(args: Args, outputs: readonly Plain[], targets?: readonly Target[]): Promise<Judgement> {
    if (!targets) return this.uncompared();
    if (this.peer?.trusted === false) return { compared: true, complaints: [] };
    const against = this.peer?.remote.name;
    const promised = promisedOf(this.row, [this.backend, against ?? this.backend], args, targets);
    const complaints = compareOutputs(outputs, promised ?? targets)
      .filter(({ kind }) => promised || kind !== 'value')
      .map((discrepancy) => ({ ...discrepancy, targets: promised ?? targets, against }));
    if (promised === targets || complaints.length > 0) return { compared: true, complaints };
    const [open] = compareOutputs(outputs, targets);
    return {
      compared: true,
      complaints: await this.disagreement(args, outputs, targets),
      remark: open && { reason: 'open', message: `Nothing is promised of this result: ${open.message}.` },
    };
  }

  /** Makes the calls in turn, and judges the last. */
  async examine(calls: readonly Args[], purpose: Purpose, timeoutMs = this.timeoutMs): Promise<Examination> {
    const { audited } = this.parties;
    const earlier = calls.slice(0, -1);
    const args = calls.at(-1) ?? [];
    const fresh = purpose === 'confirm' || this.harmful || !this.started;
    const manner = { haste: HASTE[purpose], timeoutMs };
    this.started = true;
    const targets = await this.targets(args, fresh);
    for (const [i, each] of earlier.entries())
      await audited.call(this.callee, each, { ...manner, fresh: fresh && i === 0 });
    const answer = await audited.call(this.callee, args, { ...manner, fresh: fresh && earlier.length === 0 });
    this.harmful ||= ['trapped', 'crashed', 'hung'].includes(answer.status);
    const judgement =
      answer.status === 'returned'
        ? await this.judgeOutputs(args, answer.outputs, targets)
        : this.judgeFailure(answer, targets);
    return {
      status: answer.status,
      inputs: classify(args, targets ?? []),
      kernels: answer.kernels ?? [],
      ...judgement,
      complaints: [...judgement.complaints, ...(answer.hazard ? [{ kind: 'hazard' as const, ...answer.hazard }] : [])],
    };
  }
}
