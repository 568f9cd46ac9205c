// From a case that failed among others to the smallest calls that fail on a backend that has done nothing else.
import { encodeValues } from '../report/values-json.js';
import { type Args, type DrawnCase, shrinkCase } from './cases.js';
import type { Complaint, Examination, Examiner, Purpose } from './examiner.js';
import { INPUTS, type Inputs, type Kind } from './finding.js';

/** What must stay the same for a smaller case to count as the same fault. */
export interface Symptom {
  readonly kind: Kind;
  readonly status: Examination['status'];
  /** A smaller case may be less unusual than the first, but not more. */
  readonly inputs: Inputs;
  readonly allows: (args: Args) => boolean;
}

export interface Isolated {
  readonly calls: readonly Args[];
  readonly examination: Examination;
  readonly complaint: Complaint;
  /** Whether it needs an earlier call, or luck. */
  readonly unstable: boolean;
}

/** How many earlier cases are tried as the one that left the harmful state. */
const LOOK_BACK = 12;
/** Most shrinking ends well within this. Where each candidate costs a new process, it gets less. */
const SHRINK_MS = { usual: 30_000, fatal: 10_000 };
/** While a hang is shrunk, waiting the whole limit for each candidate would allow hardly a step. */
const IMPATIENT_MS = 300;

const keyOf = (args: Args) => JSON.stringify(encodeValues(args));

export class Isolator {
  constructor(
    private readonly examiner: Examiner,
    private readonly symptom: Symptom,
  ) {}

  /** The calls with their fault, if they show the symptom. */
  async reproduce(
    calls: readonly Args[],
    purpose: Purpose = 'confirm',
    timeoutMs?: number,
  ): Promise<Isolated | undefined> {
    const { symptom } = this;
    if (!symptom.allows(calls.at(-1) ?? [])) return undefined;
    const examination = await this.examiner.examine(calls, purpose, timeoutMs);
    const complaint = examination.complaints.find(({ kind }) => kind === symptom.kind);
    const noStranger = INPUTS.indexOf(examination.inputs) <= INPUTS.indexOf(symptom.inputs);
    if (!complaint || !noStranger || examination.status !== symptom.status) return undefined;
    return { calls, examination, complaint, unstable: calls.length > 1 };
  }

  /** Shrinks one of the calls. `callsWith` puts a candidate among the others. */
  private shrinkCall(drawn: DrawnCase, callsWith: (args: Args) => Args[], purpose: Purpose): Promise<Args> {
    const limitMs = this.examiner.timeoutMs;
    const timeoutMs = this.symptom.status === 'hung' ? Math.min(IMPATIENT_MS, limitMs) : limitMs;
    // The runner tries a failing case several times over, which after a crash means a new process each time.
    const failing = new Set([keyOf(drawn.args)]);
    const fails = async (args: Args) => {
      const key = keyOf(args);
      if (!failing.has(key) && (await this.reproduce(callsWith(args), purpose, timeoutMs))) failing.add(key);
      return failing.has(key);
    };
    return shrinkCase(
      drawn,
      fails,
      ['crashed', 'hung'].includes(this.symptom.status) ? SHRINK_MS.fatal : SHRINK_MS.usual,
    );
  }

  /** Shrinks a case that `reproduce` has shown to fail alone. */
  async shrink(drawn: DrawnCase, reproduced: Isolated): Promise<Isolated> {
    // Renewing the backend for each candidate is slow, and is needed only if the quick way leads astray.
    for (const purpose of ['shrink', 'confirm'] as const) {
      const args = await this.shrinkCall(drawn, (candidate) => [candidate], purpose);
      // If not one step was taken, the fault may well be absent from the quick way's shaders.
      if (purpose === 'shrink' && keyOf(args) === keyOf(drawn.args)) continue;
      const shrunk = await this.reproduce([args]);
      if (shrunk) return shrunk;
    }
    return (await this.reproduce([drawn.args])) ?? { ...reproduced, unstable: true };
  }

  private async shrinkPair(cause: DrawnCase, drawn: DrawnCase, reproduced: Isolated): Promise<Isolated> {
    const last = await this.shrinkCall(drawn, (args) => [cause.args, args], 'confirm');
    // The last call may well be at fault alone, in another way than it is after the first.
    const examination = await this.examiner.examine([last], 'confirm');
    const complaint = examination.complaints.find(({ kind }) => kind !== 'disagreement');
    if (complaint) return { calls: [last], examination, complaint, unstable: false };
    const first = await this.shrinkCall(cause, (args) => [args, last], 'confirm');
    return (await this.reproduce([first, last])) ?? reproduced;
  }

  /** For a case that passes alone: looks for one earlier case, or itself, after which it fails. */
  async withCause(drawn: DrawnCase, earlier: readonly DrawnCase[]): Promise<Isolated | undefined> {
    for (const cause of [drawn, ...earlier.slice(-LOOK_BACK).reverse()]) {
      const reproduced = await this.reproduce([cause.args, drawn.args]);
      if (reproduced) return this.shrinkPair(cause, drawn, reproduced);
    }
    return undefined;
  }
}
