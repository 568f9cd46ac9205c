// The oracle of a `crossCheck`: its reference, or else its first backend.
import { isDeepStrictEqual } from 'node:util';
import type { Comparer } from '../compare/comparer.js';
import { dataIn, pairResults, splitInto } from '../compare/pair.js';
import { itemAt, present } from '../core/present.js';
import type { Entries } from '../tensor/dtype.js';
import { diagnostic, type Flaw } from '../verdict/diagnostic.js';
import type { Inquiry, Oracle } from '../verdict/oracle.js';
import { withSomeStandIn } from '../verdict/stand-ins.js';
import { type Returned, someValueIn, type Subject, type UndefinedPart } from '../verdict/subject.js';
import { type KeptResult, sharedStores, withScrambled } from './snapshot.js';

/** One case of a `crossCheck`. */
export interface CrossCase<V> {
  readonly values: V;
  /** Computes the reference's result anew, if there is a reference. */
  readonly reference: (() => Promise<KeptResult>) | undefined;
  /** Runs a backend anew. */
  rerun(subject: Subject<KeptResult>): Promise<KeptResult>;
  /** The comparer for results that are held to a backend's, or with none to the reference's. */
  comparerFor(baseline: Subject<KeptResult> | undefined): Comparer<V>;
}

const isBlank = (value: Entries[number] | undefined) => typeof value === 'number' && !Number.isFinite(value);

/** Whether a witness has NaN or an infinity wherever the outputs do. */
function expectsBlanks(outputs: readonly Entries[], witness: readonly Entries[] | undefined): boolean {
  const expected = splitInto(
    outputs.map(({ length }) => length),
    witness,
  );
  return outputs.every((data, output) =>
    Array.from(data).every((value, i) => !isBlank(value) || isBlank(expected?.[output]?.[i])),
  );
}

export class CrossOracle<V> implements Oracle<KeptResult> {
  /** Each result that was compared, the expected one first. */
  readonly results: unknown[] = [];
  /** The backend that stands in for a missing reference. */
  private readonly baseline: Subject<KeptResult> | undefined;
  private reference: Promise<KeptResult> | undefined;

  constructor(
    private readonly test: CrossCase<V>,
    private readonly subjects: readonly Subject<KeptResult>[],
  ) {
    this.baseline = test.reference ? undefined : subjects[0];
  }

  /** The reference's result, if `subject` is undefined. What a backend threw is thrown again. */
  private async resultOf(subject: Subject<KeptResult> | undefined, inquiry: Inquiry<KeptResult>): Promise<KeptResult> {
    if (!subject) return (this.reference ??= this.recompute(undefined));
    const { outcome } = await inquiry.observe(subject);
    if ('error' in outcome) throw outcome.error;
    return outcome.result;
  }

  private recompute(subject: Subject<KeptResult> | undefined): Promise<KeptResult> {
    return subject ? this.test.rerun(subject) : present(this.test.reference)();
  }

  /** Two runs of one shader are no evidence for a NaN, so the witness must be the reference or run no WGSL. */
  async accepts(
    { hazard, isNonFinite }: UndefinedPart,
    { outputs }: Returned<KeptResult>,
    inquiry: Inquiry<KeptResult>,
  ) {
    if (!hazard) {
      const usual = (await inquiry.simulate({}))?.outputs();
      if (!(await withSomeStandIn('poison', inquiry, (run) => !isDeepStrictEqual(run?.outputs(), usual)))) return true;
    }
    const witness = this.baseline && this.subjects.find(({ simulate }) => !simulate);
    const expected = this.baseline && !witness ? undefined : dataIn((await this.resultOf(witness, inquiry)).value);
    // Poison that shows as no NaN has been made into a number, which nothing excuses.
    const isShown = hazard !== undefined || someValueIn(outputs(), isBlank);
    return isNonFinite && isShown && expectsBlanks(outputs(), expected);
  }

  /**
   * Where two results are written into one array, the second finds the first's answer in each element that it forgets
   * to write. So it runs again without that help, provided that the first can do without it too: the array may be a constant.
   */
  private async unaided(subject: Subject<KeptResult>, actual: KeptResult, expected: KeptResult): Promise<unknown> {
    const shared = sharedStores(actual, expected);
    if (shared.length === 0) return actual.value;
    const again = await withScrambled(shared, () => this.recompute(this.baseline)).catch(() => undefined);
    if (!isDeepStrictEqual(again?.value, expected.value)) return actual.value;
    return (await withScrambled(shared, () => this.recompute(subject))).value;
  }

  private async compare(
    subject: Subject<KeptResult>,
    kept: KeptResult,
    expected: KeptResult,
    inquiry: Inquiry<KeptResult>,
  ) {
    const { baseline, test } = this;
    const actual = await this.unaided(subject, kept, expected);
    this.results.push(expected.value, actual);
    const names = { actual: subject.session.backend.name, expected: baseline?.session.backend.name ?? 'the reference' };
    const sides = {
      heading: `${names.actual} differs from ${names.expected}`,
      kind: names.actual,
      reference: !baseline,
    };
    const pairs = pairResults(actual, expected.value, sides);
    const disagreements = await test.comparerFor(baseline).compare(test.values, pairs, {
      rerun: inquiry.rerun(subject),
      ranOn: subject.drive ? 'driver' : 'simulator',
      expectedFrom: baseline ? (inquiry.rerun(baseline) ?? 'black box') : 'reference',
      checkTime: inquiry.checkTime,
    });
    const first = disagreements.findIndex(Boolean);
    if (first < 0) return undefined;
    const comparison = { of: 'backends', ...names, path: itemAt(pairs, first).path } as const;
    return diagnostic('wrong-value', { ...itemAt(disagreements, first), comparison });
  }

  /** A simulator that is the baseline has another result on each machine, so the others are compared in its turn. */
  async judge({ result }: Returned<KeptResult>, inquiry: Inquiry<KeptResult>): Promise<Flaw | undefined> {
    const { baseline } = this;
    const { subject } = inquiry;
    if (subject.session !== baseline?.session) {
      if (baseline && !baseline.drive && subject.drive) return undefined;
      return this.compare(subject, result, await this.resultOf(baseline, inquiry), inquiry);
    }
    for (const other of subject.drive ? [] : this.subjects.filter((each) => each.drive && each !== baseline)) {
      const failure = await this.compare(other, await this.resultOf(other, inquiry), result, inquiry);
      if (failure) return failure;
    }
    return undefined;
  }
}
