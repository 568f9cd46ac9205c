import type { DeviceRun } from '../../simulator/device/device-run.js';
import type { AnyTensor } from '../../tensor/host-tensor.js';
import { holdsPoisonBits, PoisonedTensor } from '../../tensor/poisoned.js';
import {
  type Backend,
  type Body,
  type DeviceKind,
  type Mirrored,
  type OpenRequest,
  type Session,
  unsupportedDType,
  type Usage,
} from '../backend.js';
import type { SimulatorOptions } from '../simulator/options.js';
import { Workshop } from './batch.js';
import { freeDroppedBuffers } from './garbage.js';
import { DeviceError, Gpu } from './gpu.js';
import { JobQueue, meter } from './queue.js';
import { buffersOf, type GpuTensor, placeOnGpu } from './tensor.js';
import { holds } from './words.js';

/** A WebGPU device, real or simulated, open for one check. */
export class GpuSession implements Session<GpuTensor>, Mirrored<GpuTensor> {
  readonly gpu: Gpu;
  readonly device: string;
  readonly kind: DeviceKind;
  readonly usage: Usage = { dispatches: 0, bytesUploaded: 0 };
  /** For the harness's own cases, which may overlap and are then batched. `run` is for the user's code. */
  readonly queue: JobQueue;
  readonly mirrored = this;
  readonly simulator: SimulatorOptions | undefined;
  readonly isRenewable: boolean;
  private readonly timeoutMs: number;
  private readonly straysBefore: number;

  private constructor(
    readonly backend: Backend<GpuTensor>,
    private readonly shop: Workshop,
    private readonly request: OpenRequest,
    options: SimulatorOptions,
  ) {
    this.gpu = shop.gpu;
    this.timeoutMs = request.timeoutMs;
    this.simulator = this.gpu.mirror.isAlone ? options : undefined;
    this.isRenewable = !backend.ownDevice;
    this.device = this.gpu.description;
    this.kind = this.gpu.kind;
    this.straysBefore = this.gpu.strays.count;
    this.queue = new JobQueue(shop, this.usage, this.timeoutMs);
  }

  /** On the backend's own device, or else on the one of this adapter. `options` are for the simulator, if it is that. */
  static async open(
    backend: Backend<GpuTensor>,
    adapter: string | undefined,
    request: OpenRequest,
    options: SimulatorOptions = {},
  ) {
    const own = backend.ownDevice as GPUDevice | undefined;
    const gpu = own ? Gpu.of(own) : await (request.isFresh ? Gpu.fresh(adapter) : Gpu.shared(adapter));
    return new GpuSession(backend, await Workshop.of(gpu), request, options);
  }

  simulate<R>(run: DeviceRun, body: Body<GpuTensor, R>): Promise<R> {
    return this.gpu.mirror.timeline.during(run, () => this.run(body));
  }

  async runWatchingPoison<R>(body: Body<GpuTensor, R>, onPoison: () => void): Promise<R> {
    const { readers } = this.gpu.mirror.timeline;
    const reader = (bytes: Uint8Array) => holdsPoisonBits(bytes) && onPoison();
    const watching: Body<GpuTensor, R> = (place) =>
      body((tensor) => {
        if (tensor instanceof PoisonedTensor) readers.add(reader);
        return place(tensor);
      });
    return this.run(watching).finally(() => readers.delete(reader));
  }

  async run<R>(body: Body<GpuTensor, R>): Promise<R> {
    await freeDroppedBuffers();
    const placed: GpuTensor[] = [];
    const place = (tensor: AnyTensor) => {
      if (!holds(this.gpu.device, tensor.dtype)) throw unsupportedDType(this.backend, tensor.dtype);
      const onGpu = placeOnGpu(this.shop, tensor as Parameters<typeof placeOnGpu>[1]);
      placed.push(onGpu);
      return onGpu;
    };
    const stop = meter(this.gpu.usage, this.usage);
    try {
      return await this.gpu.guard(() => body(place), this.timeoutMs);
    } catch (error) {
      if (error instanceof DeviceError && placed.some(({ shape }) => shape.includes(0)))
        error.message +=
          '\nOne of the tensors is empty, and WebGPU cannot bind an empty buffer. If your code need not take one, give minSide: 1.';
      throw error;
    } finally {
      stop();
      for (const buffer of placed.flatMap(buffersOf)) buffer.destroy();
    }
  }

  /** Work that was submitted and never read may still be running, or may never end. */
  async close(): Promise<void> {
    await this.gpu.wait(this.gpu.device.queue.onSubmittedWorkDone(), this.timeoutMs);
    await freeDroppedBuffers();
    if (this.request.isFresh && this.isRenewable) this.gpu.device.destroy();
    const { count, message } = this.gpu.strays;
    if (count > this.straysBefore) throw new DeviceError(`WebGPU reported an error outside any case:\n${message}`);
  }
}
