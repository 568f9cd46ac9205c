// Runs a check's cases on one of TensorFlow.js's backends, and counts the work that it does for them.
import type { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
import type { DataType, Tensor } from '@tensorflow/tfjs-core';
import type { AnyTensor, HostTensor } from '../../tensor/host-tensor.js';
import { withoutLayout } from '../../tensor/layout/laid-out.js';
import { sizeOf } from '../../tensor/shape.js';
import { copyTensors } from '../../tensor/traverse.js';
import {
  type Backend,
  type Body as CaseBody,
  type Mirrored,
  type OpenRequest,
  type Session,
  unsupportedDType,
} from '../backend.js';
import { webgpu } from '../webgpu/backend.js';
import type { GpuTensor } from '../webgpu/tensor.js';
import { activate, type Engine, ENGINES, ON_DEVICE_FLAGS, type TfjsName } from './engines.js';
import { loadCore, type Tf } from './load.js';
import { inScope } from './scope.js';
import { Survivors } from './survivors.js';
import type { RemoteContext } from './webgl/context.js';

type Body<R> = CaseBody<Tensor, R>;

/** The part of a session that differs from one engine to the next. */
type Runner = Pick<Session<Tensor>, 'usage' | 'run' | 'mirrored' | 'simulator' | 'close'>;

/** The same ways to run a case, with each body passed through `adapt` first. */
function adapted<T>(
  inner: Mirrored<T> | undefined,
  adapt: <R>(body: Body<R>) => CaseBody<T, R> | Promise<CaseBody<T, R>>,
): Mirrored<Tensor> | undefined {
  return (
    inner && {
      simulate: async (run, body) => inner.simulate(run, await adapt(body)),
      runWatchingPoison: async (body, onPoison) => inner.runWatchingPoison(await adapt(body), onPoison),
    }
  );
}

function upload(tf: Tf, tensor: AnyTensor): Tensor {
  // TensorFlow.js keeps the array that it is given.
  const { dtype, shape, data } = copyTensors(tensor) as HostTensor<'float32' | 'int32' | 'bool' | 'complex64'>;
  if (dtype !== 'complex64') return tf.tensor(data, shape, dtype);
  const part = (offset: number) =>
    tf.tensor(
      data.filter((_, i) => i % 2 === offset),
      shape,
      'float32',
    );
  return tf.complex(part(0), part(1));
}

/** On a host backend or libtensorflow, the kernels run are what shows that it was used. */
function hostRunner(tf: Tf, name: TfjsName, engine: Engine) {
  const usage = { dispatches: 0, bytesUploaded: 0 };
  async function run<R>(body: Body<R>): Promise<R> {
    const core = tf.engine();
    const { runKernel } = core;
    let placing = false;
    const counting: typeof runKernel = (...args) => {
      if (!placing && tf.getBackend() === name) usage.dispatches++;
      return runKernel.apply(core, args) as never;
    };
    const place = (tensor: AnyTensor) => {
      placing = true;
      const placed = upload(tf, tensor);
      placing = false;
      if (engine.kind === 'hardware') usage.bytesUploaded += placed.size * tf.util.bytesPerElement(placed.dtype);
      return placed;
    };
    core.runKernel = counting;
    try {
      return await inScope(tf, () => body(place));
    } finally {
      core.runKernel = runKernel;
    }
  }
  return { usage, run, close: async () => {} };
}

/** On WebGPU, tensors are filled on the device and adopted, and nothing may be quietly handed to the CPU. */
function gpuRunner(tf: Tf, session: Session<GpuTensor>): Runner {
  const backend = tf.backend() as WebGPUBackend;
  const survivors = new Survivors(tf, backend);
  const flush = () => {
    backend.endComputePassEncoder();
    if (Reflect.get(backend, 'commandEncoder')) backend.submitQueue();
  };
  const onGpu =
    <R>(body: Body<R>): CaseBody<GpuTensor, R> =>
    async (placeOnGpu) => {
      const place = (tensor: AnyTensor) => {
        if (tensor.dtype === 'complex64' || sizeOf(tensor.shape) === 0) return upload(tf, tensor);
        const { buffer, shape, dtype } = placeOnGpu(withoutLayout(tensor));
        return backend.createTensorFromGPUData({ buffer, zeroCopy: true }, shape, dtype as DataType);
      };
      try {
        return await survivors.watch(() => inScope(tf, () => body(place)));
      } finally {
        // Work is held back until something is read. It must run, and be counted, before its buffers go.
        flush();
        await survivors.fetch();
      }
    };
  flush();
  return {
    usage: session.usage,
    simulator: session.simulator,
    run: (body) => session.run(onGpu(body)),
    mirrored: adapted(session.mirrored, onGpu),
    close: () => session.close(),
  };
}

/** On WebGL, the draw calls that the browser has made are what shows that it was used. */
function browserRunner(tf: Tf, context: RemoteContext, { timeoutMs }: OpenRequest) {
  const { browser } = context;
  const usage = { dispatches: 0, bytesUploaded: 0 };
  const survivors = new Survivors(tf, tf.backend());
  async function run<R>(body: Body<R>): Promise<R> {
    browser.timeoutMs = timeoutMs;
    const drawsBefore = browser.draws;
    const bytesBefore = context.bytesUploaded;
    try {
      return await survivors.watch(() => inScope(tf, () => body((tensor) => upload(tf, tensor))));
    } finally {
      // Queued draws must be made and counted. If the browser is lost, that error takes the place of the body's outcome.
      context.settle();
      usage.dispatches += browser.draws - drawsBefore;
      usage.bytesUploaded += context.bytesUploaded - bytesBefore;
      await survivors.fetch();
    }
  }
  return { usage, run, close: async () => {} };
}

async function runnerFor(tf: Tf, name: TfjsName, engine: Engine, request: OpenRequest): Promise<Runner> {
  if (engine.gpu) return gpuRunner(tf, await webgpu({ device: engine.gpu.device }).open(request));
  return engine.context ? browserRunner(tf, engine.context, request) : hostRunner(tf, name, engine);
}

/** Opens one of TensorFlow.js's backends. Closing it puts back the backend and the flags that were active. */
export async function openTfjs(
  backend: Backend<Tensor>,
  name: TfjsName,
  request: OpenRequest,
): Promise<Session<Tensor>> {
  const tf = loadCore();
  // Settles which backend the user's own imports chose, before loading another can change that.
  if (!tf.getBackend()) await (tf.engine().backendNames().length > 0 ? tf.ready() : ENGINES.cpu(tf).catch(() => {}));
  const previous = tf.getBackend();
  const flags = { ...tf.env().getFlags() };
  const forced = Object.entries(ON_DEVICE_FLAGS[name] ?? {});
  const restore = async () => {
    const now = tf.env().getFlags();
    for (const [flag] of forced) delete now[flag];
    tf.env().setFlags({ ...now, ...flags });
    if (previous && tf.findBackendFactory(previous)) await activate(tf, previous);
  };
  try {
    const engine = await ENGINES[name](tf);
    const runner = await runnerFor(tf, name, engine, request);
    const prepared = async <R>(body: Body<R>): Promise<Body<R>> => {
      await activate(tf, name);
      for (const [flag, value] of forced) tf.env().set(flag, value);
      return (place) =>
        body((tensor) => {
          if (!backend.dtypes.includes(tensor.dtype)) throw unsupportedDType(backend, tensor.dtype);
          return place(tensor);
        });
    };
    return {
      backend,
      device: engine.device,
      kind: engine.kind,
      usage: runner.usage,
      simulator: runner.simulator,
      run: async (body) => runner.run(await prepared(body)),
      mirrored: adapted(runner.mirrored, prepared),
      close: () => runner.close().finally(restore),
    };
  } catch (error) {
    await restore();
    throw error;
  }
}
