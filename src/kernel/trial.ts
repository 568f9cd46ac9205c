import type { GpuSession } from '../backend/webgpu/session.js';
import { looseFunctionsIn } from '../backend/webgpu/wgsl-text.js';
import { AutoTolerance, type Insight, type LooseFunctions } from '../compare/auto.js';
import { allowanceOf } from '../compare/tolerance.js';
import { findDifference } from '../compare/values.js';
import { discard } from '../core/assume.js';
import { CheckError } from '../core/errors.js';
import { show } from '../core/options.js';
import type { Buildable } from '../core/source.js';
import type { DType } from '../tensor/dtype.js';
import { FLOAT32 } from '../tensor/float-format.js';
import { type AnyTensor, wrap } from '../tensor/host-tensor.js';
import { sizeOf } from '../tensor/shape.js';
import type { Trial } from '../check/check.js';
import { type Evidence, heldIn } from '../check/evidence.js';
import type { Bindings } from './bindings.js';
import { type Case, describeCase, regimenOf } from './cases.js';
import { Pipelines } from './compile.js';
import { Diagnosis } from './diagnosis.js';
import { Dispatcher } from './dispatches.js';
import { Image } from './image.js';
import { forgiveIndeterminate } from './indeterminate.js';
import { Launch, type Run } from './launch.js';
import type { KernelShapes, NamedValues } from './options.js';
import { OwnNumbers } from './own-numbers.js';
import { Pace } from './pace.js';
import { POISONS } from './poison.js';
import { expectedFor } from './reference.js';
import { checkWrites } from './stray-writes.js';
import type { KernelSpec } from './spec.js';
import { calling, setupError } from './user-code.js';
import { LoopBounds } from './wgsl/loop-bounds.js';
import type { Shader } from './wgsl/reflect.js';

/** Runs a kernel's cases on one device, and judges them. */
export class KernelTrial implements Trial<Case> {
  private readonly diagnosis = new Diagnosis();
  private readonly pace = new Pace();
  private readonly pipelines: Pipelines;
  private readonly ownNumbers: OwnNumbers;
  private readonly loopBounds: LoopBounds;
  private readonly dispatcher: Dispatcher;
  private readonly auto: AutoTolerance<Case>;
  private readonly loose: LooseFunctions;
  /** For each output, the position of its buffer. */
  private readonly outputs: readonly number[];
  private readonly dtypes: readonly DType[];

  constructor(
    private readonly spec: KernelSpec,
    shader: Shader,
    private readonly bindings: Bindings,
    generator: Buildable<Case>,
    private readonly session: GpuSession,
    private readonly evidence: Evidence,
  ) {
    const { gpu } = session;
    this.pipelines = new Pipelines(gpu, shader);
    this.ownNumbers = new OwnNumbers(gpu, shader);
    this.dispatcher = new Dispatcher(spec, shader, bindings, gpu.device.limits.maxComputeWorkgroupsPerDimension);
    this.outputs = spec.outputs.map((_, output) => bindings.buffers.findIndex((buffer) => buffer.output === output));
    this.dtypes = this.outputs.map((index) => bindings.buffers[index]!.layout.dtype);
    this.auto = new AutoTolerance(generator, (kernelCase) => expectedFor(spec, this.dtypes, kernelCase));
    const text = bindings.entryPoints.map((entry) => entry.text).join('\n');
    this.loose = looseFunctionsIn(text);
    this.loopBounds = new LoopBounds(text, spec.signature.names);
  }

  private imagesFor(args: readonly AnyTensor[], values: NamedValues, shapes: KernelShapes): Image[] {
    return this.bindings.buffers.map((buffer) => {
      const { name, input, output, layout } = buffer;
      const dtype = args[input ?? -1]?.dtype ?? layout.dtype;
      if (dtype !== layout.dtype && (dtype !== 'bool' || layout.dtype.startsWith('float'))) {
        throw setupError(
          values,
          `an example gives ${dtype} for ${name}, which holds ${layout.dtype}. Tell hostTensor the dtype.`,
        );
      }
      const shape = shapes.inputs[input ?? -1] ?? shapes.outputs[output ?? -1];
      if (input !== undefined && output !== undefined && sizeOf(shape!) !== sizeOf(shapes.outputs[output]!)) discard();
      if (shape) return new Image(buffer, sizeOf(shape));
      const length = calling(`scratch.${name}`, values, () => this.spec.scratch[name]!(values, shapes));
      if (Number.isInteger(length) && length >= 0) return new Image(buffer, length * layout.lanes.length);
      throw setupError(values, `scratch.${name} gave ${show(length)}, but must give the whole number of its elements.`);
    });
  }

  get concurrency(): number {
    return this.pace.concurrency;
  }

  async test(kernelCase: Case): Promise<void> {
    await this.session.queue.turn();
    const described = describeCase(this.spec, kernelCase);
    const { values, shapes } = described;
    const { args } = kernelCase;
    const images = this.imagesFor(args, values, shapes);
    for (const { bytes, buffer } of images) this.session.gpu.checkSize(bytes, `The binding ${buffer.name}`);
    const dispatches = this.dispatcher.dispatchesFor(values, shapes);
    const launch = new Launch(this.session.queue, this.pipelines, dispatches, images, args);
    // Reading them now lets the reference's copies be copied, and not computed again.
    for (const arg of args) void arg.data;
    // The reference comes first: it may set the case aside, and the kernel need not end on such inputs.
    const expected = await expectedFor(this.spec, this.dtypes, kernelCase, described);

    const { poison = 0, mirrored = false, twice = true } = regimenOf(kernelCase) ?? {};
    const count = !regimenOf(kernelCase) ? POISONS.length : twice ? 2 : 1;
    const conditions = Array.from({ length: count }, (_, i) =>
      launch.conditions((poison + i) % POISONS.length, mirrored === (i % 2 === 0)),
    );
    const runs = await Promise.all(conditions.map((each) => launch.run(each))).catch((error: unknown) => {
      if (!(error instanceof CheckError && error.fatal)) throw error;
      error.message += `\nIt was running ${show(values)}, perhaps among other cases.`;
      throw error;
    });
    this.pace.count();
    for (const run of runs) await this.judge(kernelCase, launch, run, expected, shapes);
    const outputs = expected.map((data, output) => ({
      name: `the output ${this.bindings.buffers.find((buffer) => buffer.output === output)?.name}`,
      // Past the range of f32, any large value is taken for right.
      held: heldIn(data, FLOAT32.max),
    }));
    this.evidence.add(args, outputs);
  }

  private insightInto(kernelCase: Case, { images }: Launch, { conditions }: Run): Insight {
    return {
      steps: () => this.loopBounds.greatest(describeCase(this.spec, kernelCase).values),
      rerun: async (direction, step) => {
        const { values, shapes } = describeCase(this.spec, kernelCase);
        const moved = this.ownNumbers.moved(values, direction, step);
        if (!moved) return undefined;
        const dispatches = this.dispatcher.dispatchesFor(moved.values, shapes);
        const launch = new Launch(this.session.queue, moved.pipelines, dispatches, images, kernelCase.args);
        const { after } = await launch.run({ ...conditions, mirrored: false });
        return this.outputs.map((index) => images[index]!.dataOf(after[index]!));
      },
    };
  }

  private async judge(kernelCase: Case, launch: Launch, run: Run, expected: Float64Array[], shapes: KernelShapes) {
    const { tolerance } = this.spec;
    checkWrites(launch, kernelCase.args, run);
    const pairs = this.outputs.map((index, output) => {
      const [data, shape, wanted] = [
        launch.images[index]!.dataOf(run.after[index]!),
        shapes.outputs[output]!,
        expected[output]!,
      ];
      const meant = tolerance === 'auto' ? forgiveIndeterminate(data, wanted, kernelCase.args) : wanted;
      return { path: '', actual: wrap(this.dtypes[output]!, shape, data), expected: wrap('float64', shape, meant) };
    });
    const allowances =
      tolerance === 'auto'
        ? await this.auto.allowances(kernelCase, pairs, this.loose, this.insightInto(kernelCase, launch, run))
        : this.dtypes.map((dtype) => allowanceOf(tolerance, dtype));
    for (const [output, pair] of pairs.entries()) {
      const difference = findDifference(pair.actual, pair.expected, allowances[output]!);
      if (difference) throw await this.diagnosis.of(launch, run, this.outputs[output]!, difference);
    }
  }

  finish(): string[] {
    return this.auto.finish();
  }
}
