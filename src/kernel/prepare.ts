// Makes one case ready to run: its expected outputs, its buffers and its steps.
import { Allocator } from '../launch/bind/allocator.js';
import type { Planner } from '../launch/bind/plan.js';
import { StepBuilder } from '../launch/bind/steps.js';
import type { Launcher } from '../launch/launcher.js';
import type { Work } from '../launch/work.js';
import { tensorsIn } from '../tensor/traverse.js';
import { outerShapeOf } from './bind/argument.js';
import type { Bindings } from './bind/bindings.js';
import { poisonOf } from './cases/cases.js';
import { type Case, describeCase, type Described } from './cases/describe.js';
import { fitExample } from './cases/examples.js';
import { expectedFor } from './judge/reference.js';
import { CaseStores, type Placed } from './lay-out.js';
import { planKernel } from './plan.js';
import type { Setup } from './setup.js';
import type { KernelSpec } from './spec.js';
import { scopeOf, setupError } from './user-code.js';

/** All that is the same in every case of one run of a check. */
export interface Kernel {
  readonly spec: KernelSpec;
  readonly launcher: Launcher;
  readonly planner: Planner;
  readonly setup: Setup;
  /** The explicit ones, which are not known to fit the shader's bindings. */
  readonly examples: readonly Case[];
}

export interface Prepared extends Described {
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

const dtypesOf = (bindings: Bindings) =>
  bindings.arguments.flatMap(({ parts }) => parts.map(({ dtype }) => dtype)).join();

function describe({ spec, setup }: Kernel, kernelCase: Case): Described {
  const shapes = setup.usual.inputs.map((input, i) => outerShapeOf(input, kernelCase.args[i]));
  return describeCase(spec, kernelCase, shapes);
}

/** What the reference gives for any inputs. */
export function referenceOf(kernel: Kernel, kernelCase: Case) {
  return expectedFor(kernel.spec, kernel.setup.usual.outputs, kernelCase.args, describe(kernel, kernelCase));
}

export async function prepare(kernel: Kernel, given: Case): Promise<Prepared> {
  const { spec, launcher, planner, setup, examples } = kernel;
  const args = examples.includes(given)
    ? setup.usual.inputs.map((input, i) => fitExample(input, given.args[i]))
    : given.args;
  const kernelCase = { ...given, args };
  const described = describe(kernel, kernelCase);
  const { values, shapes } = described;
  // Reading them now lets the reference's copies be copied, and not computed again.
  for (const tensor of tensorsIn(args)) void tensor.data;
  // The reference comes first, since it may set aside a case that the rest of the test cannot serve.
  const expected = spec.reference && (await expectedFor(spec, setup.usual.outputs, args, described, setup.clamping));
  const scope = scopeOf(described);
  const plan = await planKernel(planner, scope);
  const bindings = setup.bindingsFor(plan);
  if (bindings !== setup.usual && dtypesOf(bindings) !== dtypesOf(setup.usual))
    throw setupError(
      values,
      "the shader's bindings have other types than in other cases. Write one check for each dtype.",
    );

  const poison = poisonOf(given);
  const allocator = new Allocator(bindings.stores, plan, launcher, poison);
  const stores = new CaseStores({ spec, bindings, described, args, allocator });
  const builder = new StepBuilder(spec, scope, allocator, stores);
  const steps = builder.build();
  const outputs = bindings.outputs.flatMap((output) => stores.placedOf(output));
  const kept = bindings.inputs
    .filter((input) => !bindings.outputs.includes(input))
    .flatMap((input) => stores.placedOf(input))
    .filter(({ store }) => !builder.reused.has(store));
  const results = [...new Set([...kept, ...outputs, ...stores.gaps].map(({ store }) => store))];
  const work = { steps, results, poison: poison.float32 };
  return { values, shapes, kernelCase, bindings, stores, work, kept, outputs, expected };
}
