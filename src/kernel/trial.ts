// Runs a kernel's cases through the launcher, and judges what each run leaves.
import type { Trial } from '../check/check.js';
import { type Evidence, heldIn, type Output } from '../check/evidence.js';
import type { Rerun } from '../compare/float-runs.js';
import { allowanceOf, type Tolerance } from '../compare/tolerance.js';
import type { CaseContext } from '../core/minimize.js';
import type { Buildable } from '../core/source.js';
import type { Resimulate, Run } from '../launch/work.js';
import type { Listing } from '../report/page/listing.js';
import { FLOAT32 } from '../tensor/float-format.js';
import { nest } from './bind/argument.js';
import type { CaseBuilder } from './cases/cases.js';
import type { Case } from './cases/describe.js';
import { withHints } from './judge/hints.js';
import { withLostDigits } from './judge/lost-digits.js';
import { checkGaps, checkUnchanged, inspect, neverWritten, stillPoisoned, tensorIn } from './judge/memory.js';
import { checkVariation } from './judge/variation.js';
import { verifyOutputs } from './judge/verify.js';
import type { Placed } from './lay-out.js';
import { type Kernel, prepare, type Prepared, referenceOf } from './prepare.js';
import { refusal } from './user-code.js';
import { ValueJudge } from './values.js';

/** What a case that passed has shown of an output: its expected values if there are any, and else those of a run. */
function evidenceOf(placed: Placed, expected: Float64Array | undefined, run: Run, tolerance: Tolerance): Output {
  const name = `the output ${placed.part.name}`;
  // A `verify` that looks only at the order of the cells would pass a kernel that writes none.
  if (!expected && placed.cells.size > 0 && inspect(run, placed).length === placed.cells.size)
    return {
      name,
      held: 'undefined',
      remedy: 'The kernel never wrote to it. Look at the bindings and the count of workgroups.',
    };
  const actual = tensorIn(run, placed);
  const allowance = expected && tolerance !== 'auto' ? allowanceOf(tolerance, actual.dtype) : undefined;
  // Past the range of f32, any large value is taken for right.
  return { name, held: heldIn(expected ?? actual.data, FLOAT32.max, allowance) };
}

export class KernelTrial implements Trial<Case> {
  readonly landmarks: readonly Buildable<Case>[];
  private readonly valueJudge: ValueJudge;
  private readonly notes = new Set<string>();
  private wasSimulated = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly cases: CaseBuilder,
    private readonly evidence: Evidence,
  ) {
    this.landmarks = cases.landmarks;
    this.valueJudge = new ValueJudge(kernel.spec.tolerance, cases, (kernelCase) => referenceOf(kernel, kernelCase));
  }

  get concurrency(): number {
    return this.kernel.launcher.concurrency;
  }

  private checkMemory({ stores, kept, outputs, expected }: Prepared, run: Run, driverIsAlone: boolean): void {
    const found = outputs.map((placed, i) => ({
      placed,
      wanted: expected?.[i],
      unwritten: (driverIsAlone ? stillPoisoned : inspect)(run, placed, expected?.[i]),
    }));
    for (const placed of kept) checkUnchanged(run, placed);
    checkGaps(run, stores);
    for (const { placed, wanted, unwritten } of found) {
      if (unwritten.length === 0) continue;
      // An append leaves the end of its output alone.
      if (!this.kernel.spec.verify) throw neverWritten(run, placed, unwritten, wanted);
      this.notes.add(`Some cells of ${placed.part.name} were never written, and verify was given their poison.`);
    }
  }

  private async judge(prepared: Prepared, run: Run, resimulate: Resimulate | undefined): Promise<void> {
    const { spec, launcher } = this.kernel;
    const { kernelCase, values, bindings, stores, outputs, expected } = prepared;
    const { args } = kernelCase;
    const dataIn = (each: Run) => outputs.map(({ store, cells }) => cells.read(each.memoryOf(store).bytes));
    try {
      this.checkMemory(prepared, run, !resimulate);
    } catch (error) {
      throw resimulate ? withLostDigits(error, run, resimulate, dataIn) : error;
    }
    if (expected) {
      const rerun: Rerun | undefined =
        resimulate &&
        ((floats) => {
          const again = resimulate({ floats });
          return { results: dataIn(again), simulation: again.simulation };
        });
      const compared = outputs.map(({ part: { name, dtype }, shape, store, cells }, i) => {
        const actual = cells.read(run.memoryOf(store).bytes);
        return {
          name,
          dtype,
          shape,
          actual,
          expected: expected[i] ?? new Float64Array(),
          stepAt: cells.stepAt?.bind(cells),
        };
      });
      await this.valueJudge.judge({
        kernelCase,
        outputs: compared,
        party: run.simulation ? 'simulator' : 'driver',
        rerun,
      });
    } else if (spec.verify) {
      const results = bindings.outputs.map((output) =>
        nest(stores.placedOf(output).map((placed) => [placed.part, tensorIn(run, placed)])),
      );
      await verifyOutputs(spec, results, args, values);
    } else if (resimulate) {
      const hasFloats = bindings.stores.uses.some(({ entry }) => entry.usage?.hasFloats);
      checkVariation({ run, resimulate, outputs, args, subgroupSize: launcher.subgroupSize, hasFloats });
    }
  }

  async test(kernelCase: Case, { turn }: CaseContext): Promise<void> {
    const { spec, launcher } = this.kernel;
    await launcher.waitForRoom();
    const prepared = await prepare(this.kernel, kernelCase);
    const run = await launcher
      .check(prepared.work, turn, (each, resimulate) => this.judge(prepared, each, resimulate))
      .catch((error: unknown) => Promise.reject(withHints(error, spec, prepared)));
    this.wasSimulated ||= run.simulation !== undefined;
    const shown = prepared.outputs.map((placed, i) =>
      evidenceOf(placed, prepared.expected?.[i], run, this.kernel.spec.tolerance),
    );
    this.evidence.add(kernelCase.args, shown);
  }

  listings(): Listing[] {
    return this.kernel.launcher.listings();
  }

  finish(): string[] {
    const { spec, launcher } = this.kernel;
    const unjudged = !spec.reference && !spec.verify;
    if (unjudged && !this.wasSimulated)
      throw refusal(
        `with no reference or verify, only the simulator can check anything, and it ran no case. ${launcher.notes().join(' ')}`,
      );
    return [
      ...(unjudged
        ? ['Values were not checked, only hazards and results that vary. Give a reference or verify to check them.']
        : []),
      ...this.valueJudge.finish(),
      ...launcher.notes(),
      ...this.notes,
      ...this.cases.notes,
      ...this.kernel.setup.finish(),
      ...launcher.coverageNotes(),
    ];
  }
}
