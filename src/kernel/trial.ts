// Runs a kernel's cases, and keeps the evidence of what they showed.
import { stopTrackingAssertions } from '../check/assert-close.js';
import type { Trial } from '../check/check.js';
import { type Evidence, heldIn, type Output } from '../check/evidence.js';
import type { Launches } from '../check/launches.js';
import { Comparer } from '../compare/comparer.js';
import { allowanceOf, type Tolerance } from '../compare/tolerance.js';
import { CheckError, Stopped } from '../core/errors.js';
import type { CaseContext } from '../core/minimize.js';
import { show } from '../core/options.js';
import type { Buildable } from '../core/source.js';
import type { Run } from '../launch/work.js';
import type { Listing } from '../report/page/listing.js';
import { FLOAT32 } from '../tensor/float-format.js';
import type { UndefinedPart } from '../verdict/subject.js';
import type { CaseBuilder } from './cases/cases.js';
import type { Case } from './cases/describe.js';
import { adviceOn } from './judge/hints.js';
import { tensorIn } from './judge/memory.js';
import { KernelOracle } from './judge/oracle.js';
import { Verifier } from './judge/verify.js';
import type { Placed } from './lay-out.js';
import { type Kernel, prepare, referenceOf } from './prepare.js';
import { refusal } from './user-code.js';

/** What a case that passed has shown of an output: its expected values if there are any, and else those of a run. */
function evidenceOf(placed: Placed, expected: Float64Array | undefined, run: Run, tolerance: Tolerance): Output {
  const actual = tensorIn(run, placed);
  const allowance = expected && tolerance !== 'auto' ? allowanceOf(tolerance, actual.dtype) : undefined;
  // Past the range of f32, any large value is taken for right.
  return { name: `the output ${placed.part.name}`, held: heldIn(expected ?? actual.data, FLOAT32.max, allowance) };
}

/** A `verify` that looks only at the order of the elements would pass a kernel that writes none. */
const isUntouched = (parts: readonly UndefinedPart[], index: number) =>
  parts.some(({ hazard, output, count, size }) => !hazard && output?.index === index && count === size);

const UNTOUCHED = {
  held: 'undefined',
  remedy: 'The kernel never wrote to it. Look at the bindings and the count of workgroups.',
} as const;

export class KernelTrial implements Trial<Case> {
  readonly landmarks: readonly Buildable<Case>[];
  readonly close = stopTrackingAssertions;
  private readonly comparer: Comparer<Case>;
  private readonly verifier: Verifier | undefined;
  private wasSimulated = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly cases: CaseBuilder,
    private readonly launches: Launches,
    private readonly evidence: Evidence,
  ) {
    const { tolerance, verify } = kernel.spec;
    this.landmarks = cases.landmarks;
    this.comparer = new Comparer(tolerance, cases, (kernelCase) => referenceOf(kernel, kernelCase));
    this.verifier = verify && new Verifier(verify);
  }

  get concurrency(): number {
    return this.kernel.launcher.concurrency;
  }

  async test(kernelCase: Case, context: CaseContext): Promise<void> {
    const { spec, launcher } = this.kernel;
    await launcher.waitForRoom();
    context.checkTime?.();
    const prepared = await prepare(this.kernel, kernelCase);
    const { work, outputs, expected, values } = prepared;
    const oracle = new KernelOracle(prepared, spec.tolerance, this.comparer, this.verifier);
    const launched = {
      work,
      outputs: outputs.map(({ part: { name }, shape, store, cells }) => ({ name, shape, store, cells })),
      oracle,
      advise: adviceOn(spec, prepared),
    };
    const { result, undefinedParts, simulation } = await this.launches
      .decide(launched, context)
      .catch((error: unknown) => {
        if (error instanceof CheckError && error.fatal && !(error instanceof Stopped))
          error.message += `\nIt was running ${show(values)}, perhaps among other cases.`;
        throw error;
      });
    this.wasSimulated ||= simulation !== undefined;
    this.verifier?.keep(prepared, result);
    const shown = outputs.map((placed, i) => ({
      ...evidenceOf(placed, expected?.[i], result, spec.tolerance),
      ...(isUntouched(undefinedParts, i) && UNTOUCHED),
    }));
    this.evidence.add(kernelCase.args, shown);
  }

  listings(): Listing[] {
    return this.launches.listings();
  }

  async finish(): Promise<string[]> {
    const { launches, verifier } = this;
    const isUnjudged = !this.kernel.spec.reference && !verifier;
    if (isUnjudged && !this.wasSimulated)
      throw refusal(
        `with no reference or verify, only the simulator can check anything, and it ran no case. ${launches.verdicts.describeNotes().join(' ')}`,
      );
    launches.verdicts.note(...((await verifier?.finish()) ?? []));
    launches.noteUnreached();
    return [
      ...(isUnjudged
        ? ['Values were not checked, only hazards and results that vary. Give a reference or verify to check them.']
        : []),
      ...this.comparer.finish(),
      ...this.cases.notes,
      ...this.kernel.setup.finish(),
    ];
  }
}
