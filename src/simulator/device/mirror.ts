// The mirror attaches to a GPUDevice and follows its objects and commands, so that the simulator can run them.
//
// - On Dawn's null device it is the only thing that computes. Dawn validates each call, and the mirror holds the bytes.
// - On a real device it only takes note, until `timeline.during` is called. Then it executes the same work beside the driver,
//   and what the host maps is the simulator's result.
import { NotSimulated } from '../../wgsl/source.js';
import { POISON } from '../memory.js';
import { type Command, impossible, writeBytes } from './command.js';
import { Contents, madeEarlier } from './contents.js';
import type { DeviceRun } from './device-run.js';
import { followEncoder } from './encoder.js';
import type { Refusal } from './error-scopes.js';
import { bytesIn, replace, watch } from './intercept.js';
import { followMapping } from './mapping.js';
import { DeviceObjects } from './objects.js';
import { copyTexels, rowsOfBuffer, rowsOfTexture } from './texture-copies.js';
import { type Standing, Timeline } from './timeline.js';

/** For a device that has no driver. */
export interface Driverless extends Standing {
  /** Makes a call, and tells whether the device refused it. */
  validate(call: () => void): Refusal | undefined;
}

export class Mirror {
  private static readonly attached = new WeakMap<GPUDevice, Mirror>();

  readonly objects: DeviceObjects;
  readonly timeline: Timeline;
  /** Makes an encoder that the mirror does not follow. */
  readonly unfollowedEncoder: () => GPUCommandEncoder;
  private queueCalls = 0;
  private isDestroyed = false;

  private constructor(
    device: GPUDevice,
    private readonly driverless: Driverless | undefined,
  ) {
    const objects = (this.objects = new DeviceObjects(device));
    const timeline = (this.timeline = new Timeline(objects.epoch, driverless));
    this.unfollowedEncoder = device.createCommandEncoder.bind(device);
    watch(device, 'createCommandEncoder', (encoder) => followEncoder(encoder, objects));
    watch(device, 'createBuffer', (buffer, descriptor) => {
      const contents = objects.buffer(buffer);
      followMapping(buffer, descriptor, contents, timeline);
      watch(buffer, 'destroy', () => contents.forget());
    });
    watch(device, 'createTexture', (texture) => {
      watch(texture, 'destroy', () => objects.texture(texture).forget());
    });
    watch(device, 'destroy', () => void (this.isDestroyed = true));
    if (!driverless) this.followErrors(device);
    this.followQueue(device.queue);
  }

  /** The device's mirror, which is attached now if it has none. */
  static of(device: GPUDevice, driverless?: Driverless): Mirror {
    const mirror = Mirror.attached.get(device) ?? new Mirror(device, driverless);
    Mirror.attached.set(device, mirror);
    return mirror;
  }

  /** Whether there is no driver, so that all results are the simulator's. */
  get isAlone(): boolean {
    return this.driverless !== undefined;
  }

  /** A real device does not say which call it refused, so after an error the mirror trusts none of its bytes. */
  private followErrors(device: GPUDevice): void {
    const distrust = (error: GPUError | null, run: DeviceRun | undefined) => {
      if (!error) return;
      run?.fail(new NotSimulated(error.message));
      this.objects.epoch.count++;
    };
    const callsAtPush: number[] = [];
    watch(device, 'pushErrorScope', () => void callsAtPush.push(this.queueCalls));
    watch(device, 'popErrorScope', (popped) => {
      const run = this.timeline.current;
      // A scope in which nothing was queued, as around a compilation, has changed no bytes.
      if (callsAtPush.pop() !== this.queueCalls)
        popped.then(
          (error) => distrust(error, run),
          () => {},
        );
    });
    device.addEventListener('uncapturederror', ({ error }) => distrust(error, this.timeline.current));
  }

  /** Says that the first bytes of a buffer are poison, on which no result may depend. */
  poison(buffer: GPUBuffer, size: number): void {
    const contents = this.objects.buffer(buffer);
    const apply = () => contents.memory.markUndefined(0, size, POISON);
    if (this.timeline.isExecuting) this.timeline.submit([{ kind: 'transfer', target: { contents }, apply }]);
  }

  /** Makes a call on the queue, and follows it with the commands that it stands for. */
  private enqueue(call: () => void, commands: () => readonly Command[]): undefined {
    this.queueCalls++;
    const refusal = this.driverless ? this.driverless.validate(call) : void call();
    // A destroyed device reports nothing, and does nothing.
    if (refusal || this.isDestroyed) this.timeline.drop(commands(), refusal);
    else this.timeline.submit(commands());
  }

  private followQueue(queue: GPUQueue): void {
    const { objects, timeline } = this;
    const unknownCommands = () => (timeline.isExecuting ? [impossible(madeEarlier('A command encoder'))] : []);
    replace(queue, 'submit', (submit, buffers) =>
      this.enqueue(
        () => submit(buffers),
        () => [...buffers].flatMap((buffer) => objects.commandBuffers.get(buffer) ?? unknownCommands()),
      ),
    );
    replace(queue, 'writeBuffer', (writeBuffer, ...args) => {
      const [buffer, offset, data, dataOffset, length] = args;
      return this.enqueue(
        () => writeBuffer(...args),
        () => [writeBytes(objects.buffer(buffer), offset, bytesIn(data, dataOffset, length))],
      );
    });
    replace(queue, 'writeTexture', (writeTexture, place, data, layout, size) =>
      this.enqueue(
        () => writeTexture(place, data, layout, size),
        () => {
          const texture = objects.texture(place.texture);
          const staged = Contents.ofSize(data.byteLength, { count: 0 });
          staged.memory.write(0, bytesIn(data));
          return [copyTexels(rowsOfBuffer(staged, layout), rowsOfTexture(texture, place), texture, size)];
        },
      ),
    );
    watch(queue, 'copyExternalImageToTexture', () => {
      timeline.submit([impossible(new NotSimulated('copyExternalImageToTexture is not simulated.'))]);
    });
  }
}
