// Wraps a GPUDevice, so that its errors, its loss and a shader that never ends each fail the check.
import { types } from 'node:util';
import { LRUCache } from 'lru-cache';
import { CheckError, messageOf } from '../../core/errors.js';
import { memo } from '../../core/memo.js';
import { Mirror } from '../../simulator/device/mirror.js';
import type { DeviceKind, Usage } from '../backend.js';
import { requestDevice } from './dawn.js';
import { SOFTWARE } from './drivers.js';
import { exitDespiteHang } from './exit-guard.js';
import { instrument } from './instrument.js';
import { retireSwiftShader } from './spent-swiftshader.js';

/** WebGPU's buffer usage flags. The global that holds them is absent if the user brought the device. */
export const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 } as const;
export const STORAGE_USAGE = USAGE.storage | USAGE.copySource | USAGE.copyTarget;

/** The device refused something, or is gone. */
export class DeviceError extends CheckError {
  override name = 'DeviceError';
}

/** The device found a pipeline not valid, as one that is past its limits is. */
export class InvalidPipeline extends DeviceError {}

const SCOPES = ['internal', 'out-of-memory', 'validation'] as const;
const MAX_PIPELINES = 256;

/** One WebGPU device, watched for errors, loss and use. */
export class Gpu {
  private static readonly known = new WeakMap<GPUDevice, Gpu>();
  private static readonly opened = new Map<string | undefined, Promise<Gpu>>();

  readonly description: string;
  readonly kind: DeviceKind;
  /** All use of the device so far. */
  readonly usage: Usage = { dispatches: 0, bytesUploaded: 0 };
  /** An encoder whose dispatches are not counted. */
  readonly harnessEncoder: () => GPUCommandEncoder;
  /** How many errors no `guard` has caught, and the last of them. */
  readonly strays = { count: 0, message: '' };
  readonly mirror: Mirror;
  private lost: DeviceError | undefined;
  private readonly waiting = new Set<(error: DeviceError) => void>();
  private readonly pipelines = new LRUCache<string, Promise<GPUComputePipeline>>({ max: MAX_PIPELINES });

  private constructor(
    readonly device: GPUDevice,
    readonly origin: string,
  ) {
    const info = device.adapterInfo as GPUAdapterInfo | undefined;
    const name = [info?.device.replace(/-+$/, ''), info?.description].filter(Boolean).join(', ');
    this.description = name || info?.vendor || 'unnamed adapter';
    // An adapter that does not say what it is gets no credit for being hardware.
    const software =
      !info || info.isFallbackAdapter || SOFTWARE.test(`${info.architecture} ${name}`) || !(name || info.vendor);
    device.addEventListener('uncapturederror', ({ error }) => {
      this.strays.count++;
      this.strays.message = error.message.trim();
    });
    const mirror = (this.mirror = Mirror.of(device));
    this.kind = mirror.isAlone ? 'cpu' : software ? 'software' : 'hardware';
    const uncounted = instrument(device, this.usage);
    this.harnessEncoder = () => (mirror.timeline.isExecuting ? uncounted() : mirror.unfollowedEncoder());
    void device.lost.then(({ reason, message }) => this.abandon(`The WebGPU device was lost (${reason}): ${message}`));
  }

  static of(device: GPUDevice, origin = 'the caller'): Gpu {
    const gpu = Gpu.known.get(device) ?? new Gpu(device, origin);
    Gpu.known.set(device, gpu);
    return gpu;
  }

  /** A device that is the caller's alone. */
  static async fresh(adapter?: string): Promise<Gpu> {
    const { device, origin } = await requestDevice(adapter);
    return Gpu.of(device, origin);
  }

  /** The process's device for an adapter. After a loss, the next call makes a new one. */
  static async shared(adapter?: string): Promise<Gpu> {
    const current = Gpu.opened.get(adapter);
    if (current && (await (await current).isAlive())) return current;
    // Another caller may have replaced it in the meantime.
    const latest = Gpu.opened.get(adapter);
    if (latest && latest !== current) return latest;
    const fresh = Gpu.fresh(adapter);
    Gpu.opened.set(adapter, fresh);
    return fresh;
  }

  private get onSwiftShader(): boolean {
    return /swiftshader/i.test(this.description);
  }

  /** All of SwiftShader's devices share its threads, so one shader that never ends can starve the rest. */
  private static leaveSwiftShader(): void {
    retireSwiftShader();
    const starved = (gpu: Gpu) => gpu.onSwiftShader && gpu.abandon('A shader that never ends has taken this driver.');
    for (const opened of Gpu.opened.values()) void opened.then(starved, () => {});
  }

  /** News of a loss comes with the device's next answer, so this asks it something. */
  async isAlive(): Promise<boolean> {
    return this.guard(() => true).catch(() => false);
  }

  private abandon(message: string): void {
    this.lost ??= new DeviceError(message, { fatal: true });
    for (const reject of this.waiting) reject(this.lost);
  }

  /** Waits for the device, but not past its loss, nor past the time limit, after which it is never used again. */
  wait<T>(work: Promise<T>, timeoutMs?: number, advice = 'Look for a loop that never ends'): Promise<T> {
    return new Promise((resolve, reject) => {
      const giveUp = () => {
        this.abandon(`The device did not finish within ${timeoutMs} ms. ${advice}, or raise timeoutMs.`);
        exitDespiteHang(this.device);
        if (this.onSwiftShader) Gpu.leaveSwiftShader();
      };
      // The host may have been too busy to hear the answer, so it listens once more before it gives up.
      const lastCall = () => (timer = setTimeout(giveUp, 100));
      let timer = timeoutMs === undefined ? undefined : setTimeout(lastCall, timeoutMs);
      const end = (settle: () => void) => {
        clearTimeout(timer);
        this.waiting.delete(fail);
        settle();
      };
      const fail = (error: unknown) => end(() => reject(this.lost ?? error));
      this.waiting.add(fail);
      work.then((value) => end(() => resolve(value)), fail);
      if (this.lost) fail(this.lost);
    });
  }

  /**
   * Runs `body` and turns any error that the device saw meanwhile into a `DeviceError`, which outranks what the body
   * made of the wrong results. Bodies may overlap only if they are synchronous.
   */
  async guard<T>(body: () => T | Promise<T>, timeoutMs?: number): Promise<T> {
    if (this.lost) throw this.lost;
    for (const scope of SCOPES) this.device.pushErrorScope(scope);
    let outcome: () => T;
    try {
      const result = body();
      // Under jest, Dawn's promises are of another realm than ours, so instanceof would miss them.
      const value = types.isPromise(result) ? await this.wait(result as Promise<T>, timeoutMs) : (result as T);
      outcome = () => value;
    } catch (error) {
      outcome = () => {
        throw error;
      };
    }
    if (this.lost) throw this.lost;
    const errors = await this.wait(Promise.all(SCOPES.map(() => this.device.popErrorScope())), timeoutMs);
    if (this.lost) throw this.lost;
    const error = errors.find(Boolean);
    if (error)
      throw new DeviceError(`WebGPU reported an error on ${this.description}:\n${error.message.trim()}`, {
        ofCase: true,
      });
    return outcome();
  }

  /**
   * Compiles once for each distinct request. A driver may take minutes over it, so it does so on a thread of its own,
   * within the time limit.
   */
  pipeline(code: string, entryPoint?: string, constants?: Record<string, number>, timeoutMs?: number) {
    return memo(this.pipelines, `${entryPoint} ${JSON.stringify(constants)} ${code}`, async () => {
      const module = await this.guard(() => this.device.createShaderModule({ code }));
      const compiling = this.device
        .createComputePipelineAsync({ layout: 'auto', compute: { module, entryPoint, constants } })
        .catch((error: GPUPipelineError) => {
          const Refusal = error.reason === 'validation' ? InvalidPipeline : DeviceError;
          throw new Refusal(messageOf(error).trim(), { ofCase: true });
        });
      return this.wait(compiling, timeoutMs, 'It was compiling a shader. Make that simpler');
    });
  }

  /** Refuses a buffer that the device could not bind, before anything is allocated. */
  checkSize(bytes: number, what: string): void {
    const limit = Math.min(this.device.limits.maxBufferSize, this.device.limits.maxStorageBufferBindingSize);
    if (bytes <= limit) return;
    throw new CheckError(
      `${what} needs ${bytes} bytes, past the limit of ${limit} on ${this.description}. Use smaller sides.`,
      { ofCase: true },
    );
  }
}
