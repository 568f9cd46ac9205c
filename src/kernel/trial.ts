// Runs a kernel's cases through the launcher, and judges what each run leaves.
import type { Trial } from '../check/check.js';
import { type Evidence, heldIn } from '../check/evidence.js';
import type { Rerun } from '../compare/float-runs.js';
import { CheckError, Fault } from '../core/errors.js';
import type { CaseContext } from '../core/minimize.js';
import { show } from '../core/options.js';
import type { Buildable } from '../core/source.js';
import type { Listing } from '../report/page/listing.js';
import { FLOAT32 } from '../tensor/float-format.js';
import { tensorsIn } from '../tensor/traverse.js';
import { nest, outerShapeOf } from './bind/argument.js';
import type { Bindings } from './bind/bindings.js';
import { type CaseBuilder, poisonOf } from './cases/cases.js';
import { type Case, describeCase, type Described } from './cases/describe.js';
import { fitExample } from './cases/examples.js';
import { withLostDigits } from './judge/lost-digits.js';
import { checkGaps, checkUnchanged, inspect, neverWritten, stillPoisoned, tensorIn } from './judge/memory.js';
import { expectedFor } from './judge/reference.js';
import { checkVariation } from './judge/variation.js';
import { verifyOutputs } from './judge/verify.js';
import type { Launcher } from './launch/launcher.js';
import type { Resimulate, Run, Work } from './launch/work.js';
import { CaseStores, type Placed } from './lay-out.js';
import type { Planner } from './plan.js';
import type { Setup } from './setup.js';
import type { KernelSpec } from './spec.js';
import { StepBuilder } from './steps.js';
import { refusal, setupError } from './user-code.js';
import { ValueJudge } from './values.js';

/** One case, ready to be run and judged. */
interface Prepared extends Described {
  readonly kernelCase: Case;
  readonly bindings: Bindings;
  readonly stores: CaseStores;
  readonly work: Work;
  /** The inputs that must come back as they went in. */
  readonly kept: readonly Placed[];
  readonly outputs: readonly Placed[];
  /** One for each of `outputs`, if there is a reference. */
  readonly expected: readonly Float64Array[] | undefined;
}

export interface TrialParts {
  readonly spec: KernelSpec;
  readonly launcher: Launcher;
  readonly planner: Planner;
  readonly setup: Setup;
  readonly cases: CaseBuilder;
  readonly generator: Buildable<Case>;
  readonly examples: readonly Case[];
  readonly evidence: Evidence;
}

const dtypesOf = (bindings: Bindings) =>
  bindings.arguments.flatMap(({ parts }) => parts.map(({ dtype }) => dtype)).join();

export class KernelTrial implements Trial<Case> {
  private readonly valueJudge: ValueJudge;
  private readonly notes = new Set<string>();
  private wasSimulated = false;

  constructor(private readonly parts: TrialParts) {
    const { spec, setup, generator } = parts;
    this.valueJudge = new ValueJudge(spec.tolerance, generator, (kernelCase) =>
      expectedFor(spec, setup.usual.outputs, kernelCase.args, this.describe(kernelCase)),
    );
  }

  get concurrency(): number {
    return this.parts.launcher.concurrency;
  }

  get landmarks(): Buildable<Case>[] {
    return this.parts.cases.landmarks;
  }

  private describe(kernelCase: Case): Described {
    const { spec, setup } = this.parts;
    return describeCase(
      spec,
      kernelCase,
      setup.usual.inputs.map((input, i) => outerShapeOf(input, kernelCase.args[i])),
    );
  }

  private async prepare(given: Case): Promise<Prepared> {
    const { spec, launcher, planner, setup, examples } = this.parts;
    const args = examples.includes(given)
      ? setup.usual.inputs.map((input, i) => fitExample(input, given.args[i]))
      : given.args;
    const kernelCase = { ...given, args };
    const described = this.describe(kernelCase);
    // Reading them now lets the reference's copies be copied, and not computed again.
    for (const tensor of tensorsIn(args)) void tensor.data;
    // The reference comes first, since it may set aside a case that the rest of the test cannot serve.
    const expected = spec.reference && (await expectedFor(spec, setup.usual.outputs, args, described));
    const plan = await planner.plan(described);
    const bindings = setup.bindingsFor(plan);
    if (bindings !== setup.usual && dtypesOf(bindings) !== dtypesOf(setup.usual))
      throw setupError(
        described.values,
        "the shader's bindings have other types than in other cases. Write one check for each dtype.",
      );

    const poison = poisonOf(given);
    const checkSize = (bytes: number, what: string) => launcher.checkSize(bytes, what);
    const setting = { spec, bindings, described, args, scratch: plan.scratch, poison, checkSize };
    const stores = new CaseStores(setting);
    const builder = new StepBuilder(setting, stores);
    const steps = builder.build(plan);
    const outputs = bindings.outputs.flatMap((output) => stores.placedOf(output));
    const kept = bindings.inputs
      .filter((input) => !bindings.outputs.includes(input))
      .flatMap((input) => stores.placedOf(input))
      .filter(({ store }) => !builder.reused.has(store));
    const results = [...new Set([...kept, ...outputs, ...stores.gaps].map(({ store }) => store))];
    const work = { steps, results, poison: poison.float32 };
    return { ...described, kernelCase, bindings, stores, work, kept, outputs, expected };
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
      if (!this.parts.spec.verify) throw neverWritten(run, placed, unwritten, wanted);
      this.notes.add(`Some cells of ${placed.part.name} were never written, and verify was given their poison.`);
    }
  }

  private async judge(prepared: Prepared, run: Run, resimulate: Resimulate | undefined): Promise<void> {
    const { spec, launcher } = this.parts;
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

  /** What to throw for a case that did not pass. A signature that may not mean what it seems to is pointed out. */
  private explained(error: unknown, { values, bindings }: Prepared): unknown {
    if (error instanceof CheckError && error.fatal)
      error.message += `\nIt was running ${show(values)}, perhaps among other cases.`;
    const [doubt] = bindings.arguments
      .flatMap((argument) => argument.doubt ?? [])
      .sort((a, b) => Number(b.likely) - Number(a.likely));
    if (!(error instanceof Fault) || !doubt) return error;
    if (doubt.likely) return refusal(`the signature counts padding. ${doubt.text}`);
    error.message += `\n${doubt.text}`;
    return error;
  }

  async test(kernelCase: Case, { turn }: CaseContext): Promise<void> {
    const { launcher, evidence } = this.parts;
    await launcher.waitForRoom();
    const prepared = await this.prepare(kernelCase);
    let last: Run | undefined;
    try {
      await launcher.check(prepared.work, turn, (run, resimulate) => {
        this.wasSimulated ||= resimulate !== undefined;
        return this.judge(prepared, (last = run), resimulate);
      });
    } catch (error) {
      throw this.explained(error, prepared);
    }
    const shown = prepared.outputs.map((placed, i) => ({
      name: `the output ${placed.part.name}`,
      // Past the range of f32, any large value is taken for right.
      held: heldIn(prepared.expected?.[i] ?? (last ? tensorIn(last, placed).data : []), FLOAT32.max),
    }));
    evidence.add(kernelCase.args, shown);
  }

  listings(): Listing[] {
    return this.parts.launcher.listings();
  }

  finish(): string[] {
    const { spec, launcher, cases } = this.parts;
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
      ...cases.notes,
      ...launcher.coverageNotes(),
    ];
  }
}
