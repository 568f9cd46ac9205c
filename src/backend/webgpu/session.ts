import type { AnyTensor } from '../../tensor/host-tensor.js';
import { type Backend, type DeviceKind, type Session, unsupportedDType, type Usage } from '../backend.js';
import type { Workshop } from './batch.js';
import { freeDroppedBuffers } from './garbage.js';
import { DeviceError, type Gpu } from './gpu.js';
import { JobQueue, meter } from './queue.js';
import { buffersOf, type GpuTensor, placeOnGpu } from './tensor.js';
import { holds } from './words.js';

/** A WebGPU device, open for one check. */
export class GpuSession implements Session<GpuTensor> {
  readonly gpu: Gpu;
  readonly device: string;
  readonly kind: DeviceKind;
  readonly usage: Usage = { dispatches: 0, bytesUploaded: 0 };
  /** For the harness's own cases, which may overlap and are then batched. `run` is for the user's code. */
  readonly queue: JobQueue;
  private readonly straysBefore: number;

  constructor(
    readonly backend: Backend<GpuTensor>,
    private readonly shop: Workshop,
    private readonly timeoutMs: number,
  ) {
    this.gpu = shop.gpu;
    this.device = this.gpu.description;
    this.kind = this.gpu.kind;
    this.straysBefore = this.gpu.strays.count;
    this.queue = new JobQueue(shop, this.usage, timeoutMs);
  }

  async run<R>(body: (place: (tensor: AnyTensor) => GpuTensor) => R | Promise<R>): Promise<R> {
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
    } finally {
      stop();
      for (const buffer of placed.flatMap(buffersOf)) buffer.destroy();
    }
  }

  /** Work that was submitted and never read may still be running, or may never end. */
  async close(): Promise<void> {
    await this.gpu.wait(this.gpu.device.queue.onSubmittedWorkDone(), this.timeoutMs);
    await freeDroppedBuffers();
    const { count, message } = this.gpu.strays;
    if (count > this.straysBefore) throw new DeviceError(`WebGPU reported an error outside any case:\n${message}`);
  }
}
