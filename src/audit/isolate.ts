// From a case that failed among others to the smallest calls that fail on a backend that has done nothing else.
import { type Span, store } from '../core/choice.js';
import { Fault } from '../core/errors.js';
import { Gen } from '../core/gen.js';
import { minimize } from '../core/minimize.js';
import { type Buildable, Source } from '../core/source.js';
import { encodeValues } from '../report/values-json.js';
import { INPUTS, type Inputs, type Kind } from './finding.js';
import type { Subject, Verdict } from './subject.js';

type Args = readonly unknown[];

/** What must stay the same for a smaller case to count as the same fault. */
export interface Symptom {
  readonly kind: Kind;
  readonly inputs: Inputs;
  readonly status: Verdict['status'];
}

export interface Isolated {
  readonly calls: readonly Args[];
  readonly verdict: Verdict;
  /** Whether it needs an earlier call, or luck. */
  readonly unstable: boolean;
}

/** How many earlier cases are tried as the one that left the harmful state. */
const LOOK_BACK = 12;
const SHRINK_MS = 10_000;
/** While a hang is shrunk, waiting the whole limit for each candidate would allow hardly a step. */
const IMPATIENT_MS = 300;

export class Isolator {
  constructor(
    private readonly subject: Subject,
    private readonly generator: Buildable<Args>,
    private readonly symptom: Symptom,
  ) {}

  private shows({ faults, inputs, status }: Verdict): boolean {
    const { symptom } = this;
    const noStranger = INPUTS.indexOf(inputs) <= INPUTS.indexOf(symptom.inputs);
    return noStranger && status === symptom.status && faults.some(({ kind }) => kind === symptom.kind);
  }

  /** Several calls as one case, so that they shrink together. */
  private joined(records: readonly Span[]) {
    const generator = new Gen('calls', (source) =>
      records.map(() => source.span('call', () => this.generator.build(source))),
    );
    return {
      generator,
      ...Source.replay(
        generator,
        records.map((record) => store(record)),
      ),
    };
  }

  /** The records' calls, if they fail on a fresh backend. */
  async confirm(records: readonly Span[]): Promise<Isolated | undefined> {
    const calls = this.joined(records).value;
    const verdict = await this.subject.examine(calls, true);
    return this.shows(verdict) ? { calls, verdict, unstable: calls.length > 1 } : undefined;
  }

  private async minimize(records: readonly Span[], fresh: boolean): Promise<readonly Args[]> {
    const { generator, record, value } = this.joined(records);
    const { subject } = this;
    const timeoutMs = this.symptom.status === 'hung' ? Math.min(IMPATIENT_MS, subject.timeoutMs) : subject.timeoutMs;
    const fault = new Fault(this.symptom.kind, 'The same fault.');
    // `minimize` runs a failing case several times over, which after a crash means a new process each time.
    const keyOf = (calls: readonly Args[]) => JSON.stringify(encodeValues(calls));
    const failing = new Set([keyOf(value)]);
    const test = async (calls: Args[]) => {
      if (!failing.has(keyOf(calls)) && !this.shows(await subject.examine(calls, fresh, timeoutMs))) return;
      failing.add(keyOf(calls));
      throw fault;
    };
    // Each call has a limit of its own.
    return (await minimize({ generator, test }, record, fault, { shrinkTimeMs: SHRINK_MS, timeoutMs: 2 ** 30 })).value;
  }

  /** Shrinks what `confirm` gave for these records. */
  async shrink(records: readonly Span[], confirmed: Isolated): Promise<Isolated> {
    // Renewing the backend for each candidate is slow, and is needed only if the quick way leads astray.
    for (const fresh of confirmed.unstable ? [true] : [false, true]) {
      const calls = await this.minimize(records, fresh);
      const verdict = await this.subject.examine(calls, true);
      if (this.shows(verdict)) return { ...confirmed, calls, verdict };
    }
    const again = await this.confirm(records);
    return again ?? { ...confirmed, unstable: true };
  }

  /** For a case that passes alone: looks for one earlier case, or itself, after which it fails. */
  async withCause(record: Span, earlier: readonly Span[]): Promise<Isolated | undefined> {
    for (const cause of [record, ...earlier.slice(-LOOK_BACK).reverse()]) {
      const confirmed = await this.confirm([cause, record]);
      if (confirmed) return this.shrink([cause, record], confirmed);
    }
    return undefined;
  }
}
