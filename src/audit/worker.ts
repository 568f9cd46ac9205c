// The child process in which one backend runs, so that a crash or a hang takes nothing else with it.
import { dirname, join } from 'node:path';
import type { DataType, Tensor } from '@tensorflow/tfjs-core';
import { type Session, Unavailable } from '../backend/backend.js';
import { tfjs } from '../backend/tfjs/backend.js';
import type { TfjsName } from '../backend/tfjs/engines.js';
import { loadCore, type Tf } from '../backend/tfjs/load.js';
import { BrowserLost, sharedBrowser } from '../backend/tfjs/webgl/browser.js';
import { defaultGpu } from '../backend/webgpu/backend.js';
import { defaultAdapter, searchDrivers } from '../backend/webgpu/drivers.js';
import { DeviceError } from '../backend/webgpu/gpu.js';
import { LOADER } from '../backend/webgpu/swiftshader.js';
import { Verdicts } from '../check/verdicts.js';
import { messageOf } from '../core/errors.js';
import { show } from '../core/options.js';
import { linesOf, summaryOf } from '../report/hazards.js';
import type { Hazard } from '../simulator/findings.js';
import { replaceAll } from '../tensor/traverse.js';
import { DiagnosticError, isHazard } from '../verdict/diagnostic.js';
import {
  type Callee,
  type DriverSetup,
  type Ending,
  type Greeting,
  isPacked,
  type Plain,
  type Reply,
  type Request,
  type Worn,
} from './protocol.js';
import { giveHastyPrograms, takeHastyPrograms, withHaste } from './webgl-haste.js';

type Callable = (...args: unknown[]) => unknown;

/** The row is at fault. */
class Unusable extends Error {}

/** The parent keeps the time, and ends this process when it runs out. */
const NO_TIMEOUT = 2 ** 30;

async function functionOf(tf: Tf, { op, source, module }: Callee): Promise<Callable> {
  let found: unknown;
  try {
    if (source) found = (new Function('tf', `return ${source}`) as Callable)(tf);
    else {
      const owner: unknown = module ? await import(module) : tf;
      found = op.split('.').reduce((at, key) => (at as Record<string, unknown> | undefined)?.[key], owner);
    }
  } catch (error) {
    throw new Unusable(`its ${module ? 'module' : 'run'} did not load (${messageOf(error)}).`);
  }
  if (typeof found === 'function') return found as Callable;
  throw new Unusable(
    module ? `${module} exports no such function.` : 'tf has no such function. Give it run or module.',
  );
}

/** Whether a row's `run` wanted a name or a method that its own process has and this one lacks. */
function reachesOutside(error: unknown): boolean {
  if (error instanceof ReferenceError) return !error.message.includes('OffscreenCanvas');
  return error instanceof TypeError && /^.* is not a function\n.*\beval at /.test(error.stack ?? '');
}

/** Made on the host, as a finding's script makes it. Kernels that read an input at once then need no canvas. */
function upload(tf: Tf, { dtype, shape, data }: Plain): Tensor {
  const values = data as Float32Array;
  if (dtype !== 'complex64') return tf.tensor(values, [...shape], dtype as DataType);
  const part = (offset: number) =>
    upload(tf, { dtype: 'float32', shape, data: values.filter((_, i) => i % 2 === offset) });
  return tf.complex(part(0), part(1));
}

async function download(tf: Tf, result: unknown): Promise<Plain[]> {
  const tensors: unknown[] =
    typeof result !== 'object' || result instanceof tf.Tensor ? [result] : Object.values(result ?? [result]);
  const outputs: Plain[] = [];
  for (const tensor of tensors) {
    if (!(tensor instanceof tf.Tensor) || tensor.dtype === 'string') {
      throw new Unusable(`it must return numeric tensors, alone or in a list or record, but gave ${show(result)}.`);
    }
    const { dtype, shape } = tensor as Tensor;
    outputs.push({ dtype, shape, data: (await tensor.data()).slice() });
  }
  return outputs;
}

async function driverSetup(): Promise<DriverSetup | undefined> {
  const { origin } = await defaultGpu();
  for (const { driver } of searchDrivers(defaultAdapter())) {
    if (driver?.origin !== origin) continue;
    const { flags, env, request, isSimulator } = driver;
    return {
      flags,
      env,
      request,
      isSimulator,
      loader: env?.VK_ICD_FILENAMES && join(dirname(env.VK_ICD_FILENAMES), LOADER),
    };
  }
  return undefined;
}

/** Freeing a block of a damaged heap can trap. The trap is held back until the body has freed its other tensors. */
async function freeingAll<R>(tf: Tf, name: TfjsName, body: () => Promise<R>): Promise<R> {
  if (name !== 'wasm') return body();
  const backend = tf.findBackend(name);
  const disposeData = backend.disposeData.bind(backend);
  let trap: unknown;
  backend.disposeData = (...args) => {
    try {
      return trap ? true : disposeData(...args);
    } catch (error) {
      trap = error;
      return true;
    }
  };
  const result = await body().finally(() => Reflect.deleteProperty(backend, 'disposeData'));
  if (trap) throw trap;
  return result;
}

/** Adds the name of each kernel that the body runs to `kernels`. */
async function notingKernels<R>(tf: Tf, kernels: string[], body: () => R): Promise<Awaited<R>> {
  const engine = tf.engine();
  const { runKernel } = engine;
  engine.runKernel = (...args) => {
    if (!kernels.includes(args[0])) kernels.push(args[0]);
    return runKernel.apply(engine, args) as never;
  };
  try {
    return await body();
  } finally {
    engine.runKernel = runKernel;
  }
}

const summarize = (hazard: Hazard) => ({
  message: `${summaryOf(hazard).replace(/\.$/, '')}, at ${linesOf(hazard.spans)}`,
  hazard: [hazard.code, ...hazard.spans.map(({ source, span }) => source.textOf(span))].join(' '),
});

function endingOf(error: unknown): Ending {
  if (error instanceof WebAssembly.RuntimeError) return 'trapped';
  if (error instanceof BrowserLost) return 'crashed';
  return error instanceof DeviceError ? 'device error' : 'threw';
}

/** The backend in this process, which answers the audit's requests. */
class Host {
  private used = false;
  /** While a pipeline lives, Dawn hands it out again for the same shader, which saves compiling that anew. */
  private readonly pipelines = new Map<string, unknown>();

  private constructor(
    private readonly name: TfjsName,
    private readonly tf: Tf,
    private session: Session<Tensor>,
  ) {}

  private static async open(name: TfjsName): Promise<Session<Tensor>> {
    return new Verdicts().guard(await tfjs(name).open({ allowed: () => true, timeoutMs: NO_TIMEOUT }));
  }

  static async start(name: TfjsName): Promise<Host> {
    return new Host(name, loadCore(), await Host.open(name));
  }

  async greeting(): Promise<Greeting> {
    const { device, kind } = this.session;
    const driver = this.name === 'webgpu' ? await driverSetup() : undefined;
    const browser = this.name === 'webgl' ? (await sharedBrowser()).launch : undefined;
    return { device, kind, version: this.tf.version_core, driver, browser };
  }

  /** A new wasm heap, or new pools of buffers and shaders, at far less cost than a new process. */
  private async renew(): Promise<void> {
    const { tf, name } = this;
    const cache = (Reflect.get(tf.backend(), 'pipelineCache') ?? {}) as object;
    for (const [key, pipeline] of Object.entries(cache)) this.pipelines.set(key, pipeline);
    const programs = name === 'webgl' ? takeHastyPrograms(tf) : undefined;
    await this.session.close();
    const factory = tf.findBackendFactory(name);
    // Freeing what is in a damaged heap can trap, or never end. The whole heap goes to the collector anyway.
    if (name === 'wasm') tf.findBackend(name).dispose = () => {};
    tf.removeBackend(name);
    // The GPU backends are registered anew when they are opened.
    if (name !== 'webgpu' && name !== 'webgl') tf.registerBackend(name, factory, Infinity);
    // Each wasm instance adds these, and they would keep its heap alive.
    process.removeAllListeners('uncaughtException').removeAllListeners('unhandledRejection');
    this.session = await Host.open(name);
    if (programs) giveHastyPrograms(tf, programs);
  }

  private async answer({ callee, args }: Request): Promise<Reply['answer']> {
    const { tf } = this;
    const kernels: string[] = [];
    let outputs: Plain[] | undefined;
    try {
      const call = await functionOf(tf, callee);
      const run = async () => {
        const placed = replaceAll(args, isPacked, ({ $tensor }) => upload(tf, $tensor)) as unknown[];
        return (outputs = await download(tf, await notingKernels(tf, kernels, () => call(...placed))));
      };
      return { status: 'returned', outputs: await freeingAll(tf, this.name, () => this.session.run(run)), kernels };
    } catch (error) {
      const message = messageOf(error);
      // A hazard is a finding of its own, and must not hide a wrong value.
      if (error instanceof DiagnosticError && isHazard(error.diagnostic) && outputs)
        return { status: 'returned', outputs, kernels, hazard: summarize(error.diagnostic) };
      if (error instanceof Unusable) return { status: 'unusable', message };
      if (callee.source && reachesOutside(error)) {
        const limit = 'its run may use only its arguments and tf, which is tfjs-core with no methods such as x.add(y)';
        return { status: 'unusable', message: `${limit} (${message}). Use module.` };
      }
      return { status: endingOf(error), message, kernels };
    }
  }

  async reply(request: Request): Promise<Reply | Worn> {
    try {
      if (request.fresh && this.used) await this.renew();
    } catch {
      return { worn: true };
    }
    this.used = true;
    const { usage } = this.session;
    const dispatchesBefore = usage.dispatches;
    const tensorsBefore = this.tf.memory().numTensors;
    const answering = () => this.answer(request);
    const answer = await (this.name === 'webgl' ? withHaste(this.tf, request.haste, answering) : answering());
    const tensorsLeft = this.tf.memory().numTensors - tensorsBefore;
    return { answer, dispatches: usage.dispatches - dispatchesBefore, tensorsLeft };
  }
}

const send = (message: Greeting | Reply | Worn) => process.send?.(message);

process.on('disconnect', () => process.exit());
try {
  const host = await Host.start(process.argv[2] as TfjsName);
  process.on('message', (request: Request) => void host.reply(request).then(send));
  send(await host.greeting());
} catch (error) {
  if (!(error instanceof Unavailable)) throw error;
  send({ missing: error.message });
}
