import { CheckError } from '../../core/errors.js';
import { DeviceRun } from '../../simulator/device/device-run.js';
import type { SimulationOptions } from '../../simulator/simulation.js';
import type { AnyTensor } from '../../tensor/host-tensor.js';
import {
  type Backend,
  type Body,
  type DeviceKind,
  type Session,
  type Simulated,
  unsupportedDType,
  type Usage,
} from '../backend.js';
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

  run<R>(body: Body<GpuTensor, R>): Promise<R> {
    return this.runOnDevice(body);
  }

  async simulate<R>(options: SimulationOptions, body: Body<GpuTensor, R>): Promise<Simulated<R> | undefined> {
    const run = new DeviceRun(options);
    try {
      const result = await this.runSimulated(run, body);
      return run.isStopped || run.simulation.dispatches === 0 ? undefined : { result, simulation: run.simulation };
    } catch (error) {
      if (error instanceof CheckError && error.fatal) throw error;
      return undefined;
    }
  }

  protected runSimulated<R>(run: DeviceRun, body: Body<GpuTensor, R>): Promise<R> {
    return this.gpu.mirror.timeline.during(run, () => this.runOnDevice(body));
  }

  private async runOnDevice<R>(body: Body<GpuTensor, R>): Promise<R> {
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
    const { count, message } = this.gpu.strays;
    if (count > this.straysBefore) throw new DeviceError(`WebGPU reported an error outside any case:\n${message}`);
  }
}
