import { copyTensors } from '../tensor/traverse.js';
import type { Inputs } from './finding.js';
import { classify, compareOutputs, type Discrepancy, isOpenInWgsl } from './judge.js';
import { referenceTargets, type Target, targetOf } from './judge.js';
import type { Operation } from './operation.js';
import { type Answer, type Callee, calleeOf } from './protocol.js';
import type { Remote } from './remote.js';

/** Something worth knowing that is no fault of the operation. */
export interface Remark {
  readonly reason: 'unsupported' | 'open' | 'needs a browser' | 'not compared' | 'not repeated' | 'cut short';
  readonly message: string;
}

/** How one case went. */
export interface Verdict {
  readonly status: Answer['status'];
  /** Whether there were two sides. */
  readonly compared: boolean;
  readonly faults: readonly Discrepancy[];
  readonly inputs: Inputs;
  /** Absent if the other side gave no result. */
  readonly targets?: readonly Target[];
  readonly remark?: Remark;
  /** The message, if both sides threw. */
  readonly refusal?: string;
}

/** The other side, for a row with no reference. */
export interface Peer {
  readonly remote: Remote;
  /** If false, the backend under audit is the one trusted for results, and only its errors are held against it. */
  readonly trusted: boolean;
}

const UNSUPPORTED =
  /not registered for backend|not (yet |currently )?(been )?(support|implement)|unsupported|only supports?\b|supports? only|only .* supported/i;

function excuse({ status, message }: Exclude<Answer, { status: 'returned' }>): Remark | undefined {
  if (status !== 'threw') return undefined;
  if (message.includes('OffscreenCanvas')) {
    return { reason: 'needs a browser', message: 'It reads a tensor from the GPU at once, which takes a canvas.' };
  }
  return UNSUPPORTED.test(message) ? { reason: 'unsupported', message: brief(message) } : undefined;
}

function brief(message: string): string {
  const line = message.replace(/^WebGPU reported an error on .*\n/, '').replace(/\s+/g, ' ');
  return line.length > 200 ? `${line.slice(0, 199)}…` : line;
}

/** One operation on one backend. */
export class Subject {
  private readonly callee: Callee;
  private started = false;
  /** Once the operation has shown that it can damage memory, no case may follow another on the same backend. */
  private harmful = false;

  constructor(
    readonly row: Operation,
    readonly remote: Remote,
    readonly peer: Peer | undefined,
    readonly timeoutMs: number,
  ) {
    this.callee = calleeOf(row);
  }

  private async targets(args: readonly unknown[], fresh: boolean): Promise<Target[] | undefined> {
    if (this.row.reference) return referenceTargets(this.row, copyTensors(args));
    const answer = await this.peer!.remote.call(this.callee, args, fresh, this.timeoutMs);
    return answer.status === 'returned' ? answer.outputs.map((output) => targetOf(this.row, output)) : undefined;
  }

  private judge(args: readonly unknown[], answer: Answer, targets?: Target[]): Verdict {
    const verdict = { status: answer.status, inputs: classify(args, targets ?? []), targets, faults: [] };
    if (answer.status !== 'returned') {
      const remark = excuse(answer);
      if (remark) return { ...verdict, compared: false, remark };
      // Nothing says that arguments which both sides refuse are valid, but no arguments excuse a crash.
      if (targets || answer.status !== 'threw') {
        const message = `${answer.status}: ${brief(answer.message)}`;
        return { ...verdict, compared: true, faults: [{ kind: 'throws', message }] };
      }
    }
    if (!targets || answer.status !== 'returned') {
      const message = `It has no reference, and ${this.peer!.remote.name} gave no result.`;
      const refusal = answer.status === 'returned' ? undefined : brief(answer.message);
      return { ...verdict, compared: false, remark: { reason: 'not compared', message }, refusal };
    }
    const faults = this.peer?.trusted === false ? [] : compareOutputs(answer.outputs, targets);
    const values = faults.find(({ kind }) => kind === 'value');
    const wgsl = [this.remote, this.peer?.remote].some((remote) => remote?.name === 'tfjs-webgpu');
    if (!values || !wgsl || !isOpenInWgsl(args, targets)) return { ...verdict, compared: true, faults };
    const remark = { reason: 'open', message: `WGSL leaves the result open: ${values.message}.` } as const;
    return { ...verdict, compared: true, faults: faults.filter((fault) => fault !== values), remark };
  }

  /** Makes the calls in turn, and judges the last. */
  async examine(calls: readonly (readonly unknown[])[], fresh = false, timeoutMs = this.timeoutMs): Promise<Verdict> {
    const args = calls.at(-1)!;
    const renew = fresh || this.harmful || !this.started;
    this.started = true;
    const targets = await this.targets(args, renew);
    let answer: Answer | undefined;
    for (const each of calls) answer = await this.remote.call(this.callee, each, !answer && renew, timeoutMs);
    this.harmful ||= ['trapped', 'crashed', 'hung'].includes(answer!.status);
    return this.judge(args, answer!, targets);
  }
}
